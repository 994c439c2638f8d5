"""`programme`: the plan's sequences, with the tasks of the scenario's programme in place of any PMs of its own."""

from dataclasses import dataclass

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.protocol.policy import Context


@dataclass(frozen=True)
class FollowProgramme:
    follows_programme = True

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        return plan.without_pms()
