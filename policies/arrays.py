"""Between the plans that policies exchange and the arrays that the optimizer takes."""

from collections.abc import Callable

from optimizer.freezing import after_work_in_hand
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays, shop_arrays
from sim.arrays.steps import to_plan, to_steps


def reworked(scenario: Scenario, plan: Plan, change: Callable[[ShopArrays, Array], Array]) -> Plan:
    """What `change` makes of the plan's operations. Any PMs that the plan has are dropped first."""

    def make(rest: Scenario, operations: Plan) -> Plan:
        shop = shop_arrays(rest)
        return to_plan(rest, shop, change(shop, to_steps(rest, shop, operations)))

    return after_work_in_hand(scenario, plan.without_pms(), make)
