"""The distributions of random durations, as kernels take them."""

import numpy as np

from scenarios.shop import Spread
from sim.jit.records import Array, record

# Lognormal and gamma have their cv in `a`; triangular has low, mode, high in a, b, c; empirical owns
# samples first..stop-1.
SPREAD = record(kind="i8", a="f8", b="f8", c="f8", first="i8", stop="i8")
EXACT, LOGNORMAL, GAMMA, TRIANGULAR, EMPIRICAL = range(5)


def spread_arrays(*spreads: Spread | None) -> tuple[Array, Array]:
    """A SPREAD for each, and the values of those that are empirical."""
    rows = np.zeros(len(spreads), SPREAD)
    samples: list[float] = []
    for index, spread in enumerate(spreads):
        if spread is not None and spread.cv != 0:
            kind = 1 + ("lognormal", "gamma", "triangular", "empirical").index(spread.distribution)
            corners = spread.cv or spread.low or 0, spread.mode or 0, spread.high or 0
            rows[index] = kind, *corners, len(samples), len(samples) + len(spread.values)
            samples += spread.values
    return rows, np.array(samples, dtype=float)
