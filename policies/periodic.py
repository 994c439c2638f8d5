"""`periodic`, strategy I of section 5.3.1: a PM at each fixed interval of age."""

from dataclasses import dataclass

import numpy as np

from optimizer.maintenance.intervals import baseline_intervals
from optimizer.maintenance.layout import Timeline
from optimizer.maintenance.rules import INSIST, NEAREST
from optimizer.rolling.upkeep import kept_up
from policies.arrays import reworked
from policies.options import ByMachine, for_machines, require_positive
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays, shop_arrays
from sim.protocol.policy import Context


@dataclass(frozen=True)
class Periodic:
    interval: ByMachine | None = None
    slip: bool = False  # a PM goes to the nearer end of an operation in its way, which in the paper waits for it
    keeps_up = True

    def __post_init__(self) -> None:
        require_positive("interval", self.interval)

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        default = np.inf if isinstance(self.interval, float | int) else default_interval(scenario)
        intervals, rule = for_machines(self.interval, scenario, default, "periodic"), NEAREST if self.slip else INSIST
        intervals[[not scenario.covered_by_pm(machine.id) for machine in scenario.machines]] = np.inf

        def change(shop: ShopArrays, steps: Array) -> Array:
            steps = Timeline(shop, steps, intervals, rule).steps
            return kept_up(shop, steps, context.until, rule, intervals)

        return reworked(scenario, plan, change)


def default_interval(scenario: Scenario) -> float:
    """The scenario's own, else the shortest baseline optimum above 0. Infinite if no PM is useful."""
    if scenario.pm_interval:
        return scenario.pm_interval
    optima = baseline_intervals(shop_arrays(scenario))
    return float(optima[optima > 0].min(initial=np.inf))
