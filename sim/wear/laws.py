"""The laws of a component's life. Each is a small object, and the rest of the code knows only `Law`.

Ages and hazards may be numbers or arrays. All are under no conditions.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from scenarios.equipment import LAW_KEYS, Component
from sim.jit.records import Array

# A survival of 0 has no finite hazard, so it stands for this share of the last one above 0.
LAST_SURVIVORS = 1e-3
STEPS_IN_A_LIFE = 100
# The cumulative hazards at which a curve has its points. Survival at the last is near the smallest number.
_CURVE_HAZARDS = np.concatenate([np.geomspace(1e-9, 1e-2, 256, endpoint=False), np.geomspace(1e-2, 690, 1791)])
# Gauss-Legendre nodes over the logarithm of the cumulative hazard, for the moments of a life.
_LOG_HAZARDS = (-36.0, 5.5)
_NODES = 600


def _special() -> Any:
    from scipy import special

    return special


class Law(ABC):
    """The distribution of the age at which a new component first fails."""

    @abstractmethod
    def cumulative_hazard(self, age: Any) -> Any:
        """The expected failures from new to `age`, under minimal repair."""

    @abstractmethod
    def age_at(self, cumulative_hazard: Any) -> Any:
        """The inverse of `cumulative_hazard`."""

    def survival(self, age: Any) -> Any:
        return np.exp(-self.cumulative_hazard(age))

    def hazard(self, age: Any) -> Any:
        """The failure rate just after `age`."""
        span = 1e-6 * np.maximum(age, 1e-3 * self.median)
        return (self.cumulative_hazard(age + span) - self.cumulative_hazard(age)) / span

    @cached_property
    def median(self) -> float:
        return float(self.age_at(math.log(2)))

    @cached_property
    def characteristic_life(self) -> float:
        """The age by which 63 % have failed, which is a Weibull law's scale."""
        return float(self.age_at(1.0))

    @cached_property
    def mean(self) -> float:
        return self._moment(1)

    @cached_property
    def deviation(self) -> float:
        return math.sqrt(max(self._moment(2) - self.mean**2, 0.0))

    @cached_property
    def as_weibull(self) -> "Weibull":
        """The Weibull law with the same mean and deviation. For a law under which some never fail, a rough one."""
        if isinstance(self, Weibull):
            return self
        with np.errstate(invalid="ignore"):
            is_finite = math.isfinite(self.mean)
        return Weibull.like(self.mean, self.deviation) if is_finite else Weibull(1.0, float(self.curve[0][-1]))

    @cached_property
    def curve(self) -> tuple[Array, Array]:
        """Ages from 0 and their cumulative hazards, between which the hazard may be taken as constant."""
        ages = np.concatenate([[0.0], self.age_at(_CURVE_HAZARDS)])
        ages, firsts = np.unique(ages, return_index=True)
        return ages, np.concatenate([[0.0], _CURVE_HAZARDS])[firsts]

    def _moment(self, power: int) -> float:
        """A life is `age_at` of a unit exponential."""
        nodes, weights = _quadrature()
        return float(np.sum(weights * np.exp(-nodes) * self.age_at(nodes) ** power))


@lru_cache(maxsize=1)
def _quadrature() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    low, high = _LOG_HAZARDS
    hazards = np.exp(low + (high - low) * (nodes + 1) / 2)
    return hazards, weights * hazards * (high - low) / 2


@dataclass(frozen=True)
class ShapeAndScale(Law):
    """A law with SciPy's two parameters, which can be matched to any mean and deviation."""

    shape: float
    scale: float

    @classmethod
    @abstractmethod
    def like(cls, mean: float, deviation: float) -> Self: ...


class Weibull(ShapeAndScale):
    def cumulative_hazard(self, age: Any) -> Any:
        return (age / self.scale) ** self.shape

    def age_at(self, cumulative_hazard: Any) -> Any:
        return self.scale * cumulative_hazard ** (1 / self.shape)

    def hazard(self, age: Any) -> Any:
        with np.errstate(divide="ignore"):
            return self.shape / self.scale * np.power(age / self.scale, self.shape - 1.0)

    def _moment(self, power: int) -> float:
        return self.scale**power * math.gamma(1 + power / self.shape)

    @classmethod
    def like(cls, mean: float, deviation: float) -> Self:
        from scipy.optimize import brentq

        def excess_spread(shape: float) -> float:
            return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p((deviation / mean) ** 2)

        low, high = LAW_KEYS["weibull"].shapes
        shape = high if excess_spread(high) > 0 else low if excess_spread(low) < 0 else brentq(excess_spread, low, high)
        return cls(shape, mean / math.gamma(1 + 1 / shape))


class Lognormal(ShapeAndScale):
    def cumulative_hazard(self, age: Any) -> Any:
        with np.errstate(divide="ignore"):
            return -_special().log_ndtr(-np.log(age / self.scale) / self.shape)

    def age_at(self, cumulative_hazard: Any) -> Any:
        return self.scale * np.exp(-self.shape * _special().ndtri_exp(-cumulative_hazard))

    def _moment(self, power: int) -> float:
        return self.scale**power * math.exp((power * self.shape) ** 2 / 2)

    @classmethod
    def like(cls, mean: float, deviation: float) -> Self:
        variance = math.log1p((deviation / mean) ** 2)
        return cls(math.sqrt(variance), mean * math.exp(-variance / 2))


