"""`left-shift`, strategy III: PMs at the optimal interval. One that clashes goes before the operation."""

from dataclasses import dataclass

from optimizer.maintenance.placement import place_pms
from optimizer.maintenance.rules import ADVANCE
from policies.arrays import reworked
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.policy import Context


@dataclass(frozen=True)
class LeftShift:
    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        return reworked(scenario, plan, lambda shop, steps: place_pms(shop, steps, ADVANCE).steps)
