"""The machines' queues as steps, with the starts that they will have if nothing fails."""

import numpy as np

from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import is_pm
from sim.jit import inlined_kernel, kernel
from sim.timing.rule import CLOCK, book, pm_end, pm_start, reset


def projected(shop: ShopArrays, queued: Array) -> tuple[Array, Array]:
    """`queued` with its starts, times and multipliers; and the indices of those that can be done, by start.

    Only each step's machine, operation and planned start are read, and each machine's steps stand together, in order.
    A step cannot be done if it is on the wrong machine or out of its job's turn, or follows one that cannot.
    """
    steps, count = queued.copy(), len(shop.machines)
    heads, order = np.full(count, len(steps)), np.empty(len(steps), np.int64)
    jobs = shop.jobs["ready"].copy(), shop.jobs["first"].copy()
    order = order[: _project(shop, steps, heads, np.empty(count, CLOCK), *jobs, order)]
    return steps, order[np.argsort(steps["start"][order], kind="stable")]


@kernel
def _project(
    shop: ShopArrays, steps: Array, heads: Array, clocks: Array, ready: Array, upcoming: Array, order: Array
) -> int:
    """Go round the machines until none can do its next step. Fills `order`, and returns how many were done."""
    plant, done, before = shop.rules.plant, 0, -1
    for index in range(len(steps) - 1, -1, -1):
        heads[steps[index].machine] = index
    for k in range(len(clocks)):
        reset(plant, clocks[k], shop.machines[k])
    while done > before:
        before = done
        for k in range(len(clocks)):
            while heads[k] < len(steps) and steps[heads[k]].machine == k:
                step, clock = steps[heads[k]], clocks[k]
                if is_pm(step):
                    step.time, step.multiplier = shop.machines[k].pm_time, 1.0
                    step.start = pm_start(plant, clock, step.start)
                    clock.free = pm_end(plant, clock, step.start, step.time)
                else:
                    operation = shop.operations[step.operation]
                    if upcoming[operation.job] != step.operation or _waits(plant, shop.jobs, upcoming, step.operation):
                        break
                    option = operation.first
                    while option < operation.stop and shop.options[option].machine != k:
                        option += 1
                    if option == operation.stop:
                        break
                    step.time, step.multiplier = shop.options[option].time, shop.options[option].multiplier
                    step.start = book(plant, clock, ready, operation.job, step.operation, step.time, step.start)
                    upcoming[operation.job] += 1
                order[done] = heads[k]
                done, heads[k] = done + 1, heads[k] + 1
    return done


@inlined_kernel
def _waits(plant: Plant | None, jobs: Array, upcoming: Array, operation: int) -> bool:
    """Whether a job that an operation follows has work left."""
    if plant is None:
        return False
    waits = False
    for row in range(plant.details[operation].first, plant.details[operation].stop):
        waits |= upcoming[plant.links[row].job] < jobs[plant.links[row].job].stop
    return waits
