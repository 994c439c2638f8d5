"""`run-to-failure`: no PM."""

from dataclasses import dataclass

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.protocol.policy import Context


@dataclass(frozen=True)
class RunToFailure:
    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        return plan.without_pms()
