"""Mean cumulative failures by age: as observed, and as the fit has them."""

from typing import NamedTuple

import numpy as np

from shopworn.commands.fit.estimate import Estimate
from shopworn.commands.fit.history import Array, History
from shopworn.commands.fit.limits import Z

GRID = 200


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
