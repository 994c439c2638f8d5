"""The maximum-likelihood estimate from a history with its 95 % limits, or the reason why there is none."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from scenarios.equipment import LAW_KEYS
from scenarios.errors import InputError
from shopworn.commands.fit.estimation.any_law import AnyLaw
from shopworn.commands.fit.estimation.climbing import FLAT, Surface, bartlett_factor, climb, reach
from shopworn.commands.fit.estimation.laws import WEIBULL, LifeLaw
from shopworn.commands.fit.estimation.power_law import Likelihood, Point
from shopworn.commands.fit.history import Array, History
from shopworn.text import counted, listed

LEAST_FAILURES = 3
# The range of shapes that a scenario allows.
LEAST_SHAPE, GREATEST_SHAPE = LAW_KEYS[WEIBULL.name].shapes
# A limit further than this from the estimate, in log shape, log scale or scaled beta, is no limit.
FARTHEST = 400.0


class Estimate(NamedTuple):
    shape: float
    scale: float
    beta: Array
    limits: Array  # low and high of the shape, the scale and each beta
    covariance: Array  # of log shape, log scale and beta: the inverse of the observed information
    log_likelihood: float
    constant_rate_log_likelihood: float  # the greatest with the shape held at 1, of a Weibull law
    expected: Array  # the failures expected in each spell
    law: str = WEIBULL.name
    fails_at: float | None = None  # of a degradation law, with the deviation of its readings
    noise: float = 0.0

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Of two laws, the one with the lower is the better."""
        return 2 * len(self.covariance) - 2 * self.log_likelihood


def estimate(history: History, law: LifeLaw = WEIBULL, with_limits: bool = True) -> Estimate:
    """Raises `InputError` if the likelihood has no maximum, or none that a scenario could hold."""
    _require_information(history)
    if law is WEIBULL and not len(history.brackets.low):
        return _of_power_law(history, with_limits)
    return _of_any_law(history, law, with_limits)


def _of_any_law(history: History, law: LifeLaw, with_limits: bool) -> Estimate:
    likelihood, size, brackets = AnyLaw(history, law), 2 + len(history.conditions), history.brackets
    surface = Surface(likelihood, size, history.failures)
    mean_life = (history.exposure + (brackets.high - brackets.low).sum() / 2) / history.failures
    start = np.r_[0.0, math.log(mean_life), np.zeros(size - 2)]
    best, (least, greatest) = surface.top(start), LAW_KEYS[law.name].shapes
    if best is None or not least <= math.exp(best.theta[0]) <= greatest:
        cause = f"the ages of failure determine no {law.title} law"
        raise InputError.one("", cause, "Use data with failures at more ages than these, or another --law")
    units = np.r_[1.0, 1.0, likelihood.width]
    limits = np.full((size, 2), math.nan)
    if with_limits:
        limits = surface.limits(best, bartlett_factor(history.failures, history.complete_share), range(size))
    steady = surface.at(start) if law is WEIBULL else None
    with np.errstate(all="ignore"):
        expected = likelihood.expected_by_spell(best.theta)
    return Estimate(
        math.exp(best.theta[0]),
        math.exp(best.theta[1]),
        best.theta[2:] / likelihood.width,
        np.vstack([np.exp(limits[:2]), limits[2:] / likelihood.width[:, None]]),
        surface.covariance(best) / np.outer(units, units),
        surface.total(best),
        surface.total(climb(surface.at, steady, held=0, enough=1e-12)) if steady else math.nan,
        expected,
        law.name,
    )


