"""A plan as the record array that kernels take."""

from itertools import cycle
from typing import Any

import numpy as np

from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays, record
from sim.jit.shared import shared_inline

# One activity. `operation` is a row of the shop's operations, or NO_OPERATION for a PM. In an array of steps each
# comes after its machine's and its job's earlier steps.
STEP = record(machine="i8", operation="i8", start="f8", time="f8", multiplier="f8")
NO_OPERATION = -1


@shared_inline
def is_pm(step: Any) -> Any:
    """Of one step, or of each in an array."""
    return step["operation"] < 0


def to_steps(scenario: Scenario, shop: ShopArrays, plan: Plan, belief: Scenario | None = None) -> Array:
    """The steps of a plan for `shop`, which is `scenario` or the rest of it.

    The plan is feasible in `belief`, whose PM times may differ; by default, in `scenario`.
    """
    stops = shop.jobs["stop"].tolist()
    first_options = shop.operations["first"].tolist()
    option_machines, multipliers = shop.options["machine"].tolist(), shop.options["multiplier"].tolist()
    rows = []
    for activity in execution_order(belief or scenario, plan):
        machine, operation, multiplier = scenario.machine_index[activity.machine], NO_OPERATION, 1.0
        if activity.job is not None and activity.operation is not None:
            job = scenario.job_index[activity.job]
            operation = stops[job] - 1 - (len(scenario.jobs[job].operations) - activity.operation)
            multiplier = multipliers[option_machines.index(machine, first_options[operation])]
        rows.append((machine, operation, activity.start, activity.duration(scenario), multiplier))
    return np.array(rows, STEP)


def to_plan(scenario: Scenario, shop: ShopArrays, steps: Array, like: Plan | None = None) -> Plan:
    """The plan of `steps`, machine by machine.

    A step names no components. A PM covers those that the PMs of its machine and its length cover in `like`, in turn.
    """
    jobs, numbers = shop.operations["job"].tolist(), shop.operations["number"].tolist()
    covered: dict[tuple[str, float], list[tuple[str, ...]]] = {}
    for pm in sorted((activity for activity in like or () if activity.pm), key=lambda activity: activity.start):
        covered.setdefault((pm.machine, pm.duration(scenario)), []).append(pm.components)
    turns, activities = {key: cycle(each) for key, each in covered.items()}, []
    for k, operation, start, time, _ in steps[np.argsort(steps["machine"], kind="stable")].tolist():
        id = scenario.machines[k].id
        if operation == NO_OPERATION:
            activities.append(Activity(id, start, components=next(turns[id, time]) if (id, time) in turns else ()))
        else:
            activities.append(Activity(id, start, scenario.jobs[jobs[operation]].id, numbers[operation]))
    return Plan(activities)
