"""The robust search for one planning of many: one short chain, from the best of a few starts."""

import math

from optimizer.rng import below
from optimizer.robust.chain import Chain, Round
from sim.arrays import Array, ShopArrays

HOT, COLD = 0.1, 0.005
FIRST_BLOCKS, LAST_BLOCKS = 4, 12
MOVES_IN_A_ROUND = 40


def annealed(shop: ShopArrays, steps: Array, work: float, tail: float, rng: Array) -> Array:
    """`steps`, improved while about `work` operations are replayed for a block of replications."""
    chain, blocks_left = Chain(shop, steps, below(rng, 2**53)), work / (len(shop.operations) + len(shop.machines))
    whole = blocks_left
    while blocks_left > 0:
        progress = 1 - blocks_left / whole
        blocks = math.ceil(FIRST_BLOCKS * (LAST_BLOCKS / FIRST_BLOCKS) ** progress / math.sqrt(tail))
        spent = MOVES_IN_A_ROUND * blocks
        chain.anneal(Round(below(rng, 2**53), blocks, HOT * (COLD / HOT) ** progress, spent, tail))
        blocks_left -= spent
    chain.tidy(below(rng, 2**53))
    return chain.steps()
