"""What stage I minimises: the cost of Eq. 1 with that of the changeovers, or the makespan."""

import math
from typing import NamedTuple

import numpy as np

from sim.arrays import Array, ShopArrays
from sim.jit import inlined_kernel, kernel
from sim.timing import CLOCK, book, reset

OBJECTIVES = ("cost", "makespan")


class Outcome(NamedTuple):
    """A planner's answer."""

    steps: Array  # STEP, with no PM
    value: float  # of the objective
    evaluations: int
    bound: float | None = None  # no plan has a lower value


class Clocks(NamedTuple):
    """Scratch space of one evaluation."""

    machines: Array  # CLOCK
    ready: Array  # by job
    upcoming: Array  # by job: its next operation


def new_clocks(shop: ShopArrays) -> Clocks:
    return Clocks(np.zeros(len(shop.machines), CLOCK), np.zeros(len(shop.jobs)), np.zeros(len(shop.jobs), np.int64))


@inlined_kernel
def reset_clocks(shop: ShopArrays, clocks: Clocks) -> None:
    for j in range(len(shop.jobs)):
        clocks.ready[j], clocks.upcoming[j] = shop.jobs[j].ready, shop.jobs[j].first
    for k in range(len(shop.machines)):
        reset(shop.rules.plant, clocks.machines[k], shop.machines[k])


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


@kernel
def evaluate(shop: ShopArrays, makespan: bool, sequence: Array, choice: Array, clocks: Clocks) -> float:
    """The objective of the plan that `decode` makes of `sequence` and `choice`. Overwrites `clocks`."""
    reset_clocks(shop, clocks)
    machines, ready, upcoming = clocks
    for position in range(len(sequence)):
        job = sequence[position]
        operation = upcoming[np.uint64(job)]
        upcoming[np.uint64(job)] += 1
        option = shop.options[np.uint64(choice[np.uint64(operation)])]
        book(shop.rules.plant, machines[np.uint64(option.machine)], ready, job, operation, option.time, 0.0)
    last = tardiness = 0.0
    for j in range(len(ready)):
        last = max(last, ready[j])
        tardiness += shop.jobs[j].rate * max(0.0, ready[j] - shop.jobs[j].due)
    changeovers = 0.0
    for k in range(len(machines)):
        changeovers += machines[k].changeover_cost
    return last if makespan else tardiness + shop.rules.balance_cost * deviation(machines) + changeovers
