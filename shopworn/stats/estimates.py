"""Estimates with their 95 % intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from sim.arrays.shop import Array

ALPHA = 0.05
Z = float(special.ndtri(1 - ALPHA / 2))
# The two engines agree to this share of a cost, so a smaller difference is none.
ROUNDING = 1e-9
LEAST_IN_TAIL = 10
# An interval that hangs on rare events is taken to be too narrow by at most this factor.
TOO_NARROW_BY = 2.0


class Estimate(NamedTuple):
    """`low` and `high` are None where one replication gives no interval."""

    mean: float
    low: float | None
    high: float | None

    def scaled(self, factor: float) -> "Estimate":
        """In another unit. `factor` is above 0."""
        return Estimate(self.mean * factor, self.low and self.low * factor, self.high and self.high * factor)

    def negated(self) -> "Estimate":
        return Estimate(-self.mean, self.high and -self.high, self.low and -self.low)


# What a policy that cannot keep up has in place of a figure.
VOID = Estimate(math.nan, None, None)


def half_width(variance: float, count: int, alpha: float = ALPHA) -> float:
    """Of Student's interval; NaN for one observation."""
    return float(special.stdtrit(count - 1, 1 - alpha / 2) * math.sqrt(variance / count)) if count > 1 else math.nan


def of_mean(mean: float, variance: float, count: int, alpha: float = ALPHA) -> Estimate:
    half = half_width(variance, count, alpha)
    return Estimate(float(mean), *((None, None) if math.isnan(half) else (float(mean - half), float(mean + half))))


def of_values(values: Array) -> Estimate:
    return of_mean(values.mean(), values.var(ddof=1) if len(values) > 1 else math.nan, len(values))


def of_ratio(tops: Array, bottoms: Array) -> Estimate:
    """The ratio of two means over the same replications, by the delta method. The second must be above 0."""
    ratio = tops.mean() / bottoms.mean()
    return of_values(ratio + (tops - ratio * bottoms) / bottoms.mean())


def of_chance(share: float, count: int) -> Estimate:
    """Wilson's interval. A few hits or misses get a Poisson limit, after Brown, Cai and DasGupta (2001)."""
    share = min(1.0, max(0.0, float(share)))
    weight = Z**2 / count
    centre = (share + weight / 2) / (1 + weight)
    half = Z * math.sqrt(share * (1 - share) / count + weight / (4 * count)) / (1 + weight)
    low, high, few = centre - half, centre + half, range(1, 11 if count > 50 else 3)
    if (hits := round(share * count)) in few:
        low = min(low, float(special.gammaincinv(hits, ALPHA)) / count)
    if count - hits in few:
        high = max(high, 1 - float(special.gammaincinv(count - hits, ALPHA)) / count)
    return Estimate(share, min(share, max(0.0, low)), max(share, min(1.0, high)))


def of_quantile(ordered: Array, level: float) -> Estimate:
    """The least value that `level` of the sorted sample does not exceed, between two order statistics.

    A limit that lies beyond the sample is None.
    """
    count = len(ordered)
    spread = Z * math.sqrt(count * level * (1 - level))
    ranks = (_rank(count, level), math.floor(count * level - spread), math.ceil(count * level + spread) + 1)
    point, low, high = (float(ordered[rank - 1]) if 1 <= rank <= count else None for rank in ranks)
    return Estimate(float(ordered[0]) if point is None else point, low, high)


def shown_level(level: float, count: int) -> float:
    """`level`, if even the greatest of `count` values can be shown to bound that share of all, with 95 %.

    If not, it is the share that the sample's quantile is shown to bound: Clopper and Pearson's lower limit.
    """
    if count >= enough_for_level(level):
        return level
    rank = max(1, _rank(count, level))
    return min(level, float(special.betaincinv(rank, count - rank + 1, ALPHA)))


def enough_for_level(level: float) -> int:
    """The least count of values whose greatest bounds `level` of all, with 95 % (Wilks)."""
    return math.ceil(math.log(ALPHA) / math.log(level))


