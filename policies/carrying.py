"""Carrying the PMs that a policy has asked for from one plan of a rolling horizon into the next."""

from heapq import merge

import numpy as np

from optimizer.freezing import Split
from optimizer.maintenance.crews import staffed
from optimizer.rolling.upkeep import pm_steps
from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import earliest_starts
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_plan


def after_pms(scenario: Scenario, pms: list[Activity]) -> tuple[Scenario, list[Activity]]:
    """The shop once each machine has begun with its `pms`, and those with the starts that they can have."""
    if not pms:
        return scenario, []
    shop, given = shop_arrays(scenario), Plan(pms)
    steps = pm_steps(
        shop, np.array([scenario.machine_index[pm.machine] for pm in pms]), np.array([pm.start for pm in pms])
    )
    steps["time"] = [pm.duration(scenario) for pm in pms]
    timed = to_plan(scenario, shop, staffed(shop, steps), given)
    return Split(scenario, timed).rest, list(timed)


def with_pms(scenario: Scenario, plan: Plan, pms: list[Activity]) -> Plan:
    """`plan` with each of `pms` before the first activity of its machine that starts no sooner. Later work shifts."""
    if not pms:
        return plan
    order = merge(sorted(pms, key=_start), execution_order(scenario, plan), key=_start)
    return Plan(earliest_starts(scenario, order, "its plan"))


def _start(activity: Activity) -> float:
    return activity.start
