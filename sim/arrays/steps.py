"""A plan as the record array that kernels take."""

import numpy as np

from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays, record

# One activity. `operation` is a row of the shop's operations, or -1 for a PM. In an array of steps each
# comes after its machine's and its job's earlier steps.
STEP = record(machine="i8", operation="i8", start="f8", time="f8", multiplier="f8")


def to_steps(scenario: Scenario, shop: ShopArrays, plan: Plan, belief: Scenario | None = None) -> Array:
    """The steps of a plan for `shop`, which is `scenario` or the rest of it.

    The plan is feasible in `belief`, whose PM times may differ; by default, in `scenario`.
    """
    stops = shop.jobs["stop"].tolist()
    first_options = shop.operations["first"].tolist()
    option_machines, multipliers = shop.options["machine"].tolist(), shop.options["multiplier"].tolist()
    rows = []
    for activity in execution_order(belief or scenario, plan):
        machine, operation, multiplier = scenario.machine_index[activity.machine], -1, 1.0
        if activity.job is not None and activity.operation is not None:
            job = scenario.job_index[activity.job]
            operation = stops[job] - 1 - (len(scenario.jobs[job].operations) - activity.operation)
            multiplier = multipliers[option_machines.index(machine, first_options[operation])]
        rows.append((machine, operation, activity.start, activity.duration(scenario), multiplier))
    return np.array(rows, STEP)


def to_plan(scenario: Scenario, shop: ShopArrays, steps: Array) -> Plan:
    """The plan of `steps`, machine by machine."""
    jobs, numbers = shop.operations["job"].tolist(), shop.operations["number"].tolist()
    activities = []
    for machine, operation, start, _, _ in steps[np.argsort(steps["machine"], kind="stable")].tolist():
        what = (scenario.jobs[jobs[operation]].id, numbers[operation]) if operation >= 0 else (None, None)
        activities.append(Activity(scenario.machines[machine].id, start, *what))
    return Plan(activities)
