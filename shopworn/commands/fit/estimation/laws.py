"""The laws of life as a likelihood needs them: for many shapes and scales at once, which broadcast against the ages."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from shopworn.commands.fit.history import Array

Formula = Callable[[Array, Array, Array], Array]  # of age, shape and scale


class LifeLaw(NamedTuple):
    """`steady_shape` is nearest to a constant failure rate, and `wearing_shape` is usual for a part that wears out.

    `shape_stretch` says how much further the log of its shape moves than a Weibull law's, for a like change.
    """

    name: str
    title: str
    cumulative_hazard: Formula
    log_hazard: Formula
    age_at: Callable[[Array, Array], Array]  # of a cumulative hazard and a shape, for a scale of 1
    steady_shape: float
    wearing_shape: float
    shape_stretch: float = 1.0


def _weibull_cumulative_hazard(age: Array, shape: Array, scale: Array) -> Array:
    return np.exp(shape * (np.log(age) - np.log(scale)))


def _weibull_log_hazard(age: Array, shape: Array, scale: Array) -> Array:
    return np.log(shape / scale) + (shape - 1) * (np.log(age) - np.log(scale))


def _weibull_age_at(hazard: Array, shape: Array) -> Array:
    return hazard ** (1 / shape)


def _lognormal_cumulative_hazard(age: Array, shape: Array, scale: Array) -> Array:
    return -special.log_ndtr((np.log(scale) - np.log(age)) / shape)


def _lognormal_log_hazard(age: Array, shape: Array, scale: Array) -> Array:
    deviations = (np.log(age) - np.log(scale)) / shape
    log_density = -(deviations**2) / 2 - np.log(age * shape * math.sqrt(2 * math.pi))
    return log_density - special.log_ndtr(-deviations)


def _lognormal_age_at(hazard: Array, shape: Array) -> Array:
    return np.exp(-shape * special.ndtri_exp(-hazard))


def _gamma_cumulative_hazard(age: Array, shape: Array, scale: Array) -> Array:
    size = age / scale
    hazard = -np.log(special.gammaincc(shape, size))
    if np.isfinite(hazard).all():
        return hazard
    # Where survival underflows, the start of its continued fraction serves.
    fraction = size + 1 - shape + (shape - 1) / (size + 3 - shape)
    return np.where(
        np.isfinite(hazard), hazard, size - shape * np.log(size) + special.gammaln(shape) + np.log(fraction)
    )


def _gamma_log_hazard(age: Array, shape: Array, scale: Array) -> Array:
    size = age / scale
    log_density = (shape - 1) * np.log(size) - size - special.gammaln(shape) - np.log(scale)
    return log_density + _gamma_cumulative_hazard(age, shape, scale)


def _gamma_age_at(hazard: Array, shape: Array) -> Array:
    """Where survival would underflow, the hazard is as good as 1."""
    within = np.minimum(hazard, 600.0)
    return special.gammainccinv(shape, np.exp(-within)) + hazard - within


WEIBULL = LifeLaw("weibull", "Weibull", _weibull_cumulative_hazard, _weibull_log_hazard, _weibull_age_at, 1.0, 2.0)
LOGNORMAL = LifeLaw(
    "lognormal", "lognormal", _lognormal_cumulative_hazard, _lognormal_log_hazard, _lognormal_age_at, 1.2, 0.6
)
GAMMA = LifeLaw("gamma", "gamma", _gamma_cumulative_hazard, _gamma_log_hazard, _gamma_age_at, 1.0, 3.5, 1.7)
LIFE_LAWS = {law.name: law for law in (WEIBULL, LOGNORMAL, GAMMA)}
DEGRADATION = "degradation"


def title_of(law: str) -> str:
    return LIFE_LAWS[law].title if law in LIFE_LAWS else law
