"""Carrying the PMs that a policy has asked for from one plan of a rolling horizon into the next."""

from dataclasses import replace
from heapq import merge

import numpy as np

from optimizer.maintenance.layout import Timeline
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
    shop, machines = shop_arrays(scenario), list(scenario.machines)
    rows = np.array([scenario.machine_index[pm.machine] for pm in pms])
    timeline = Timeline(shop, pm_steps(shop, rows, np.array([pm.start for pm in pms])))
    for k in set(rows.tolist()):
        ready, age = timeline.tracks[["free", "age"]][k].tolist()
        state = replace(machines[k].state, on=True, hazard=0.0, age_after_pm=age, age_after_repair=age)
        machines[k] = replace(machines[k], ready=ready, age=age, state=state)
    return replace(scenario, machines=tuple(machines)), list(to_plan(scenario, shop, timeline.steps))


def with_pms(scenario: Scenario, plan: Plan, pms: list[Activity]) -> Plan:
    """`plan` with each of `pms` before the first activity of its machine that starts no sooner. Later work shifts."""
    if not pms:
        return plan
    order = merge(sorted(pms, key=_start), execution_order(scenario, plan), key=_start)
    return Plan(earliest_starts(scenario, order, "its plan"))


def _start(activity: Activity) -> float:
    return activity.start
