"""What stage I minimises: the cost of Eq. 1, or the makespan."""

import math
from typing import NamedTuple

import numpy as np

from sim.arrays import Array, ShopArrays, record
from sim.jit import inlined_kernel, lean_kernel

OBJECTIVES = ("cost", "makespan")

# Scratch space of one evaluation: a row for each job, then one for each machine.
CLOCK = record(ready="f8", load="f8", upcoming="i8")


class Outcome(NamedTuple):
    """A planner's answer."""

    steps: Array  # STEP, with no PM
    value: float  # of the objective
    evaluations: int
    bound: float | None = None  # no plan has a lower value


def new_clocks(shop: ShopArrays) -> Array:
    return np.zeros(len(shop.jobs) + len(shop.machines), CLOCK)


@inlined_kernel
def deviation(machines: Array) -> float:
    """The sample standard deviation of the `load` of each row (Eq. 3); 0 for one machine."""
    mean = squares = 0.0
    for k in range(len(machines)):
        mean += machines[k].load
    mean /= len(machines)
    for k in range(len(machines)):
        squares += (machines[k].load - mean) * (machines[k].load - mean)
    return math.sqrt(squares / (len(machines) - 1)) if len(machines) > 1 else 0.0


@lean_kernel
def evaluate(shop: ShopArrays, makespan: bool, sequence: Array, choice: Array, clocks: Array) -> float:
    """The objective of the plan that `decode` makes of `sequence` and `choice`. Overwrites `clocks`."""
    jobs, machines = clocks[: len(shop.jobs)], clocks[len(shop.jobs) :]
    for j in range(len(jobs)):
        jobs[j].ready, jobs[j].upcoming = shop.jobs[j].ready, shop.jobs[j].first
    for k in range(len(machines)):
        machines[k].ready, machines[k].load = shop.machines[k].ready, shop.machines[k].load
    for position in range(len(sequence)):
        job = jobs[np.uint64(sequence[position])]
        option = shop.options[np.uint64(choice[np.uint64(job.upcoming)])]
        machine = machines[np.uint64(option.machine)]
        job.ready = machine.ready = max(job.ready, machine.ready) + option.time
        machine.load += option.time
        job.upcoming += 1
    last = tardiness = 0.0
    for j in range(len(jobs)):
        last = max(last, jobs[j].ready)
        tardiness += shop.jobs[j].rate * max(0.0, jobs[j].ready - shop.jobs[j].due)
    return last if makespan else tardiness + shop.rules.balance_cost * deviation(machines)
