"""The two-layer encoding of section 4.2.1.

`sequence` is the paper's OS: job rows, where a job's n-th appearance stands for its n-th operation, so every
permutation is feasible, once `defer_assemblies` has seen it. `choice` is its MS, kept by operation instead of by
position: the option row of each operation. Both are int64 arrays with one entry for each operation.
"""

import numpy as np

from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import STEP, is_pm
from sim.jit import inlined_kernel, kernel
from sim.timing.rule import retimed


def operation_order(sequence: Array) -> Array:
    """The operation that each entry of `sequence` stands for."""
    order = np.empty(len(sequence), np.int64)
    order[np.argsort(sequence, kind="stable")] = np.arange(len(sequence))
    return order


@kernel
def defer_assemblies(plant: Plant | None, jobs: Array, sequence: Array, left: Array, held: Array) -> None:
    """Move a job's entries behind those of the jobs that it follows, in place. `left` and `held` are room by job."""
    if plant is None:
        return
    if len(plant.links) == 0:
        return
    for job in range(len(jobs)):
        left[job], held[job] = jobs[job].stop - jobs[job].first, 0
    filled = 0
    for position in range(len(sequence)):
        job = sequence[position]
        if held[job] or _waits(plant, jobs[job].first, left):
            held[job] += 1
            continue
        sequence[filled], filled = job, filled + 1
        left[job] -= 1
        ended = left[job] == 0
        while ended and filled <= position:
            ended = False
            for other in range(len(jobs)):
                if held[other] and not _waits(plant, jobs[other].first, left):
                    for _ in range(held[other]):
                        sequence[filled], filled = other, filled + 1
                    left[other], held[other] = left[other] - held[other], 0
                    ended |= left[other] == 0


@inlined_kernel
def _waits(plant: Plant, operation: int, left: Array) -> bool:
    waits = False
    for row in range(plant.details[operation].first, plant.details[operation].stop):
        waits |= left[plant.links[row].job] > 0
    return waits


def deferred(shop: ShopArrays, sequence: Array) -> Array:
    """A copy of `sequence` in which each assembly follows its parts."""
    sequence = sequence.copy()
    if shop.rules.plant:
        defer_assemblies(shop.rules.plant, shop.jobs, sequence, *np.empty((2, len(shop.jobs)), np.int64))
    return sequence


def decode(shop: ShopArrays, sequence: Array, choice: Array) -> Array:
    """The steps that start each operation, in sequence, as early as its job and machine allow."""
    steps = np.zeros(len(sequence), STEP)
    steps["operation"] = order = operation_order(deferred(shop, sequence))
    for field in ("machine", "time", "multiplier"):
        steps[field] = shop.options[field][choice[order]]
    return retimed(shop, steps)


def encode(shop: ShopArrays, steps: Array) -> tuple[Array, Array]:
    """The `sequence` and `choice` of the operations in `steps`. PMs and waiting are not encoded."""
    rows, machines = (steps[field][~is_pm(steps)] for field in ("operation", "machine"))
    choice = shop.operations["first"].copy()
    while (elsewhere := shop.options["machine"][choice[rows]] != machines).any():
        choice[rows[elsewhere]] += 1
    return shop.operations["job"][rows], choice
