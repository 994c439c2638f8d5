"""Tests of a fit: whether machines wear, whether they are alike, and whether a power law suits them."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from shopworn.commands.fit.curve import Curve
from shopworn.commands.fit.estimate import Estimate
from shopworn.commands.fit.history import History

AGE_BANDS = 5
LEAST_FOR_BANDS = 5 * AGE_BANDS


class Check(NamedTuple):
    """A chi-squared statistic, and the chance of one as large if nothing is amiss."""

    statistic: float
    p_value: float


def trend(fit: Estimate) -> Check:
    """The likelihood-ratio test of a shape of 1. Unlike Laplace's test, it allows for the conditions."""
    statistic = max(0.0, 2 * (fit.log_likelihood - fit.constant_rate_log_likelihood))
    return Check(statistic, float(chdtrc(1, statistic)))


def machines_alike(history: History, fit: Estimate) -> Check | None:
    """Pearson's test of each machine's failures against those expected of it; None for a single machine.

    Machines often expect less than one failure each, so the reference is a scaled chi-squared with the
    statistic's exact multinomial mean and variance.
    """
    expected = np.bincount(history.machine, fit.expected, len(history.machines))
    seen = np.bincount(history.failed, minlength=len(expected))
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


def power_law_suits(curve: Curve) -> Check | None:
    """Pearson's test over bands of age that each expect as many failures; None with too few failures.

    No degree of freedom is taken off for the shape, so the test errs towards silence.
    """
    total = int(curve.failures.sum())
    if total < LEAST_FOR_BANDS:
        return None
    band = (curve.expected / total * AGE_BANDS).astype(int).clip(0, AGE_BANDS - 1)
    seen, expected = np.bincount(band, curve.failures, AGE_BANDS), total / AGE_BANDS
    statistic = float(((seen - expected) ** 2).sum() / expected)
    return Check(statistic, float(chdtrc(AGE_BANDS - 1, statistic)))
