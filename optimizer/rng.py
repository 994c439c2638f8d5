"""Random choices inside a search. The state is an explicit array, so searches on threads cannot mix."""

import numpy as np

from sim.arrays import Array
from sim.jit import kernel
from sim.streams import GOLDEN, MIX_1, MIX_2


def new_rng(key: int) -> Array:
    """A generator for a key from `sim.streams.stream`."""
    return np.array([key], np.uint64)


@kernel
def uniform(rng: Array) -> float:
    """A number in [0, 1). Advances `rng`."""
    rng[0] += np.uint64(GOLDEN)
    z = rng[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(MIX_1)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(MIX_2)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@kernel
def below(rng: Array, count: int) -> int:
    """A whole number in [0, count). Advances `rng`."""
    return int(uniform(rng) * count)
