"""The two-layer encoding of section 4.2.1.

`sequence` is the paper's OS: job rows, where a job's n-th appearance stands for its n-th operation, so every
permutation is feasible. `choice` is its MS, kept by operation instead of by position: the option row of
each operation. Both are int64 arrays with one entry for each operation.
"""

import numpy as np

from sim.arrays import Array, ShopArrays
from sim.steps import STEP
from sim.timing import retimed


def operation_order(sequence: Array) -> Array:
    """The operation that each entry of `sequence` stands for."""
    order = np.empty(len(sequence), np.int64)
    order[np.argsort(sequence, kind="stable")] = np.arange(len(sequence))
    return order


def decode(shop: ShopArrays, sequence: Array, choice: Array) -> Array:
    """The steps that start each operation, in sequence, as early as its job and machine allow."""
    steps = np.zeros(len(sequence), STEP)
    steps["operation"] = order = operation_order(sequence)
    for field in ("machine", "time", "multiplier"):
        steps[field] = shop.options[field][choice[order]]
    return retimed(shop, steps)


def encode(shop: ShopArrays, steps: Array) -> tuple[Array, Array]:
    """The `sequence` and `choice` of the operations in `steps`. PMs and waiting are not encoded."""
    rows, machines = (steps[field][steps["operation"] >= 0] for field in ("operation", "machine"))
    choice = shop.operations["first"].copy()
    while (elsewhere := shop.options["machine"][choice[rows]] != machines).any():
        choice[rows[elsewhere]] += 1
    return shop.operations["job"][rows], choice