class Gamma(ShapeAndScale):
    def cumulative_hazard(self, age: Any) -> Any:
        special, size = _special(), np.asarray(age) / self.scale
        near = _hazard_of(special.gammainc(self.shape, size), special.gammaincc(self.shape, size))
        # Where survival underflows, the first term of its asymptotic series serves.
        with np.errstate(divide="ignore", invalid="ignore"):
            far = size - (self.shape - 1) * np.log(size) + math.lgamma(self.shape) + np.log1p((1 - self.shape) / size)
        return np.where(np.isfinite(near), near, far)[()]

    def age_at(self, cumulative_hazard: Any) -> Any:
        special, hazard = _special(), np.asarray(cumulative_hazard, dtype=float)
        last = _CURVE_HAZARDS[-1]
        early = special.gammaincinv(self.shape, -np.expm1(-hazard))
        late = special.gammainccinv(self.shape, np.exp(-np.minimum(hazard, last))) + np.maximum(hazard - last, 0)
        return self.scale * np.where(hazard < 1, early, late)[()]

    def _moment(self, power: int) -> float:
        return self.scale**power * math.prod(self.shape + order for order in range(power))

    @classmethod
    def like(cls, mean: float, deviation: float) -> Self:
        return cls((mean / deviation) ** 2, deviation**2 / mean)


@dataclass(frozen=True)
class Table(Law):
    """The hazard is constant between points, and stays as it last was."""

    ages: tuple[float, ...]
    survival_at_ages: tuple[float, ...]

    @cached_property
    def curve(self) -> tuple[Array, Array]:
        points = {0.0: 1.0}
        for age, survival in zip(self.ages, self.survival_at_ages, strict=True):
            points[age] = survival or LAST_SURVIVORS * min(points.values())
            if not survival:
                break
        return np.array(list(points), dtype=float), -np.log(list(points.values()))

    def cumulative_hazard(self, age: Any) -> Any:
        ages, hazards = self.curve
        return np.interp(age, ages, hazards) + self._last_hazard * np.maximum(age - ages[-1], 0.0)

    def age_at(self, cumulative_hazard: Any) -> Any:
        ages, hazards = self.curve
        after = np.clip(np.searchsorted(hazards, cumulative_hazard), 1, len(ages) - 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (cumulative_hazard - hazards[after - 1]) / (hazards[after] - hazards[after - 1])
        return ages[after - 1] + np.where(np.isnan(share), 0.0, share) * (ages[after] - ages[after - 1])

    @property
    def _last_hazard(self) -> float:
        ages, hazards = self.curve
        return float((hazards[-1] - hazards[-2]) / (ages[-1] - ages[-2]))


@dataclass(frozen=True)
class Degradation(Law):
    """The age at which a gamma process first reaches `fails_at`. A repair renews it, so it is never minimal."""

    shape: float
    scale: float
    fails_at: float

    def cumulative_hazard(self, age: Any) -> Any:
        special, gained, limit = _special(), self.shape * np.asarray(age, dtype=float), self.fails_at / self.scale
        hazard = _hazard_of(special.gammaincc(gained, limit), special.gammainc(gained, limit))
        # Where survival underflows, the first term of its series serves.
        far = special.gammaln(gained + 1) + limit - gained * math.log(limit)
        return np.where(gained > 0, np.where(np.isfinite(hazard), hazard, far), 0.0)[()]

    def age_at(self, cumulative_hazard: Any) -> Any:
        typical = (self.fails_at / self.scale + 1) / self.shape
        low, high = (np.full(np.shape(cumulative_hazard), math.log(typical) + reach) for reach in (-40.0, 15.0))
        for _ in range(56):
            middle = (low + high) / 2
            short = self.cumulative_hazard(np.exp(middle)) < cumulative_hazard
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(np.asarray(cumulative_hazard) > 0, np.exp(high), 0.0)[()]

    @property
    def usual_step(self) -> float:
        return self.mean / STEPS_IN_A_LIFE


def _hazard_of(failed: Any, surviving: Any) -> Any:
    """The cumulative hazard, from whichever of the two shares is the more exact."""
    with np.errstate(divide="ignore"):
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(surviving))


LAWS: dict[str, type[Law]] = {
    "weibull": Weibull,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "table": Table,
    "degradation": Degradation,
}


def law_of(component: Component) -> Law:
    return _law(component.law, *(getattr(component, key) for key in LAW_KEYS[component.law].needed))


@lru_cache(maxsize=4096)
def _law(name: str, *parameters: Any) -> Law:
    """Like components share one object, and so what it has worked out."""
    return LAWS[name](*parameters)


def with_law(component: Component, name: str) -> Component:
    """The component under another law of shape and scale, with the same mean life and deviation."""
    old, kind = law_of(component), LAWS[name]
    if not issubclass(kind, ShapeAndScale):
        raise ValueError(f"a mean and a deviation do not determine the law {name}")
    if name == component.law:
        return component
    new, keys = kind.like(old.mean, old.deviation), LAW_KEYS[component.law]
    changes: dict[str, Any] = {key: getattr(Component, key) for key in (*keys.needed, *keys.optional)}
    if component.degrades:
        changes |= {"pm_restores": 1.0, "repair_restores": 1.0, "state": replace(component.state, reading=None)}
    changes |= {"law": name, "shape": new.shape, "scale": new.scale}
    return replace(component, **changes)


def with_longer_life(component: Component, factor: float) -> Component:
    """The component with each age of its law multiplied by `factor`."""
    if component.law == "table":
        return replace(component, ages=tuple(age * factor for age in component.ages))
    assert component.shape is not None and component.scale is not None
    if component.degrades:
        return replace(component, shape=component.shape / factor, step=component.step and component.step * factor)
    return replace(component, scale=component.scale * factor)
