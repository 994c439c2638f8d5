"""Like components on several machines, each with too few failures to be fitted alone.

Each has a shape and a level of its own: its cumulative hazard at the kind's typical age of failure. Their logarithms
are normal about those of the kind. How far they scatter is not known, and is weighed by how well each scatter explains
all the histories. So a component keeps more of its own record where its likes clearly differ, and its interval allows
for their differing. All is summed on a grid.
"""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.optimize import brentq

from scenarios.equipment import LAW_KEYS
from shopworn.commands.fit.estimation.any_law import AnyLaw
from shopworn.commands.fit.estimation.estimate import Estimate
from shopworn.commands.fit.estimation.laws import LifeLaw
from shopworn.commands.fit.history import Array, History

# Standard deviations of log level and of log shape among like components. Each pair is as likely as any other.
LEVEL_SCATTERS = (0.3, 0.6, 0.9, 1.3, 1.8, 2.5)
SHAPE_SCATTERS = (0.15, 0.35)
# That of the kind's log shape about the usual one, before the log is read. A Weibull 2 then lies from 0.5 to 8.
SHAPE_DOUBT = 0.7
# The grid, in log shape about the usual one, and in log level about the one that suits the usual shape.
SHAPES, LEVELS = np.linspace(-2.1, 2.1, 57), np.linspace(-10.0, 6.0, 129)
# No log scale lies further than this from the log of the ages.
FARTHEST = 40.0
# Jeffreys's prior for a rate: a kind that never failed is taken to expect this many failures.
HALF_A_FAILURE = 0.5
TINY = 1e-300


def estimates_among_likes(histories: Sequence[History], law: LifeLaw, usual_shape: float) -> list[Estimate]:
    """One for each history. Its shape is the posterior median, and its limits are the posterior's 2.5 % points."""
    likelihoods = [AnyLaw(history, law) for history in histories]
    failures = sum(history.failures for history in histories)
    oldest = max(history.oldest for history in histories)
    with np.errstate(all="ignore"):
        centre = _log_scale_that_expects(max(failures, HALF_A_FAILURE), likelihoods, math.log(usual_shape), oldest)
        grid = _grid(law, usual_shape, centre, _typical_age(histories) or oldest)
        log_prior = np.broadcast_to(-((SHAPES[:, None] / SHAPE_DOUBT) ** 2) / 2, grid.shape[:2])
        points = grid.reshape(-1, 2)
        if not failures:
            expected = sum(likelihood.expected(points) for likelihood in likelihoods)
            log_prior = log_prior + HALF_A_FAILURE * np.log(np.clip(expected, TINY, 1.0)).reshape(log_prior.shape)
        surfaces = np.array([_scaled_to_1(likelihood(points)).reshape(log_prior.shape) for likelihood in likelihoods])
        posteriors = _posteriors(surfaces, log_prior).reshape(len(histories), -1)
        found = [
            _estimate(each, points, weights, oldest) for each, weights in zip(likelihoods, posteriors, strict=True)
        ]
    for estimate in found if not failures else ():
        estimate.limits[1, 1] = math.inf
    return found


def _typical_age(histories: Sequence[History]) -> float:
    """Of failure. 0 if there is none."""
    ages = np.concatenate([ages for history in histories for ages in (history.failure_age, history.brackets.high)])
    return float(np.exp(np.log(ages).mean())) if len(ages) else 0.0


def _grid(law: LifeLaw, usual_shape: float, log_scale: float, age: float) -> Array:
    """Log shape and log scale, by shape and level. `log_scale` is the one that suits the usual shape."""
    shapes = (usual_shape * np.exp(law.shape_stretch * SHAPES)).clip(*LAW_KEYS[law.name].shapes)[:, None]
    usual_level = law.cumulative_hazard(np.array(age), np.array(usual_shape), np.exp(log_scale)).clip(1e-9)
    log_scales = math.log(age) - np.log(law.age_at(usual_level * np.exp(LEVELS), shapes)).clip(-FARTHEST, FARTHEST)
    return np.stack(np.broadcast_arrays(np.log(shapes), log_scales), axis=-1)


