"""Newton's method on a log-likelihood, and the search for the limits of a profile-likelihood interval."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from shopworn.commands.fit.history import Array

Z = 1.959963984540054  # the normal quantile of a two-sided 95 % interval
# A curvature below this, for each failure and with conditions scaled to a range of 1, is no curvature.
FLAT = 1e-10
MOST_STEPS = 200
# In small samples of complete lives, the deviance exceeds its chi-squared mean by about this over their number.
EXCESS_DEVIANCE = 1.8


class Local(Protocol):
    """A log-likelihood near the parameters `theta`. `information` is minus its Hessian."""

    @property
    def theta(self) -> Array: ...
    @property
    def value(self) -> float: ...
    @property
    def gradient(self) -> Array: ...
    @property
    def information(self) -> Array: ...


P = TypeVar("P", bound=Local)


def climb(surface: Callable[[Array], P | None], point: P, held: int | None = None, enough: float = 1e-22) -> P:
    """Newton's method with halved steps, until a step would gain under `enough`. `theta[held]` stays."""
    free = np.array([index for index in range(len(point.theta)) if index != held], dtype=int)
    for _ in range(MOST_STEPS if len(free) else 0):
        curvatures, axes = np.linalg.eigh(point.information[free][:, free])
        step = np.zeros(len(point.theta))
        step[free] = axes @ (axes.T @ point.gradient[free] / np.abs(curvatures).clip(FLAT / 100))
        gain = step @ point.gradient
        if gain < enough:
            break
        # Near the top a gain is lost in rounding, and the full step is right.
        slack = 1e-13 * (1 + abs(point.value))
        for halvings in range(80):
            trial = surface(point.theta + step / 2**halvings)
            if trial is not None and trial.value >= point.value + gain / 2**halvings / 4 - slack:
                break
        else:
            break
        # Derivatives by differences may promise a gain that never comes.
        stalled, point = halvings > 0 and trial.value - point.value < enough, trial
        if stalled:
            break
    return point


def bartlett_factor(failures: int, complete_share: float = 1.0) -> float:
    """What a deviance is divided by to be chi-squared, where `complete_share` of the lives end in a failure.

    The excess vanishes where none does. Between the two ends, the root errs towards wider intervals.
    """
    return 1 + EXCESS_DEVIANCE * math.sqrt(complete_share) / failures


def reach(
    profile: Callable[[P, float], P | None], best: P, weight: float, error: float, farthest: float, within: float = 1e-5
) -> float:
    """How far, towards the sign of `error`, the root of the deviance reaches Z. It is nearly linear.

    `profile` climbs from a point with the parameter shifted. `weight` turns a value into a log-likelihood.
    """
    side, inside, outside, start = math.copysign(1, error), 0.0, math.inf, best
    last, distance = (0.0, 0.0), min(Z * abs(error), 3.0)
    for _ in range(100):
        point = profile(start, side * distance)
        root = math.sqrt(max(0.0, 2 * weight * (best.value - point.value))) if point else math.inf
        if abs(root - Z) < within:
            break
        if point and root < Z:
            inside, start = distance, point
        else:
            outside = distance
        if inside > farthest:
            return side * math.inf
        slope, last = (root - last[1]) / (distance - last[0]), (distance, root)
        distance += (Z - root) / slope if 0 < slope < math.inf else math.inf
        if not inside < distance < min(outside, 3 * last[0]):
            distance = (inside + outside) / 2 if outside < math.inf else 3 * inside
        if outside - inside < 1e-7 * within * inside:
            break
    return side * distance


class Slope(NamedTuple):
    theta: Array
    value: float
    gradient: Array
    information: Array


class Surface:
    """A log-likelihood with no derivatives of its own, which are taken by differences.

    `function` takes a row of parameters for each of many points, which are logarithms or of like size. `count` is the
    number of observations, and a `Slope` is for one of them. A `rough` function is itself an approximation.
    """

    # A parameter's limit that lies further than this from its estimate is no limit.
    FARTHEST = 20.0
    # A maximum whose parameters have a standard error above this is a plateau.
    VAGUEST = 30.0

    def __init__(self, function: Callable[[Array], Array], size: int, count: int, rough: bool = False) -> None:
        step, self._enough = (3e-4, 1e-6 / count) if rough else (1e-4, 1e-12)
        self._function, self._count, self._step = function, count, step
        self._pairs = np.array(list(combinations(range(size), 2)))
        axes = np.eye(size)
        ahead = np.vstack([axes, axes[self._pairs].sum(axis=1)])
        self._stencil = step * np.vstack([np.zeros(size), ahead, -ahead])

    def at(self, theta: Array) -> Slope | None:
        """None where the likelihood is as good as 0."""
        with np.errstate(all="ignore"):
            values = self._function(theta + self._stencil) / self._count
        if not (np.abs(values) < 1e100).all():
            return None
        size, (ahead, behind), (first, second) = len(theta), np.split(values[1:], 2), self._pairs.T
        bends = (2 * values[0] - ahead - behind) / self._step**2
        information = np.diag(bends[:size])
        information[first, second] = information[second, first] = (bends[size:] - bends[first] - bends[second]) / 2
        return Slope(theta, float(values[0]), (ahead - behind)[:size] / (2 * self._step), information)

    def top(self, start: Array) -> Slope | None:
        """The maximum that is reached from `start`. None if there is only a plateau or an endless rise."""
        if (point := self.at(start)) is None:
            return None
        best = climb(self.at, point, enough=self._enough)
        if np.linalg.eigvalsh(best.information)[0] * self._count < self.VAGUEST**-2:
            return None
        left_to_gain = self._count * best.gradient @ np.linalg.solve(best.information, best.gradient)
        return best if left_to_gain < 1e-3 else None

    def total(self, point: Slope) -> float:
        return self._count * point.value

    def covariance(self, best: Slope) -> Array:
        inverse = np.linalg.inv(best.information) / self._count
        return (inverse + inverse.T) / 2

    def limits(self, best: Slope, factor: float, indices: range) -> Array:
        """Low and high of the 95 % interval of each of these parameters. `factor` is Bartlett's."""
        covariance = self.covariance(best)

        def both(index: int) -> list[float]:
            ridge = covariance[index] / covariance[index, index]

            def holding(start: Slope, shift: float) -> Slope | None:
                move = best.theta[index] + shift - start.theta[index]
                ways = (self.at(start.theta + move * way) for way in (ridge, np.eye(len(ridge))[index]))
                point = max(filter(None, ways), key=lambda point: point.value, default=None)
                return point and climb(self.at, point, index, 1e-4 / self._count)

            error, weight = math.sqrt(covariance[index, index]), self._count / factor
            shifts = (reach(holding, best, weight, side * error, self.FARTHEST, 1e-3) for side in (-1, 1))
            return [best.theta[index] + shift for shift in shifts]

        return np.array([both(index) for index in indices])