def of_cvar(ordered: Array, level: float) -> Estimate:
    """The mean of the worst `1 - level` of the sorted sample, as Rockafellar and Uryasev write it.

    That is a quantile plus a sum of a few excesses, which is skewed. So the upper limit is Fay and Feuer's for a
    weighted sum of Poisson counts: a gamma quantile, with room for one more excess as large as the largest.
    """
    cutoff = of_quantile(ordered, level).mean
    excesses = np.maximum(ordered - cutoff, 0.0) / (1 - level)
    student, largest = of_values(cutoff + excesses), excesses[-1] / len(ordered)
    if student.high is None or largest <= ROUNDING * abs(cutoff):
        return student
    mean, variance = excesses.mean() + largest, excesses.var(ddof=1) / len(ordered) + largest**2
    high = cutoff + special.gammaincinv(mean**2 / variance, 1 - ALPHA / 2) * variance / mean
    return student._replace(high=max(student.high, float(high)))


def over_samples(each: Sequence[Estimate]) -> Estimate:
    """The mean of a quantile or CVaR over independent samples.

    Each sample's figure is biased, and their mean as much. So the limits are Student's for the means of the samples'
    own limits.
    """
    lows = [estimate.mean if estimate.low is None else estimate.low for estimate in each]
    highs = [estimate.mean if estimate.high is None else estimate.high for estimate in each]
    mean = of_values(np.array([estimate.mean for estimate in each])).mean
    return Estimate(mean, of_values(np.array(lows)).low, of_values(np.array(highs)).high)


def thin_tail(ordered: Array, level: float) -> bool:
    """Whether the sorted sample varies, but too few values lie beyond its quantile for the interval of `of_cvar`."""
    noise = ROUNDING * abs(ordered[-1])
    beyond = np.count_nonzero(ordered > of_quantile(ordered, level).mean + noise)
    return bool(ordered[-1] - ordered[0] > noise and beyond < LEAST_IN_TAIL)


def enough_for_skew(variance: float, third_moment: float, size: float) -> int:
    """The count from which Student's interval can be trusted, by Cochran's rule: 25 times skewness squared.

    A variance that is only the rounding of values of this `size` is none.
    """
    if variance <= (ROUNDING * size) ** 2 or math.isnan(third_moment):
        return 0
    return math.ceil(25 * (third_moment / variance**1.5) ** 2)


def beyond_noise(enough: int, count: int) -> int:
    """`enough_for_skew` of `count` values, with their skewness less its standard error in normal samples.

    A handful of values look skewed by chance.
    """
    error = math.sqrt(6 * (count - 2) / ((count + 1) * (count + 3))) if count > 2 else math.inf
    return math.ceil(max(0.0, math.sqrt(enough) - 5 * error) ** 2)


def enough_values(values: Array) -> int:
    """`enough_for_skew` of values such as these."""
    deviations = values - values.mean()
    squares = deviations * deviations
    return enough_for_skew(squares.mean(), (squares * deviations).mean(), np.abs(values).max())


def skew_allowance(values: Array, count: int) -> float:
    """The share of its half-width by which Student's upper limit for `count` such values is too low (Johnson, 1978)."""
    deviations = values - values.mean()
    if (spread := math.sqrt((deviations**2).mean())) <= ROUNDING * np.abs(values).max():
        return 0.0
    skewness = max(0.0, float((deviations**3).mean()) / spread**3)
    return skewness * (2 * Z**2 + 1) / (6 * math.sqrt(count)) / Z


def too_skewed(values: Array, count: int) -> bool:
    """Whether `count` values such as these are too few for Student's interval."""
    return 1 < count < enough_values(values)


def may_be_nothing(amount: Estimate) -> bool:
    """Whether an amount that is above 0, but hangs on rare events, could be none after all."""
    return amount.low is None or amount.mean <= TOO_NARROW_BY * (amount.mean - amount.low)


def _rank(count: int, level: float) -> int:
    return math.ceil(count * level - 1e-9)
