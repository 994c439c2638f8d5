"""What a plan costs in the shop as it is, where the searches see only an outline of it."""

from dataclasses import dataclass

import numpy as np

from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.accounting.metrics import TOTAL_COST
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import to_plan
from sim.engines.choice import compiled_for, uses_lanes
from sim.engines.lanes.replay import sampled_costs


@dataclass(frozen=True)
class FullModel:
    """`shop` is the arrays of `scenario`. Steps that came from the plan `like` keep the components that it names."""

    scenario: Scenario
    shop: ShopArrays
    like: Plan | None = None

    @property
    def is_outlined(self) -> bool:
        """Whether the searches leave anything out, such as components, spares or a repair's wait for a crew."""
        return not uses_lanes(self.scenario)

    def plan(self, steps: Array) -> Plan:
        return to_plan(self.scenario, self.shop, steps, self.like)

    def costs(self, steps: Array, key: int, count: int, smooth: bool = True) -> Array:
        """As `sampled_costs`: the total costs of `count` runs, which are infinite if one would not end."""
        if not self.is_outlined:
            return sampled_costs(self.shop, steps, key, count, smooth)
        try:
            return compiled_for(self.scenario, self.plan(steps)).run(key, 0, count).metrics[TOTAL_COST]
        except InputError:
            return np.full(count, np.inf)
