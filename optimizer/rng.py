"""Random choices inside a search. The state is an explicit array, so searches on threads cannot mix."""

import numpy as np

from sim.arrays.shop import Array
from sim.jit import kernel, plain
from sim.random.draws import child
from sim.random.streams import GOLDEN


def new_rng(key: int) -> Array:
    """A generator for a key from `sim.random.streams.stream`."""
    return np.array([key], np.uint64)


@kernel
def uniform(rng: Array) -> float:
    """A number in [0, 1). Advances `rng`."""
    bits = child(rng[0], plain(0))
    rng[0] += np.uint64(GOLDEN)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@kernel
def below(rng: Array, count: int) -> int:
    """A whole number in [0, count). Advances `rng`."""
    return int(uniform(rng) * count)
