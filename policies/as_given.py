"""`plan`: the plan as it was given, with its own PMs."""

from dataclasses import dataclass

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.protocol.policy import Context


@dataclass(frozen=True)
class AsGiven:
    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        return plan
