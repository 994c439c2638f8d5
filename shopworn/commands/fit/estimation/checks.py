"""A fit against its log: tests of wear, of like machines and of the law."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from shopworn.commands.fit.estimation.climbing import bartlett_factor
from shopworn.commands.fit.estimation.curve import Curve
from shopworn.commands.fit.estimation.estimate import Estimate
from shopworn.commands.fit.history import History

AGE_BANDS = 5
LEAST_FOR_BANDS = 5 * AGE_BANDS


class Check(NamedTuple):
    """A chi-squared statistic, and the chance of one as large if nothing is amiss."""

    statistic: float
    p_value: float


def trend(history: History, fit: Estimate) -> Check:
    """The likelihood-ratio test of a Weibull shape of 1. Unlike Laplace's test, it allows for the conditions."""
    statistic = max(0.0, 2 * (fit.log_likelihood - fit.constant_rate_log_likelihood))
    statistic /= bartlett_factor(history.failures, history.complete_share)
    return Check(statistic, float(chdtrc(1, statistic)))


def machines_alike(history: History, fit: Estimate) -> Check | None:
    """Pearson's test of each machine's failures against those expected of it; None if counts cannot tell.

    Machines often expect less than one failure each, so the reference is a scaled chi-squared with the
    statistic's exact multinomial mean and variance.
    """
    expected = np.bincount(history.machine, fit.expected, len(history.machines))
    seen = np.bincount(history.failed, minlength=len(expected))
    # Machines that are each watched to their first failure cannot show that some fail more often.
    if seen.max() < 2:
        return None
    # A failure that ends the observation was bound to be there, and says nothing of the machine's rate.
    seen = (seen - history.cut_short).clip(0)
    # One that expects next to nothing would swamp the variance, and blind the test to all the others.
    used = expected > 0.01 * expected.mean()
    size, total = int(used.sum()), int(seen[used].sum())
    if size < 2 or total < 2:
        return None
    shares = expected[used] / expected[used].sum()
    statistic = float(((seen[used] - total * shares) ** 2 / (total * shares)).sum())
    variance = 2 * (size - 1) + ((1 / shares).sum() - size**2 - 2 * size + 2) / total
    stretch = variance / (2 * (size - 1))
    return Check(statistic, float(chdtrc((size - 1) / stretch, statistic / stretch)))


def law_suits(curve: Curve) -> Check | None:
    """Pearson's test over bands of age that each expect as many failures; None with too few failures or ages.

    No degree of freedom is taken off for the shape, so the test errs towards silence.
    """
    total = int(curve.failures.sum())
    if total < LEAST_FOR_BANDS or np.count_nonzero(curve.failures) < 2 * AGE_BANDS:
        return None
    band = (curve.expected / total * AGE_BANDS).astype(int).clip(0, AGE_BANDS - 1)
    seen, expected = np.bincount(band, curve.failures, AGE_BANDS), total / AGE_BANDS
    statistic = float(((seen - expected) ** 2).sum() / expected)
    return Check(statistic, float(chdtrc(AGE_BANDS - 1, statistic)))
