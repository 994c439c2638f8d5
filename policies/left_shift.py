"""`left-shift`, strategy III: PMs at the optimal interval. One that clashes goes before the operation."""

from dataclasses import dataclass

from optimizer.maintenance.placement import place_pms
from optimizer.maintenance.rules import ADVANCE
from optimizer.rolling.upkeep import kept_up
from policies.arrays import reworked
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays
from sim.protocol.policy import Context


@dataclass(frozen=True)
class LeftShift:
    keeps_up = True

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        def change(shop: ShopArrays, steps: Array) -> Array:
            return kept_up(shop, place_pms(shop, steps, ADVANCE).steps, context.until, ADVANCE)

        return reworked(scenario, plan, change)
