"""Times as the whole numbers that CP-SAT takes."""

import math

import numpy as np

from sim.arrays.shop import Array

# The grid is the coarsest power of ten that holds every time exactly, with at most so many steps to the horizon.
MOST_STEPS = 1e6


class Grid:
    """A time that is on the grid but for its binary rounding is rounded neither down nor up. None is negative."""

    def __init__(self, times: Array, horizon: float, largest: float) -> None:
        """`times` are those of the shop, and `largest` is the most that a time or a workload can be."""
        self.scale = _steps_per_unit(times, largest)
        self.horizon = self.down(horizon) + 1

    def down(self, time: float) -> int:
        return math.floor(time * self.scale * (1 + 1e-12))

    def up(self, time: float) -> int:
        return math.ceil(time * self.scale * (1 - 1e-12))

    def length(self, time: float) -> int:
        """Rounded down, and cut short just beyond the horizon."""
        return min(self.down(time), self.horizon + 1)


def _steps_per_unit(times: Array, horizon: float) -> float:
    finest = math.floor(math.log10(MOST_STEPS / max(horizon, 1e-9)))
    for power in range(min(0, finest), finest):
        scaled = times * 10.0**power
        if np.allclose(scaled, np.round(scaled), rtol=1e-12, atol=0):
            return 10.0**power
    return 10.0**finest