def _of_power_law(history: History, with_limits: bool) -> Estimate:
    likelihood = Likelihood(history)
    start = likelihood.at(np.r_[1.0, np.zeros(len(history.conditions))])
    assert start is not None
    best = climb(likelihood.at, start)
    _require_maximum(history, best)

    shape, log_oldest = float(best.theta[0]), math.log(likelihood.oldest)
    log_scale = log_oldest + likelihood.log_excess(best, log_oldest)[0] / shape
    if abs(log_scale - log_oldest) > 200:
        cause = "the conditions are so far from 0 that the scale at conditions of 0 is no usable number"
        raise InputError.one("", cause, "Give each condition as a difference from normal running")
    covariance = _covariance(likelihood, best, log_scale)
    limits, factor = np.full((len(covariance), 2), math.nan), bartlett_factor(history.failures, history.complete_share)
    if with_limits:
        limits = _limits(likelihood, best, log_scale, np.sqrt(np.diag(covariance)), factor)
    return Estimate(
        shape,
        math.exp(log_scale),
        best.theta[1:] / likelihood.width,
        limits,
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


def _limits(likelihood: Likelihood, best: Point, log_scale: float, errors: Array, factor: float) -> Array:
    """Low and high of the shape, the scale and each beta. `errors` are of log shape, log scale and beta.

    They bound the values that a likelihood-ratio test at 5 % would not reject, with Bartlett's `factor`. That
    keeps close to 95 % with few failures, where the estimate plus or minus 1.96 standard errors does not. A limit that
    the history does not set is 0 or infinite.
    """
    enough = 1e-8 / likelihood.count

    def holding(index: int, start: Point, shift: float) -> Point | None:
        theta = start.theta.copy()
        theta[index] = best.theta[index] + shift if index else best.theta[0] * math.exp(max(shift, -30))
        point = likelihood.at(theta)
        return point and climb(likelihood.at, point, index, enough)

    def holding_scale(start: Point, shift: float) -> Point | None:
        surface = partial(likelihood.at_scale, log_scale=log_scale + shift)
        # Smaller shapes and betas tame a start at which the hazard overflows.
        points = (surface(start.theta / 2**halvings) for halvings in range(60))
        point = next(filter(None, points), None)
        return point and climb(surface, point, None, enough)

    def both(profile: Callable[[Point, float], Point | None], error: float) -> Array:
        return np.array([reach(profile, best, likelihood.count / factor, side * error, FARTHEST) for side in (-1, 1)])

    rows = [best.theta[0] * np.exp(both(partial(holding, 0), errors[0]))]
    rows.append(np.exp(log_scale + both(holding_scale, errors[1])))
    for index, width in enumerate(likelihood.width, 1):
        rows.append((best.theta[index] + both(partial(holding, index), errors[index + 1] * width)) / width)
    return np.array(rows)


def _require_information(history: History) -> None:
    least = LEAST_FAILURES + len(history.conditions)
    if history.failures < least:
        verb = "is" if history.failures == 1 else "are"
        cause = f"there {verb} {counted(history.failures, 'failure')}, and a fit needs at least {least}"
        raise InputError.one("", cause, "Pool more machines, or use a longer log")
    if not history.conditions:
        return
    width = np.ptp(values := history.all_values, axis=0)
    if (constant := width <= 1e-12 * np.abs(values).max(axis=0).clip(1e-30)).any():
        name = history.conditions[int(constant.argmax())]
        cause = f"{name!r} never changes, so its effect cannot be told from the scale"
        raise InputError.one("", cause, "Leave it out of --conditions, or pool machines that differ in it")
    scaled = (values - values.mean(axis=0)) / width
    spreads, axes = np.linalg.eigh(scaled.T @ scaled)
    if spreads[0] < 1e-9 * spreads[-1]:
        names = _named(history, np.abs(axes[:, 0]) > 1e-3)
        cause = f"{names} move in lockstep, so their effects cannot be told apart"
        raise InputError.one("", cause, "Leave one of them out of --conditions")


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
        raise InputError.one("", cause, mend)
    if 2 * history.start.min() > history.stop.max() and not LEAST_SHAPE <= point.theta[0] <= GREATEST_SHAPE:
        cause = "machines were watched over too narrow a band of ages to show how the failure rate changes with age"
        raise InputError.one("", cause, "Use a longer log, or one with younger machines or with their PMs")
    if point.theta[0] < LEAST_SHAPE:
        cause = f"failures thin out with age faster than any shape of {LEAST_SHAPE} or more allows"
        raise InputError.one("", cause, "Check that the times are ages, and when each machine was watched")
    if not settled or point.theta[0] > GREATEST_SHAPE:
        cause = f"the failures are bunched at the oldest ages seen, so the shape is above {GREATEST_SHAPE:g}"
        mend = (
            "If times do not count from when machines were new, as years do not, give that time with --installed. "
            "Check too that each machine has its end of observation"
        )
        raise InputError.one("", cause, mend)


def _named(history: History, which: Array) -> str:
    return listed([repr(name) for name, chosen in zip(history.conditions, which, strict=True) if chosen])
