"""The timing rule of `scenarios.timing`, for kernels. Every planner gets its starts and ends from here.

A `clock` is the state of one machine: a CLOCK, or any record with its fields. `ready` holds, for each job, the
end of its last operation so far, or its release. `plant` is `rules.plant`; where that is None, Numba
compiles only the first branch of each function. An operation is booked after all of the jobs that it follows.
"""

from typing import Any

import numpy as np

from sim.arrays.plant import MACHINE_FIELDS, Plant
from sim.arrays.shop import Array, ShopArrays, record
from sim.jit import inlined_kernel, kernel
from sim.timing import open_hours

CLOCK_FIELDS = {"free": "f8", "load": "f8", "changeover_cost": "f8", **MACHINE_FIELDS}
# Without a field of its own, Numba would take any record that starts with these for a CLOCK, and warn of it.
CLOCK = record(**CLOCK_FIELDS, unused="i8")
# What lies before a step: when its machine is free, the earliest that it could start, and the latest start
# of a PM that would not delay it.
GAP = record(free="f8", earliest="f8", latest_pm="f8")


@inlined_kernel
def reset(plant: Plant | None, clock: Any, machine: Any) -> None:
    clock.free, clock.load, clock.changeover_cost = machine.ready, machine.load, 0.0
    if plant is not None:
        clock.calendar, clock.maintenance, clock.table = machine.calendar, machine.maintenance, machine.table
        clock.family, clock.old, clock.fresh = machine.family, machine.old, machine.fresh


@inlined_kernel
def job_ready(plant: Plant | None, ready: Array, job: int, operation: int) -> float:
    """When its job lets an operation start."""
    if plant is None:
        return ready[np.uint64(job)]
    detail = plant.details[np.uint64(operation)]
    time = ready[np.uint64(job)] + detail.lag
    for row in range(detail.first, detail.stop):
        time = max(time, ready[plant.links[row].job] + plant.links[row].lag)
    return time


@inlined_kernel
def setup(plant: Plant | None, clock: Any, operation: int) -> tuple[float, float]:
    """The time and cost of the changeover that an operation needs, were it the machine's next. A PM, -1, needs none."""
    if plant is None:
        return 0.0, 0.0
    if operation < 0:
        return 0.0, 0.0
    detail = plant.details[np.uint64(operation)]
    same = clock.family == detail.family
    if same and clock.fresh:
        return 0.0, 0.0
    row = plant.setups.shape[1] - 1 if same else clock.old
    found = plant.setups[np.uint32(clock.table), np.uint32(row), np.uint32(detail.new)]
    return found.time, found.cost


@inlined_kernel
def change_over(plant: Plant | None, clock: Any, operation: int) -> None:
    """Charge the changeover that an operation needs, and leave the machine as that operation does."""
    if plant is not None:
        clock.changeover_cost += setup(plant, clock, operation)[1]
        detail = plant.details[np.uint64(operation)]
        clock.family, clock.old, clock.fresh = detail.family, detail.old, 0


@inlined_kernel
def operation_start(
    plant: Plant | None, clock: Any, operation: int, time: float, earliest: float, planned: float
) -> float:
    """When the work of an operation starts that its job allows from `earliest`."""
    if plant is None:
        return max(max(planned, earliest), clock.free)
    free, needed = clock.free, setup(plant, clock, operation)[0]
    if needed > 0:
        free = open_hours.end(plant, clock.calendar, max(free, earliest) if plant.needs_job else free, needed)
    length = time if plant.details[np.uint64(operation)].unbroken else 0.0
    return open_hours.next_open(plant, clock.calendar, max(max(planned, earliest), free), length)


@inlined_kernel
def work_end(plant: Plant | None, clock: Any, start: float, time: float) -> float:
    """When the machine has worked or idled for `time`."""
    if plant is None:
        return start + time
    return open_hours.end(plant, clock.calendar, start, time)


