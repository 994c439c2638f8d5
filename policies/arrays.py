"""Between the plans that policies exchange and the arrays that the optimizer takes."""

from collections.abc import Callable

from optimizer.freezing import after_work_in_hand
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays, shop_arrays
from sim.arrays.steps import to_plan, to_steps


def reworked(scenario: Scenario, plan: Plan, change: Callable[[ShopArrays, Array], Array]) -> Plan:
    """What `change` makes of the plan's operations. Any PMs that the plan has are dropped first."""
    return reworked_in(scenario, plan, lambda _, shop, steps: change(shop, steps))


def reworked_in(scenario: Scenario, plan: Plan, change: Callable[[Scenario, ShopArrays, Array], Array]) -> Plan:
    """The same, for a `change` that also takes the scenario of the arrays: what follows the work in hand."""

    def make(rest: Scenario, operations: Plan) -> Plan:
        shop = shop_arrays(rest)
        return to_plan(rest, shop, change(rest, shop, to_steps(rest, shop, operations)))

    return after_work_in_hand(scenario, plan.without_pms(), make)
