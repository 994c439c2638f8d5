"""Differences between systems run on common random numbers, corrected for how many are looked at."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from scipy import special

from shopworn.stats.estimates import ALPHA, Estimate, of_mean
from shopworn.stats.tally import Tally

# The two engines agree to this share of a cost, so a smaller difference is none.
ROUNDING = 1e-9


def difference(tally: Tally, metric: int, a: int, b: int, family: int = 1) -> Estimate:
    """System `a` less system `b`. The intervals of `family` such differences all hold with 95 % (Bonferroni)."""
    mean, variance = float(tally.means[a, metric] - tally.means[b, metric]), tally.difference_variance(a, b)
    if abs(mean) <= ROUNDING * abs(tally.means[a, metric]) and variance <= ROUNDING * tally.variances[a, metric]:
        return Estimate(0.0, 0.0, 0.0)
    return of_mean(mean, variance, tally.count, ALPHA / family)


def excludes_zero(estimate: Estimate) -> bool:
    return estimate.low is not None and estimate.high is not None and not estimate.low <= 0 <= estimate.high


def ranking(tally: Tally, metric: int) -> list[int]:
    """The systems, cheapest first. Systems that differ only by rounding keep their order."""
    means = tally.means[:, metric]
    levelled = [min(m for m in means if abs(m - mean) <= ROUNDING * abs(mean)) for mean in means]
    return sorted(range(len(means)), key=levelled.__getitem__)


def all_pairs(tally: Tally, metric: int, names: Sequence[str]) -> list[dict[str, Any]]:
    """Every pair, the cheaper system `first`. `mean` is what `second` costs more."""
    pairs = list(itertools.combinations(ranking(tally, metric), 2))
    rows = []
    for a, b in pairs:
        gap, variance = difference(tally, metric, b, a, len(pairs)), tally.difference_variance(a, b)
        if gap.low is None or gap.mean == 0:
            p_value = 1.0
        else:
            t = abs(gap.mean) / math.sqrt(variance / tally.count) if variance else math.inf
            p_value = min(1.0, 2 * len(pairs) * float(special.stdtr(tally.count - 1, -t)))
        apart = float(tally.variances[a, metric] + tally.variances[b, metric])
        rows.append(
            {"first": names[a], "second": names[b], **gap._asdict(), "p_value": p_value}
            | {
                "different": excludes_zero(gap),
                "pairing_gain": apart / variance if variance > ROUNDING * apart else None,
            }
        )
    return rows
