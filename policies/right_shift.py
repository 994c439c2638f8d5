"""`right-shift`, strategy II: PMs at the optimal interval. One that clashes goes after the operation."""

from dataclasses import dataclass

from optimizer.maintenance.placement import place_pms
from optimizer.maintenance.rules import POSTPONE
from policies.arrays import reworked
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.policy import Context


@dataclass(frozen=True)
class RightShift:
    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        return reworked(scenario, plan, lambda shop, steps: place_pms(shop, steps, POSTPONE).steps)
