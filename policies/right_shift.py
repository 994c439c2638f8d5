"""`right-shift`, strategy II: PMs at the optimal interval. One that clashes goes after the operation."""

from dataclasses import dataclass

from optimizer.maintenance.placement import place_pms
from optimizer.maintenance.rules import POSTPONE
from optimizer.rolling.upkeep import kept_up
from policies.arrays import reworked
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays
from sim.protocol.policy import Context


@dataclass(frozen=True)
class RightShift:
    keeps_up = True

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        def change(shop: ShopArrays, steps: Array) -> Array:
            return kept_up(shop, place_pms(shop, steps, POSTPONE).steps, context.until, POSTPONE)

        return reworked(scenario, plan, change)
