"""What stage I minimises: the cost of Eq. 1 with that of changeovers and holding, or the makespan."""

import math
from typing import NamedTuple

import numpy as np

from optimizer.encoding import defer_assemblies
from optimizer.job_costs import cost_of_job
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays
from sim.jit import by_reference, inlined_kernel, kernel
from sim.timing.rule import CLOCK, book, reset

OBJECTIVES = ("cost", "makespan")


class Outcome(NamedTuple):
    """A planner's answer."""

    steps: Array  # STEP, with no PM
    value: float  # of the objective
    evaluations: int
    bound: float | None = None  # no plan has a lower value


@by_reference
class Clocks(NamedTuple):
    """Scratch space of one evaluation."""

    machines: Array  # CLOCK
    ready: Array  # by job
    upcoming: Array  # by job: its next operation
    held: Array  # by job, and
    sequence: Array  # by operation: room to defer assemblies


def new_clocks(shop: ShopArrays) -> Clocks:
    upcoming, held = np.zeros((2, len(shop.jobs)), np.int64)
    sequence = np.zeros(len(shop.operations), np.int64)
    return Clocks(np.zeros(len(shop.machines), CLOCK), np.zeros(len(shop.jobs)), upcoming, held, sequence)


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


@inlined_kernel
def _deferred(plant: Plant | None, jobs: Array, sequence: Array, clocks: Clocks) -> bool:
    """Whether the shop has assemblies. If so, `clocks.sequence` becomes `sequence` with those deferred."""
    if plant is None:
        return False
    if len(plant.links) == 0:
        return False
    for position in range(len(sequence)):
        clocks.sequence[position] = sequence[position]
    defer_assemblies(plant, jobs, clocks.sequence, clocks.upcoming, clocks.held)
    return True


@kernel
def evaluate(shop: ShopArrays, makespan: bool, sequence: Array, choice: Array, clocks: Clocks) -> float:
    """The objective of the plan that `decode` makes of `sequence` and `choice`. Overwrites `clocks`."""
    deferred = _deferred(shop.rules.plant, shop.jobs, sequence, clocks)
    reset_clocks(shop, clocks)
    machines, ready, upcoming = clocks.machines, clocks.ready, clocks.upcoming
    for position in range(len(sequence)):
        job = clocks.sequence[position] if deferred else sequence[position]
        operation = upcoming[np.uint64(job)]
        upcoming[np.uint64(job)] += 1
        option = shop.options[np.uint64(choice[np.uint64(operation)])]
        book(shop.rules.plant, machines[np.uint64(option.machine)], ready, job, operation, option.time, 0.0)
    last = jobs = 0.0
    for j in range(len(ready)):
        last = max(last, ready[j])
        jobs += cost_of_job(shop.jobs[j], ready[j])
    changeovers = 0.0
    for k in range(len(machines)):
        changeovers += machines[k].changeover_cost
    return last if makespan else jobs + shop.rules.balance_cost * deviation(machines) + changeovers
