"""Between the plans that policies exchange and the arrays that the optimizer takes."""

from collections.abc import Callable

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays import Array, ShopArrays, shop_arrays
from sim.steps import to_plan, to_steps


def reworked(scenario: Scenario, plan: Plan, change: Callable[[ShopArrays, Array], Array]) -> Plan:
    """What `change` makes of the plan's operations. Any PMs that the plan has are dropped first."""
    shop = shop_arrays(scenario)
    return to_plan(scenario, shop, change(shop, to_steps(scenario, shop, plan.without_pms())))
