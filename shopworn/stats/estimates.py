"""Estimates with their 95 % intervals."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from sim.arrays import Array

ALPHA = 0.05
Z = float(special.ndtri(1 - ALPHA / 2))


class Estimate(NamedTuple):
    """`low` and `high` are None where one replication gives no interval."""

    mean: float
    low: float | None
    high: float | None


def half_width(variance: float, count: int, alpha: float = ALPHA) -> float:
    """Of Student's interval; NaN for one observation."""
    return float(special.stdtrit(count - 1, 1 - alpha / 2) * math.sqrt(variance / count)) if count > 1 else math.nan


def of_mean(mean: float, variance: float, count: int, alpha: float = ALPHA) -> Estimate:
    half = half_width(variance, count, alpha)
    return Estimate(float(mean), *((None, None) if math.isnan(half) else (float(mean - half), float(mean + half))))


def of_values(values: Array) -> Estimate:
    return of_mean(values.mean(), values.var(ddof=1) if len(values) > 1 else math.nan, len(values))


def of_chance(share: float, count: int) -> Estimate:
    """Wilson's interval."""
    share = min(1.0, max(0.0, float(share)))
    weight = Z**2 / count
    centre = (share + weight / 2) / (1 + weight)
    half = Z * math.sqrt(share * (1 - share) / count + weight / (4 * count)) / (1 + weight)
    return Estimate(share, min(share, max(0.0, centre - half)), max(share, min(1.0, centre + half)))


def of_quantile(ordered: Array, level: float) -> Estimate:
    """The least value that `level` of the sorted sample does not exceed, between two order statistics.

    A limit that lies beyond the sample is None.
    """
    count = len(ordered)
    spread = Z * math.sqrt(count * level * (1 - level))
    ranks = (math.ceil(count * level - 1e-9), math.floor(count * level - spread), math.ceil(count * level + spread) + 1)
    point, low, high = (float(ordered[rank - 1]) if 1 <= rank <= count else None for rank in ranks)
    return Estimate(float(ordered[0]) if point is None else point, low, high)


def of_cvar(ordered: Array, level: float) -> Estimate:
    """The mean of the worst `1 - level` of the sorted sample, as Rockafellar and Uryasev write it."""
    cutoff = of_quantile(ordered, level).mean
    return of_values(cutoff + np.maximum(ordered - cutoff, 0.0) / (1 - level))
