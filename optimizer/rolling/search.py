"""The robust search for one planning of many: one short chain, from the best of a few starts."""

import math

import numpy as np

from optimizer.rng import below
from optimizer.robust.chain import Chain, Round
from optimizer.robust.planner import between
from sim.arrays.shop import Array, ShopArrays

# The temperature and the size of the samples at the start, late in the search, and at its end.
STAGES, TEMPERATURES, BLOCKS = (0.0, 0.7, 1.0), (0.03, 0.012, 0.003), (1, 2, 4)
# A search has at most this many rounds, of at least so many blocks replayed.
ROUNDS, LEAST_REPLAYS = 12, 200


def annealed(shop: ShopArrays, steps: Array, work: float, tail: float, rng: Array) -> Array:
    """`steps`, improved while about `work` operations are replayed for a block of replications."""
    chain = Chain(shop, steps, below(rng, 2**53))
    replays = work / (len(shop.operations) + len(shop.machines))
    rounds = min(ROUNDS, math.ceil(replays / LEAST_REPLAYS))
    for progress in np.linspace(1.0, 0.0, rounds)[::-1]:
        temperature, blocks = (between(progress, STAGES, values) for values in (TEMPERATURES, BLOCKS))
        chain.anneal(
            Round(below(rng, 2**53), round(blocks / math.sqrt(tail)), temperature, math.ceil(replays / rounds), tail)
        )
    chain.tidy(below(rng, 2**53))
    return chain.steps()
