"""The timing rule of `scenarios.timing`, for kernels. Every planner gets its starts and ends from here.

A `clock` is the state of one machine: a CLOCK, or any record with its fields. `ready` holds, for each job, the
end of its last operation so far, or its release.
"""

from typing import Any

import numpy as np

from sim.arrays import Array, Rules, ShopArrays, record
from sim.jit import inlined_kernel, kernel

CLOCK = record(free="f8", load="f8")
# What lies before a step: when its machine is free, the earliest that it could start, and the latest start
# of a PM that would not delay it.
GAP = record(free="f8", earliest="f8", latest_pm="f8")


@inlined_kernel
def reset(clock: Any, machine: Any) -> None:
    clock.free, clock.load = machine.ready, machine.load


@inlined_kernel
def job_ready(rules: Rules, ready: Array, job: int, operation: int) -> float:
    """When its job lets an operation start."""
    return ready[np.uint64(job)]


@inlined_kernel
def operation_start(rules: Rules, clock: Any, operation: int, time: float, earliest: float, planned: float) -> float:
    """When an operation starts that its job allows from `earliest`."""
    return max(max(planned, earliest), clock.free)


@inlined_kernel
def work_end(rules: Rules, clock: Any, start: float, time: float) -> float:
    """When the machine has worked or idled for `time`."""
    return start + time


@inlined_kernel
def idle_time(rules: Rules, clock: Any, operation: int, start: float) -> float:
    """For how long the machine idles before an operation, or with -1 a PM, that starts at `start`."""
    return start - clock.free


@inlined_kernel
def occupy(rules: Rules, clock: Any, operation: int, start: float, time: float) -> float:
    """Move the clock past an operation, and return its end."""
    clock.free = work_end(rules, clock, start, time)
    clock.load += time
    return clock.free


@inlined_kernel
def book(rules: Rules, clock: Any, ready: Array, job: int, operation: int, time: float, planned: float) -> float:
    """Do an operation as early as it can be from `planned` on, and return its start."""
    start = operation_start(rules, clock, operation, time, job_ready(rules, ready, job, operation), planned)
    ready[np.uint64(job)] = occupy(rules, clock, operation, start, time)
    return start


@inlined_kernel
def pm_start(rules: Rules, clock: Any, planned: float) -> float:
    return max(planned, clock.free)


@inlined_kernel
def pm_end(rules: Rules, clock: Any, start: float, time: float) -> float:
    return start + time


@inlined_kernel
def latest_pm_start(rules: Rules, clock: Any, operation: int, start: float, time: float) -> float:
    """The last start of a PM of `time` that lets an operation start at `start`. The machine may not be free then."""
    return start - time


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
        reset(clocks[k], shop.machines[k])
    for index in range(len(steps)):
        step = steps[index]
        clock, row = clocks[step.machine], step.operation
        job = shop.operations[row].job if row >= 0 else -1
        if len(found):
            gap = found[index]
            gap.free, gap.earliest = clock.free, pm_start(rules, clock, 0.0)
            gap.latest_pm = latest_pm_start(rules, clock, row, step.start, shop.machines[step.machine].pm_time)
            if row >= 0:
                gap.earliest = operation_start(rules, clock, row, step.time, job_ready(rules, ready, job, row), 0.0)
        if row >= 0:
            step.start = book(rules, clock, ready, job, row, step.time, step.start)
        else:
            step.start = pm_start(rules, clock, step.start)
            clock.free = pm_end(rules, clock, step.start, step.time)