def _scaled_to_1(log_values: Array) -> Array:
    log_values = np.where(np.isfinite(log_values), log_values, -np.inf)
    return np.exp(log_values - log_values.max())


def _posteriors(surfaces: Array, log_prior: Array) -> Array:
    """Of each component's own shape and level, from its likelihood and from what the others say of their kind."""
    from_others = np.zeros_like(surfaces)
    greatest = np.full((len(surfaces), 1, 1), -np.inf)
    for level_scatter, shape_scatter in product(LEVEL_SCATTERS, SHAPE_SCATTERS):
        by_level, by_shape = _scatter(LEVELS, level_scatter), _scatter(SHAPES, shape_scatter)
        evidence = np.log((by_shape @ surfaces @ by_level.T).clip(TINY))
        kind = log_prior + evidence.sum(axis=0) - evidence
        top = np.maximum(greatest, kind.max(axis=(1, 2), keepdims=True))
        from_others = from_others * np.exp(greatest - top) + by_shape.T @ _exp_or_0(kind - top) @ by_level
        greatest = top
    posteriors = surfaces * from_others.clip(TINY)
    return posteriors / posteriors.sum(axis=(1, 2), keepdims=True)


def _scatter(axis: Array, deviation: float) -> Array:
    """For each value of the kind, the chance of each value of a component."""
    chances = _exp_or_0(-(((axis - axis[:, None]) / deviation) ** 2) / 2)
    return chances / chances.sum(axis=1, keepdims=True)


def _exp_or_0(powers: Array) -> Array:
    """Products of numbers near the smallest are very slow, and count for nothing here."""
    return np.where(powers > -100, np.exp(powers), 0.0)


def _estimate(likelihood: AnyLaw, points: Array, weights: Array, oldest: float) -> Estimate:
    """The scale expects as many failures as the posterior does, so that a kind's add up to those of the log."""
    points, weights = points[(likely := weights > 1e-9)], weights[likely]
    (low_shape, log_shape, high_shape), (low_scale, log_scale, high_scale) = (_quantiles(x, weights) for x in points.T)
    if (expected := float(weights @ likelihood.expected(points))) > 0:
        log_scale = float(
            np.clip(_log_scale_that_expects(expected, [likelihood], log_shape, oldest), low_scale, high_scale)
        )
    theta = np.array([log_shape, log_scale])
    covariance = np.cov(points.T, aweights=weights, ddof=0)
    return Estimate(
        shape=math.exp(log_shape),
        scale=math.exp(log_scale),
        beta=np.zeros(0),
        limits=np.exp([[low_shape, high_shape], [low_scale, high_scale]]),
        covariance=(covariance + covariance.T) / 2,
        log_likelihood=float(likelihood(theta[None])[0]),
        constant_rate_log_likelihood=math.nan,
        expected=likelihood.expected_by_spell(theta),
        law=likelihood.law.name,
    )


def _quantiles(values: Array, weights: Array) -> list[float]:
    """At 2.5, 50 and 97.5 %, with each point's weight spread about it."""
    distinct, which = np.unique(values, return_inverse=True)
    shares = np.bincount(which, weights) / weights.sum()
    return list(np.interp([0.025, 0.5, 0.975], shares.cumsum() - shares / 2, distinct))


def _log_scale_that_expects(failures: float, likelihoods: Sequence[AnyLaw], log_shape: float, oldest: float) -> float:
    def excess(log_scale: float) -> float:
        expected = sum(likelihood.expected(np.array([[log_shape, log_scale]]))[0] for likelihood in likelihoods)
        return math.log(np.nan_to_num(expected, nan=1 / TINY).clip(TINY, 1 / TINY) / failures)

    low, high = math.log(oldest) - FARTHEST, math.log(oldest) + FARTHEST
    return low if excess(low) < 0 else high if excess(high) > 0 else brentq(excess, low, high, xtol=1e-8)
