"""The paper's optimal PM interval (Eqs. 16 to 18) under changing conditions, exactly, for kernels.

It holds for a Weibull law with minimal repairs and PMs that renew; any other machine has such a law as its
`outline.timing_law`. The cycle is cut into pieces of constant conditions. Within one, the slope of
`a * cost rate - b * availability` changes sign at most once for any a, b >= 0 and shape above 1. So the global minimum
is the best of one candidate for each piece, whatever kinks lie between them.
"""

import math
from typing import Any

from sim.jit import inner_kernel
from sim.jit.records import Array, record

# From `elapsed` to `until` in the cycle, starting at `age`, `level` and `hazard`, and ending at `last_level`.
PIECE = record(elapsed="f8", until="f8", age="f8", level="f8", last_level="f8", hazard="f8", speed="f8", weight="f8")
# No PM is worth waiting for this many failures.
MOST_HAZARD = 1e9
# Shorter than this share of the scale, an interval is 0: a PM before every operation.
SHORTEST = 1e-9
PRECISION = 1e-10


@inner_kernel
def best_interval(machine: Any, rules: Any, pieces: Array) -> float:
    """`machine` is a MACHINE. Infinite where no PM is useful."""
    useless = machine.shape <= 1 or rules.alpha == 0 or machine.pm_restores == 0
    if useless or machine.repair_cost + machine.repair_time == 0:
        return math.inf
    best_availability = -_minimum(machine, pieces, 0.0, 1.0)[1]
    # With free PMs or free repairs the best cost rate is 0, Eq. 16 is undefined, and availability decides.
    priced = machine.pm_cost > 0 and machine.repair_cost > 0
    a = 1 / _minimum(machine, pieces, 1.0, 0.0)[1] if priced else 0.0
    interval = _minimum(machine, pieces, a, 1 / best_availability)[0]
    return 0.0 if interval <= 2 * SHORTEST * machine.scale else interval


@inner_kernel
def _minimum(machine: Any, pieces: Array, a: float, b: float) -> tuple[float, float]:
    """Where `a * cost rate - b * availability` is least, and its value there."""
    best_time, best = math.inf, math.inf
    for index in range(len(pieces)):
        piece = pieces[index]
        low = max(piece.elapsed, SHORTEST * machine.scale)
        high = piece.until if piece.until < math.inf else low + machine.scale
        value, slope, hazard = _at(machine, piece, high, a, b)
        while piece.until == math.inf and slope < 0 and hazard < MOST_HAZARD:
            low, high = high, 2 * high
            value, slope, hazard = _at(machine, piece, high, a, b)
        if slope < 0:
            time = piece.until
        else:
            value, slope, _ = _at(machine, piece, low, a, b)
            while slope < 0 and high - low > PRECISION * high:
                middle_value, middle_slope, _ = _at(machine, piece, (low + high) / 2, a, b)
                if middle_slope < 0:
                    low, value = (low + high) / 2, middle_value
                else:
                    high = (low + high) / 2
            time = low
        if value < best:
            best_time, best = time, value
    return best_time, best


@inner_kernel
def _at(machine: Any, piece: Any, time: float, a: float, b: float) -> tuple[float, float, float]:
    """The objective at `time` in the cycle, a number with the sign of its slope, and the hazard by then."""
    age = piece.age + piece.speed * (time - piece.elapsed)
    if time == piece.elapsed:
        level = piece.level
    elif time == piece.until:
        level = piece.last_level
    else:
        level = (age / machine.scale) ** machine.shape
    hazard = piece.hazard + piece.weight * (level - piece.level)
    rate = piece.weight * piece.speed * machine.shape * level / age
    length = time + machine.pm_time + machine.repair_time * hazard
    gain = a * (machine.pm_cost + machine.repair_cost * hazard) - b * time
    slope = (a * machine.repair_cost * rate - b) * (time + machine.pm_time) + b * time
    slope -= a * (machine.pm_cost * (1 + machine.repair_time * rate) + machine.repair_cost * hazard)
    slope += b * machine.repair_time * (time * rate - hazard)
    return gain / length, slope, hazard
