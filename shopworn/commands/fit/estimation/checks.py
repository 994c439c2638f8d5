"""A fit against its log: the curve of failures, and tests of wear, of like machines and of the power law."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from shopworn.commands.fit.estimation.estimate import Estimate, Z
from shopworn.commands.fit.history import Array, History

GRID = 200
AGE_BANDS = 5
LEAST_FOR_BANDS = 5 * AGE_BANDS


class Curve(NamedTuple):
    """Values at each of `age`, which ascends from the youngest age watched and holds every failure's age."""

    age: Array
    at_risk: Array  # the machines watched just before that age; one counts again after each PM
    failures: Array  # at that age
    observed: Array  # Nelson's estimate: the running sum of failures over machines at risk
    low: Array  # with `high`, a pointwise 95 % interval of `observed`, from its Poisson variance
    high: Array
    fitted: Array  # the same sum, of the failures that the fit expects under the logged conditions
    expected: Array  # the failures that the fit expects of all machines together, up to that age


def mean_cumulative_failures(history: History, fit: Estimate) -> Curve:
    grid = np.linspace(history.start.min(), history.stop.max(), GRID)
    age = np.unique(np.concatenate([grid, history.start, history.stop, history.failure_age]))
    enters, leaves = np.searchsorted(age, history.start) + 1, np.searchsorted(age, history.stop) + 1

    def watched(weights: Array) -> Array:
        changes = np.bincount(enters, weights, len(age) + 1) - np.bincount(leaves, weights, len(age) + 1)
        return changes.cumsum()[:-1].clip(0)

    at_risk = watched(np.ones(len(enters)))
    share = np.where(at_risk > 0, 1 / at_risk.clip(1), 0.0)
    failures = np.bincount(np.searchsorted(age, history.failure_age), minlength=len(age))
    observed = (failures * share).cumsum()
    factor = np.exp(Z * np.sqrt((failures * share**2).cumsum()) / np.where(observed > 0, observed, 1.0))

    exponent = history.values @ fit.beta
    rise = np.diff((age / age[-1]) ** fit.shape, prepend=(age[0] / age[-1]) ** fit.shape)
    expected = rise * watched(np.exp(exponent - exponent.max())) * (at_risk > 0)
    expected *= history.failures / max(expected.sum(), 1e-300)  # at the maximum, the fit expects what was seen
    return Curve(
        age,
        at_risk.astype(int),
        failures,
        observed,
        observed / factor,
        observed * factor,
        (expected * share).cumsum(),
        expected.cumsum(),
    )


class Check(NamedTuple):
    """A chi-squared statistic, and the chance of one as large if nothing is amiss."""

    statistic: float
    p_value: float


def trend(fit: Estimate) -> Check:
    """The likelihood-ratio test of a shape of 1. Unlike Laplace's test, it allows for the conditions."""
    statistic = max(0.0, 2 * (fit.log_likelihood - fit.constant_rate_log_likelihood))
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
