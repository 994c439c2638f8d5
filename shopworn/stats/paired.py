"""Differences between systems run on common random numbers, corrected for how many are looked at."""

import math
from collections.abc import Sequence

from scipy import special

from shopworn.stats.estimates import ALPHA, ROUNDING, Estimate, enough_for_skew, half_width, of_mean
from shopworn.stats.tally import Tally


def difference(tally: Tally, metric: int, a: int, b: int, family: int = 1) -> Estimate:
    """System `a` less system `b`. The intervals of `family` such differences all hold with 95 % (Bonferroni).

    A system that cannot keep up has infinite means. It is dearer than any other for certain, and level with its like.
    """
    if any(unbounded := [math.isinf(tally.means[system, metric]) for system in (a, b)]):
        gap = 0.0 if all(unbounded) else math.inf if unbounded[0] else -math.inf
        return Estimate(gap, gap, gap)
    mean, variance = float(tally.means[a, metric] - tally.means[b, metric]), tally.difference_variance(a, b)
    if abs(mean) <= ROUNDING * abs(tally.means[a, metric]) and variance <= ROUNDING * tally.variances[a, metric]:
        return Estimate(0.0, 0.0, 0.0)
    return of_mean(mean, variance, tally.count, ALPHA / family)


def share_saved(tally: Tally, metric: int, a: int, b: int, family: int = 1) -> Estimate | None:
    """`difference` as a share of the mean of `a`, by the delta method. None if that is 0."""
    if not (whole := float(tally.means[a, metric])):
        return None
    kept, products = float(tally.means[b, metric]) / whole, tally.products
    summed = products[b, b] - 2 * kept * products[a, b] + kept**2 * products[a, a]
    return of_mean(1 - kept, max(0.0, summed) / (tally.count - 1 or math.nan) / whole**2, tally.count, ALPHA / family)


def too_skewed(tally: Tally, a: int, b: int) -> bool:
    """Whether the difference of two systems hangs on so few replications that its interval may be too narrow."""
    if math.isinf(tally.means[a, 0] + tally.means[b, 0]):
        return False
    count = tally.count
    variance = tally.difference_variance(a, b) * (count - 1) / count
    # A spread this far below the systems' own leaves only rounding in the sum of cubes.
    if count < 2 or variance <= ROUNDING * tally.products[a, a] / count:
        return False
    return count < enough_for_skew(variance, third_moment(tally, a, b), abs(tally.means[a]).max())


def third_moment(tally: Tally, a: int, b: int) -> float:
    """Of system `a` less system `b`, about its mean."""
    cubes = tally.mixed_cubes
    return float(cubes[a, a] - 3 * cubes[a, b] + 3 * cubes[b, a] - cubes[b, b]) / tally.count


def greatest(estimates: Sequence[Estimate], count: int, family: int) -> Estimate:
    """The greatest of several means, from the Student's interval of each over `count` replications.

    The greatest of noisy means tends to be too high, so the lower limit is corrected for `family` of them. The upper
    limit needs no correction: it fails only if that of the truly greatest does.
    """
    if (mean := max(estimate.mean for estimate in estimates)) == math.inf:
        return Estimate(mean, mean, mean)
    estimates = [estimate for estimate in estimates if estimate.mean > -math.inf]
    halves = [(estimate.mean, estimate.high - estimate.mean) for estimate in estimates if estimate.high is not None]
    if len(halves) < len(estimates):
        return Estimate(mean, None, None)
    wider = half_width(1, count, ALPHA / family) / half_width(1, count) if count > 1 else 1.0
    return Estimate(mean, max(at - wider * half for at, half in halves), max(at + half for at, half in halves))


def regret(tallies: Sequence[Tally], metric: int, system: int, among: Sequence[int]) -> Estimate:
    """The most that `system` costs above any of `among`, in any tally. All systems' lower limits hold together."""
    gaps = [difference(tally, metric, system, other) for tally in tallies for other in among if other != system]
    pairs = max(1, math.comb(len(among), 2))
    return greatest([Estimate(0.0, 0.0, 0.0), *gaps], tallies[0].count, pairs * len(tallies))


def excludes_zero(estimate: Estimate) -> bool:
    return estimate.low is not None and estimate.high is not None and not estimate.low <= 0 <= estimate.high


def ranking(tally: Tally, metric: int) -> list[int]:
    """The systems, cheapest first. Systems that differ only by rounding keep their order."""
    means = tally.means[:, metric].tolist()
    levelled = [min(m for m in means if math.isclose(m, mean, rel_tol=ROUNDING)) for mean in means]
    return sorted(range(len(means)), key=levelled.__getitem__)


def family_size(systems: int, with_best: bool) -> int:
    """The comparisons whose intervals hold together: those with the best of so many systems, or all pairs."""
    return max(1, systems - 1 if with_best else math.comb(systems, 2))


def p_value(tally: Tally, metric: int, a: int, b: int, family: int) -> float:
    """Of the paired t-test, with Bonferroni's correction."""
    gap, variance = difference(tally, metric, a, b), tally.difference_variance(a, b)
    if gap.low is None or gap.mean == 0:
        return 1.0
    t = abs(gap.mean) / math.sqrt(variance / tally.count) if variance else math.inf
    return min(1.0, 2 * family * float(special.stdtr(tally.count - 1, -t)))


def pairing_gain(tally: Tally, metric: int, a: int, b: int) -> float | None:
    """The variance of the difference on independent draws, over that on common ones. None if it has none."""
    apart, together = float(tally.variances[a, metric] + tally.variances[b, metric]), tally.difference_variance(a, b)
    return apart / together if together > ROUNDING * apart else None
