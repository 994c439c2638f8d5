"""Where a run's start has worn off, by MSER-5 (White, 1997; White, Cobb and Spratt, 2000)."""

import itertools

import numpy as np

from shopworn.stats.estimates import ROUNDING, of_mean
from sim.arrays.shop import Array

BATCH = 5
# A difference between two parts of a run counts if chance would give it less often than this.
CHANCE = 0.001


def mser(batches: Array, most: int) -> int:
    """How many of the first batches to cut, up to `most`, so that the rest's mean has the least standard error."""
    errors = [batches[cut:].var() / (len(batches) - cut) for cut in range(most + 1)]
    noise = (ROUNDING * np.abs(batches).max()) ** 2
    return next(cut for cut, error in enumerate(errors) if error <= min(errors) + noise)


def transient(series: Array) -> int:
    """The periods that MSER-5 cuts from the mean of `series`, (periods, replications). At most half of them.

    On a settled series MSER cuts at random. So a cut stands only if its later half clearly differs from the rest of the
    run; if not, a cut of up to half that length is sought.
    """
    batches = series[: len(series) // BATCH * BATCH].reshape(-1, BATCH, series.shape[1]).mean(axis=1)
    most = len(batches) // 2
    while cut := mser(batches.mean(axis=1), most):
        if differ(batches[cut // 2 : cut].mean(axis=0), batches[cut:].mean(axis=0)):
            break
        most = cut // 2
    return cut * BATCH


def relaxation(series: Array) -> float:
    """The periods for which `series`, (periods, replications), remembers its past: half its autocorrelation time.

    What all replications have in common is taken out, and so is each one's own level. For a queue near capacity this
    is the unit of time of its reflected Brownian motion (Whitt, 1989).
    """
    own = series - series.mean(axis=1, keepdims=True)
    own -= own.mean(axis=0)
    if (variance := float((own * own).sum())) <= own.size * (ROUNDING * np.abs(series).max()) ** 2:
        return 0.0
    correlations = (float((own[lag:] * own[:-lag]).sum()) / variance for lag in range(1, len(own)))
    return 0.5 + sum(itertools.takewhile(lambda correlation: correlation > 0, correlations))


def differ(first: Array, second: Array, chance: float = CHANCE) -> bool:
    """Whether two figures of the same replications clearly differ in their means."""
    if len(gaps := second - first) < 2 or abs(gaps.mean()) <= ROUNDING * np.abs(first).max():
        return False
    _, low, high = of_mean(gaps.mean(), gaps.var(ddof=1), len(gaps), chance)
    return low is not None and high is not None and not low <= 0 <= high
