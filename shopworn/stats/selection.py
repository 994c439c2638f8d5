"""Kim and Nelson's fully sequential selection of the best (2001), which allows common random numbers.

If the cheapest system is at least `delta` cheaper than every other, it is chosen with probability at least
1 - alpha. The procedure assumes normal observations, so it is fed the means of batches of replications.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shopworn.stats.estimates import ALPHA
from sim.arrays.shop import Array

FIRST_BATCHES = 20
# The systems are screened whenever the sample has grown by this factor. Looking less often than after each
# batch only lowers the chance of a wrong choice.
GROWTH = 1.2


class Selection(NamedTuple):
    best: int
    replications: list[int]  # that each system had
    complete: bool  # False if `most` ended it, and the guarantee does not hold


def select_best(first: Array, more: Callable[[list[int], int, int], Array], delta: float, most: int) -> Selection:
    """`first` holds FIRST_BATCHES batches of costs of each system. They are infinite if it cannot keep up.

    `more(systems, first, stop)` gives the mean cost of those systems over that range of replications.
    """
    systems, count = first.shape
    batch = count // FIRST_BATCHES
    batches = np.nan_to_num(first, posinf=0.0).reshape(systems, FIRST_BATCHES, batch).mean(axis=2)
    variances = (batches[:, None] - batches[None, :]).var(axis=2, ddof=1)
    h2 = (FIRST_BATCHES - 1) * ((2 * ALPHA / max(1, systems - 1)) ** (-2 / (FIRST_BATCHES - 1)) - 1)
    means, alive, spent = first.mean(axis=1), list(range(systems)), [count] * systems
    while True:
        stage = count // batch
        room = np.maximum(0.0, delta / (2 * stage) * (h2 * variances / delta**2 - stage))
        # With no room left, an exact tie goes to the earlier system.
        beaten = {
            a
            for a, b in itertools.permutations(alive, 2)
            if means[a] > means[b] + room[a, b] or (room[a, b] == 0 and means[a] == means[b] and a > b)
        }
        alive = [system for system in alive if system not in beaten]
        if len(alive) == 1 or count >= most:
            return Selection(min(alive, key=means.__getitem__), spent, len(alive) == 1)
        stop = batch * math.ceil(stage * GROWTH)
        means[alive] = (means[alive] * count + more(alive, count, stop) * (stop - count)) / stop
        count = stop
        for system in alive:
            spent[system] = count