@inlined_kernel
def open_time(plant: Plant | None, clock: Any, time: float) -> float:
    """The machine's open time from 0 to `time`."""
    if plant is None:
        return time
    return open_hours.open_total(plant, clock.calendar, time)


@inlined_kernel
def idle_time(plant: Plant | None, clock: Any, operation: int, start: float) -> float:
    """For how much open time the machine idles before an operation, or with -1 a PM, that starts at `start`."""
    if plant is None:
        return start - clock.free
    span = open_hours.open_total(plant, clock.calendar, start) - open_hours.open_total(
        plant, clock.calendar, clock.free
    )
    return span - setup(plant, clock, operation)[0]


@inlined_kernel
def occupy(plant: Plant | None, clock: Any, operation: int, start: float, time: float) -> float:
    """Move the clock past an operation and its changeover, and return its end."""
    change_over(plant, clock, operation)
    clock.free = work_end(plant, clock, start, time)
    clock.load += time
    return clock.free


@inlined_kernel
def book(plant: Plant | None, clock: Any, ready: Array, job: int, operation: int, time: float, planned: float) -> float:
    """Do an operation as early as it can be from `planned` on, and return its start."""
    start = operation_start(plant, clock, operation, time, job_ready(plant, ready, job, operation), planned)
    ready[np.uint64(job)] = occupy(plant, clock, operation, start, time)
    return start


@inlined_kernel
def pm_start(plant: Plant | None, clock: Any, planned: float) -> float:
    if plant is None:
        return max(planned, clock.free)
    return open_hours.next_open(plant, clock.maintenance, max(planned, clock.free), 0.0)


@inlined_kernel
def pm_end(plant: Plant | None, clock: Any, start: float, time: float) -> float:
    if plant is None:
        return start + time
    return open_hours.end(plant, clock.maintenance, start, time)


@inlined_kernel
def latest_pm_start(plant: Plant | None, clock: Any, operation: int, start: float, time: float) -> float:
    """The last start of a PM of `time` that lets an operation start at `start`. The machine may not be free then."""
    if plant is None:
        return start - time
    needed = setup(plant, clock, operation)[0]
    if needed > 0:
        start = open_hours.latest_start(plant, clock.calendar, start, needed)
    return open_hours.latest_start(plant, clock.maintenance, start, time)


def retimed(shop: ShopArrays, steps: Array) -> Array:
    """`steps`, each as early as its own start, its machine and its job allow."""
    steps = steps.copy()
    _follow(shop, steps, np.empty(len(shop.machines), CLOCK), shop.jobs["ready"].copy(), np.empty(0, GAP))
    return steps


def gaps(shop: ShopArrays, steps: Array) -> Array:
    """The GAP before each step of a feasible plan."""
    found = np.empty(len(steps), GAP)
    _follow(shop, steps.copy(), np.empty(len(shop.machines), CLOCK), shop.jobs["ready"].copy(), found)
    return found


@kernel
def _follow(shop: ShopArrays, steps: Array, clocks: Array, ready: Array, found: Array) -> None:
    """Retime `steps` in place, and fill `found` unless it is empty."""
    rules = shop.rules
    for k in range(len(clocks)):
        reset(shop.rules.plant, clocks[k], shop.machines[k])
    for index in range(len(steps)):
        step = steps[index]
        clock, row = clocks[step.machine], step.operation
        job = shop.operations[row].job if row >= 0 else -1
        if len(found):
            gap = found[index]
            gap.free, gap.earliest = clock.free, pm_start(rules.plant, clock, 0.0)
            gap.latest_pm = latest_pm_start(rules.plant, clock, row, step.start, shop.machines[step.machine].pm_time)
            if row >= 0:
                gap.earliest = operation_start(
                    rules.plant, clock, row, step.time, job_ready(rules.plant, ready, job, row), 0.0
                )
        if row >= 0:
            step.start = book(rules.plant, clock, ready, job, row, step.time, step.start)
        else:
            step.start = pm_start(rules.plant, clock, step.start)
            clock.free = pm_end(rules.plant, clock, step.start, step.time)
