"""The two-layer encoding of section 4.2.1.

`sequence` is the paper's OS: job rows, where a job's n-th appearance stands for its n-th operation, so every
permutation is feasible. `choice` is its MS, kept by operation instead of by position: the option row of
each operation. Both are int64 arrays with one entry for each operation.
"""

import numpy as np

from sim.arrays import Array, ShopArrays
from sim.jit import kernel
from sim.steps import STEP


@kernel
def decode(shop: ShopArrays, sequence: Array, choice: Array) -> Array:
    """The steps that start each operation, in sequence, as early as its job and machine allow."""
    steps = np.empty(len(sequence), STEP)
    upcoming = np.array([job.first for job in shop.jobs])
    job_ready = np.array([job.ready for job in shop.jobs])
    machine_ready = np.array([machine.ready for machine in shop.machines])
    for position, job in enumerate(sequence):
        step, option = steps[position], shop.options[choice[upcoming[job]]]
        step.machine, step.operation = option.machine, upcoming[job]
        step.time, step.multiplier = option.time, option.multiplier
        step.start = max(job_ready[job], machine_ready[option.machine])
        job_ready[job] = machine_ready[option.machine] = step.start + step.time
        upcoming[job] += 1
    return steps


@kernel
def encode(shop: ShopArrays, steps: Array) -> tuple[Array, Array]:
    """The `sequence` and `choice` of the operations in `steps`. PMs and waiting are not encoded."""
    sequence = np.empty(len(shop.operations), np.int64)
    choice = np.empty(len(shop.operations), np.int64)
    position = 0
    for step in steps:
        if step.operation >= 0:
            operation = shop.operations[step.operation]
            option = operation.first
            while shop.options[option].machine != step.machine:
                option += 1
            sequence[position], choice[step.operation] = operation.job, option
            position += 1
    return sequence, choice
