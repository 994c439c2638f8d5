"""The log-likelihood of the hazard of Eq. 14 under minimal repair.

The log of the failure rate is `c + (shape - 1) * log(age) + beta . conditions`, which is linear in
(c, shape, beta). So the log-likelihood is concave in them: a maximum is unique, Newton's method reaches it
from any start, and where there is none the flat direction names the cause. `c` is solved for in closed form.
"""

import math
from typing import NamedTuple

import numpy as np

from shopworn.commands.fit.history import Array, History


class Point(NamedTuple):
    """The log-likelihood at `theta`, which is (shape, scaled beta): for each failure, up to a constant."""

    theta: Array
    value: float
    gradient: Array
    information: Array  # minus the Hessian
    log_total: float  # the log of the hazard of all spells at c = 0
    shares: Array  # each spell's share of that hazard
    mean: Array  # of (log age, conditions), weighted by hazard


class Likelihood:
    """Ages are divided by the oldest, and conditions scaled to a range of 1, so units do not matter."""

    def __init__(self, history: History) -> None:
        self.count, self.oldest = history.failures, float(history.stop.max())
        self.centre, self.width = np.median(history.values, axis=0), np.ptp(history.values, axis=0)
        self.observed = np.r_[
            np.log(history.failure_age / self.oldest).mean(),
            ((history.failure_values - self.centre) / self.width).mean(axis=0),
        ]
        self._values = (history.values - self.centre) / self.width
        self._new = np.flatnonzero(history.start == 0)
        self._top = np.log(history.stop / self.oldest)
        start = np.where(history.start == 0, history.stop / 2, history.start)
        self._half = np.log1p((history.stop - start) / start) / 2

    def total(self, point: Point) -> float:
        """The whole log-likelihood, in the log's own time unit."""
        return float(self.count * (point.value + math.log(self.count / self.oldest) - 1 - self.observed[0]))

    def at(self, theta: Array) -> Point | None:
        """With the best scale for `theta`. None where the hazard is infinite."""
        if theta[0] <= 0 and len(self._new):
            return None
        log_mass, log_age, variance = self._moments(theta[0])
        log_mass += self._values @ theta[1:]
        weights = np.exp(log_mass - (greatest := log_mass.max()))
        shares = weights / (total := weights.sum())
        terms = np.column_stack([log_age, self._values])
        terms -= (mean := shares @ terms)
        information = (terms.T * shares) @ terms
        information[0, 0] += shares @ variance
        log_total = greatest + math.log(total)
        value = theta @ self.observed - log_total
        return Point(theta, value, self.observed - mean, information, log_total, shares, mean)

    def log_excess(self, point: Point, log_scale: float) -> tuple[float, Array]:
        """The log of the failures expected with this scale over those seen, and its gradient in `theta`."""
        shape = point.theta[0]
        origin = np.concatenate([[math.log(self.oldest) - log_scale], self.centre / self.width])
        gradient = point.mean + origin
        gradient[0] += 1 / shape
        return math.log(shape / self.count) + point.theta @ origin + point.log_total, gradient

    def at_scale(self, theta: Array, log_scale: float) -> Point | None:
        """With the scale held. None where the likelihood is as good as 0."""
        point = self.at(theta) if theta[0] > 0 else None
        if point is None:
            return None
        excess, slope = self.log_excess(point, log_scale)
        if excess > 50:
            return None
        ratio = math.exp(excess)
        information = ratio * (point.information + np.outer(slope, slope))
        information[0, 0] += (1 - ratio) / theta[0] ** 2
        value, gradient = point.value + excess - ratio + 1, point.gradient + (1 - ratio) * slope
        return point._replace(value=value, gradient=gradient, information=information)

    def _moments(self, shape: float) -> tuple[Array, Array, Array]:
        """For each spell, under the weight age^(shape - 1): its log mass, and log age's mean and variance.

        Log age is a truncated exponential. Its closed forms cancel badly in a short spell, hence the series.
        """
        y = shape * self._half
        square = y * y
        small = square < 1e-4
        size = np.where(small, 1.0, np.abs(y))
        tail = -np.expm1(-2 * size)
        log_sinhc = np.where(small, square * (1 / 6 - square / 180), size + np.log(tail / (2 * size)))
        langevin = np.where(small, y * (1 / 3 - square / 45), np.sign(y) * (2 / tail - 1 - 1 / size))
        slope = np.where(small, 1 / 3 - square / 15, 1 / size**2 - 4 * (1 - tail) / tail**2)
        middle = self._top - self._half
        log_mass = shape * middle + np.log(2 * self._half) + log_sinhc
        mean, variance = middle + self._half * langevin, self._half**2 * slope
        if len(new := self._new):
            log_mass[new] = shape * self._top[new] - math.log(shape)
            mean[new], variance[new] = self._top[new] - 1 / shape, 1 / shape**2
        return log_mass, mean, variance
