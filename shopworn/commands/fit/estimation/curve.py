"""The failures that were observed by age, beside those that a fit expects."""

from typing import NamedTuple

import numpy as np

from shopworn.commands.fit.estimation.climbing import Z
from shopworn.commands.fit.estimation.estimate import Estimate
from shopworn.commands.fit.estimation.laws import LIFE_LAWS, WEIBULL
from shopworn.commands.fit.history import Array, Brackets, History

GRID = 200
TURNBULL_ROUNDS = 300


class Curve(NamedTuple):
    """Values at each of `age`, which ascends from the youngest age watched and holds every failure's age.

    A failure that is known only to lie between two ages is shared among them as in Turnbull's estimate.
    """

    age: Array
    at_risk: Array  # the machines watched just before that age; one counts again after each PM
    failures: Array  # at that age
    observed: Array  # Nelson's estimate: the running sum of failures over machines at risk
    low: Array  # with `high`, a pointwise 95 % interval of `observed`, from its Poisson variance
    high: Array
    fitted: Array  # the same sum, of the failures that the fit expects under the logged conditions
    expected: Array  # the failures that the fit expects of all machines together, up to that age


def mean_cumulative_failures(history: History, fit: Estimate) -> Curve:
    brackets = history.brackets
    known = np.concatenate([history.start, history.stop, history.failure_age, brackets.low, brackets.high])
    age = np.unique(np.concatenate([np.linspace(known.min(), known.max(), GRID), known]))
    enters, leaves = np.searchsorted(age, history.start) + 1, np.searchsorted(age, history.stop) + 1
    at_risk = _covering(enters, leaves, np.ones(len(enters)), len(age)).astype(int)
    failures = np.bincount(np.searchsorted(age, history.failure_age), minlength=len(age))
    factors = np.exp(history.values @ fit.beta - (offset := (history.values @ fit.beta).max(initial=-np.inf)))
    mean_factor = _covering(enters, leaves, factors, len(age)) / at_risk.clip(1) * (at_risk > 0)
    if len(brackets.low):
        at_risk, failures = _with_brackets(age, at_risk, failures, brackets)
        mean_factor = np.where(mean_factor > 0, mean_factor, factors.mean() if len(factors) else 1.0)
    share = np.where(at_risk > 0, 1 / at_risk.clip(1e-9), 0.0)
    observed = (failures * share).cumsum()
    errors = np.sqrt((failures * share**2).cumsum()) / np.where(observed > 0, observed, 1.0)
    # A mere share of a failure is known no worse than a whole one.
    spread = np.exp(Z * errors.clip(max=1.0))

    # A Weibull law's scale only multiplies, and may be too far from the ages to work with.
    rescaled = fit.law == WEIBULL.name and not len(brackets.low)
    with np.errstate(divide="ignore"):
        hazard = LIFE_LAWS[fit.law].cumulative_hazard(
            age, np.array(fit.shape), np.array(age[-1] if rescaled else fit.scale)
        )
    expected = np.diff(hazard, prepend=hazard[0]) * at_risk * mean_factor
    expected *= fit.expected.sum() / max(expected.sum(), 1e-300) if rescaled else np.exp(offset if len(factors) else 0)
    fitted = (expected * share).cumsum()
    return Curve(age, at_risk, failures, observed, observed / spread, observed * spread, fitted, expected.cumsum())


def _covering(enters: Array, leaves: Array, weights: Array, size: int) -> Array:
    """For each place, the weight of the spans from `enters` up to before `leaves` that hold it."""
    changes = np.bincount(enters, weights, size + 1) - np.bincount(leaves, weights, size + 1)
    return changes.cumsum()[:-1].clip(0)


def _with_brackets(age: Array, at_risk: Array, failures: Array, brackets: Brackets) -> tuple[Array, Array]:
    """Each bracket's failure is shared among the ages in it by their chances, which it then helps to estimate."""
    pairs, counts = np.unique(np.searchsorted(age, [brackets.low, brackets.high]).T, axis=0, return_counts=True)
    lows, highs = pairs.T
    chances = np.zeros(len(age))
    chances[highs], chances[failures > 0] = 1 / (len(highs) + failures.sum() + 1), 1 / (len(highs) + failures.sum() + 1)
    for _ in range(TURNBULL_ROUNDS):
        survival = (1 - chances.clip(max=1 - 1e-6)).cumprod()
        before = np.r_[1.0, survival[:-1]]
        weights = counts / (survival[lows] - survival[highs]).clip(1e-12)
        held = _covering(lows + 1, highs + 1, weights, len(age))
        all_failures = failures + held * (before - survival)
        all_at_risk = at_risk + (
            held * before - _covering(lows + 1, highs + 1, weights * survival[highs], len(age))
        ).clip(0)
        chances = all_failures / all_at_risk.clip(1e-9)
    return all_at_risk.round(6), all_failures.round(6)


class Positions(NamedTuple):
    """The points of a probability plot."""

    age: Array
    hazard: Array  # cumulative; the share of new units that have failed by then is 1 - exp(-hazard)


def plotting_positions(history: History, curve: Curve) -> Positions:
    """Half way up each step of the observed curve; at its top where a step ends a bracket."""
    seen = curve.failures > 1e-3
    chances = (curve.failures[seen] / curve.at_risk[seen]).clip(max=1)
    if history.renews or len(history.brackets.low) or np.bincount(history.failed, minlength=1).max() <= 1:
        # Lives: Kaplan and Meier's estimate.
        after = (1 - chances).cumprod()
        survival = after if len(history.brackets.low) > len(history.failed) else (after + np.r_[1.0, after[:-1]]) / 2
        drawn = survival > 1e-6
        return Positions(curve.age[seen][drawn], -np.log(survival[drawn]))
    return Positions(curve.age[seen], curve.observed[seen] - curve.failures[seen] / curve.at_risk[seen] / 2)
