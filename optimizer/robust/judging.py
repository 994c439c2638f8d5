"""Whether a move is taken: a forecast from its timeline, then a race against the present plan on common draws."""

import math
from typing import NamedTuple

import numpy as np

from sim.arrays.shop import Array, ShopArrays
from sim.engines.lanes.rough.replay import Rough, begin, copy_slot, finish, follow
from sim.engines.lanes.vectors import ROUGH_WIDTH, load, maximum, store, summed
from sim.jit import inner_kernel, kernel


class Sample(NamedTuple):
    key: int
    blocks: int
    tail: float  # the share of the worst replications whose mean is minimised; 1 for all


@kernel
def replay(
    shop: ShopArrays, rough: Rough, sample: Sample, steps: Array, block: int, resumed: bool, costs: Array
) -> float:
    """Fill row `block` of `costs`, from the start or from what was put aside. Returns its mean without the wear."""
    if resumed:
        copy_slot(rough, 1 + block, 0)
    else:
        begin(shop, rough, sample.key)
    # A tail needs counted failures; for the mean, the hazard is less noisy.
    follow(shop, rough, steps, sample.key, block, sample.tail == 1)
    cost, left = finish(shop, rough, sample.tail == 1)
    store(costs, block, cost + left)
    return summed(cost) / ROUGH_WIDTH


@inner_kernel
def cutoff(costs: Array, sample: Sample) -> float:
    """The cost above which the tail lies.

    Rockafellar and Uryasev (2000): the mean of the tail is the least, over v, of v + E[(cost - v)+] / tail.
    """
    if sample.tail == 1:
        return -np.inf
    low, high = np.inf, -np.inf
    for block in range(sample.blocks):
        for lane in range(ROUGH_WIDTH):
            low, high = min(low, costs[block, lane]), max(high, costs[block, lane])
    for _ in range(20):
        middle, above = (low + high) / 2, 0
        for block in range(sample.blocks):
            for lane in range(ROUGH_WIDTH):
                above += costs[block, lane] > middle
        low, high = (middle, high) if above > sample.tail * sample.blocks * ROUGH_WIDTH else (low, middle)
    return low


@inner_kernel
def added_by_delays(jobs: Array, completions: Array, planned: Array, trial_planned: Array) -> float:
    """The tardiness and holding that would be added, were each job's `completions` to move as its planned one."""
    added = 0.0
    for j in range(len(jobs)):
        if trial_planned[j] != planned[j]:
            late = load(completions, j) - jobs[j].due
            added += jobs[j].rate * summed(maximum(late + (trial_planned[j] - planned[j]), 0.0) - maximum(late, 0.0))
            added += jobs[j].holding * (trial_planned[j] - planned[j]) * ROUGH_WIDTH
    return added / ROUGH_WIDTH


@inner_kernel
def race(
    shop: ShopArrays,
    rough: Rough,
    sample: Sample,
    steps: Array,
    resumed: bool,
    first: int,
    costs: Array,
    trial_costs: Array,
    floor: float,
    allowed: float,
) -> tuple[bool, int]:
    """Whether `steps` cost at most `allowed` more than `costs`, and the blocks from `first` on that it took to tell.

    Costs below `floor` count as that. A move is dropped as soon as it trails by a standard error.
    """
    total = squares = 0.0
    for done in range(1, sample.blocks + 1):
        block = (first + done) % sample.blocks
        replay(shop, rough, sample, steps, block, resumed, trial_costs)
        change = (maximum(floor, load(trial_costs, block)) - maximum(floor, load(costs, block))) * (1 / sample.tail)
        total, squares, seen = total + summed(change), squares + summed(change * change), done * ROUGH_WIDTH
        variance = max(0.0, squares / seen - (total / seen) ** 2) / (seen - 1) * (1 - done / sample.blocks)
        judged = seen * sample.tail >= 4 or done == sample.blocks
        if judged and not total / seen - math.sqrt(variance) <= allowed:
            return False, done
    return True, sample.blocks
