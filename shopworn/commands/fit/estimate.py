"""The maximum-likelihood estimate from a history, or the reason why there is none."""

import math
from typing import NamedTuple

import numpy as np

from shopworn.commands.fit.history import Array, History
from shopworn.commands.fit.likelihood import FLAT, Likelihood, Point, climb
from shopworn.commands.fit.limits import limits
from shopworn.text import counted, listed

# The range of shapes that a scenario allows.
LEAST_SHAPE, GREATEST_SHAPE = 0.05, 50.0


class NoEstimateError(Exception):
    """The history does not determine the parameters."""

    def __init__(self, cause: str, mend: str) -> None:
        super().__init__(cause, mend)
        self.cause, self.mend = cause, mend


class Estimate(NamedTuple):
    shape: float
    scale: float
    beta: Array
    limits: Array  # low and high of the shape, the scale and each beta
    covariance: Array  # of log shape, log scale and beta: the inverse of the observed information
    log_likelihood: float
    constant_rate_log_likelihood: float  # the greatest with the shape held at 1
    expected: Array  # the failures expected in each spell


def estimate(history: History) -> Estimate:
    """Raises `NoEstimateError` if the likelihood has no maximum, or none that a scenario could hold."""
    _require_information(history)
    likelihood = Likelihood(history)
    start = likelihood.at(np.r_[1.0, np.zeros(len(history.conditions))])
    assert start is not None
    best = climb(likelihood.at, start)
    _require_maximum(history, best)

    shape, log_oldest = float(best.theta[0]), math.log(likelihood.oldest)
    log_scale = log_oldest + likelihood.log_excess(best, log_oldest)[0] / shape
    if abs(log_scale - log_oldest) > 200:
        cause = "the conditions are so far from 0 that the scale at conditions of 0 is no usable number"
        raise NoEstimateError(cause, "Give each condition as a difference from normal running")
    covariance = _covariance(likelihood, best, log_scale)
    return Estimate(
        shape,
        math.exp(log_scale),
        best.theta[1:] / likelihood.width,
        limits(likelihood, best, log_scale, np.sqrt(np.diag(covariance))),
        covariance,
        likelihood.total(best),
        likelihood.total(climb(likelihood.at, start, held=0)),
        history.failures * best.shares,
    )


def _covariance(likelihood: Likelihood, best: Point, log_scale: float) -> Array:
    """The log of the total hazard has variance 1 / failures, and is uncorrelated with shape and beta."""
    shape, size = best.theta[0], len(best.theta) + 1
    inner, jacobian = np.zeros((2, size, size))
    inner[0, 0], inner[1:, 1:] = 1.0, np.linalg.inv(best.information)
    jacobian[0, 1] = 1 / shape
    jacobian[1] = np.r_[-1.0, likelihood.log_excess(best, log_scale)[1]] / shape
    jacobian[2:, 2:] = np.diag(1 / likelihood.width)
    covariance = jacobian @ inner @ jacobian.T / likelihood.count
    return (covariance + covariance.T) / 2


def _require_information(history: History) -> None:
    least = 3 + len(history.conditions)
    if history.failures < least:
        verb = "is" if history.failures == 1 else "are"
        cause = f"there {verb} {counted(history.failures, 'failure')}, and a fit needs at least {least}"
        raise NoEstimateError(cause, "Pool more machines, or use a longer log")
    if not history.conditions:
        return
    width = np.ptp(history.values, axis=0)
    if (constant := width <= 1e-12 * np.abs(history.values).max(axis=0).clip(1e-30)).any():
        name = history.conditions[int(constant.argmax())]
        cause = f"{name!r} never changes, so its effect cannot be told from the scale"
        raise NoEstimateError(cause, "Leave it out of --conditions, or pool machines that differ in it")
    scaled = (history.values - history.values.mean(axis=0)) / width
    spreads, axes = np.linalg.eigh(scaled.T @ scaled)
    if spreads[0] < 1e-9 * spreads[-1]:
        names = _named(history, np.abs(axes[:, 0]) > 1e-3)
        cause = f"{names} move in lockstep, so their effects cannot be told apart"
        raise NoEstimateError(cause, "Leave one of them out of --conditions")


def _require_maximum(history: History, point: Point) -> None:
    curvatures, axes = np.linalg.eigh(point.information)
    flat = curvatures < FLAT
    settled = not flat.any() and point.gradient @ np.linalg.solve(point.information, point.gradient) < 1e-12
    if not settled and history.conditions and abs(point.theta[0]) <= GREATEST_SHAPE:
        # Along a flat direction, the coefficients that have run away are the large ones.
        loose = np.abs(axes[1:, flat if flat.any() else [0]]).max(axis=1) * np.abs(point.theta[1:])
        names = _named(history, loose >= loose.max() / 10)
        cause = f"the effect of {names} has no finite estimate, as every failure came at one extreme"
        mend = "Leave it out of --conditions, merge its rare values, or use a longer log"
        raise NoEstimateError(cause, mend)
    if point.theta[0] < LEAST_SHAPE:
        cause = f"failures thin out with age faster than any shape of {LEAST_SHAPE} or more allows"
        raise NoEstimateError(cause, "Check that the times are ages, and when each machine was watched")
    if not settled or point.theta[0] > GREATEST_SHAPE:
        cause = f"the failures are bunched at the oldest ages seen, so the shape is above {GREATEST_SHAPE:g}"
        mend = "Check that times count from when a machine was new, and that each has its end of observation"
        raise NoEstimateError(cause, mend)


def _named(history: History, which: Array) -> str:
    return listed([repr(name) for name, chosen in zip(history.conditions, which, strict=True) if chosen])
