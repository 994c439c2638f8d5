"""The failures that a component is expected to have while it runs, for any law and any kind of repair.

A span is the time in which the machine ages; repairs are no part of it. Spans and ages may be arrays.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np

from scenarios.equipment import Component
from scenarios.shop import Scenario
from sim.jit.records import Array
from sim.wear.laws import Law, law_of

# Where repairs restore, ages are followed in steps of a life over the first number, for so many lives. Failures go on
# at their last rate after that.
STEPS_IN_A_LIFE, LIVES = 40, 8
# An age beyond this many lives is taken as that, since the first failure then comes at once.
OLDEST_LIVES = 12
# Less than exp(-this) of a kind survives, which adds nothing to its mean life.
NEGLIGIBLE_HAZARD = 40.0
_NODES, _WEIGHTS = (each / 2 for each in np.polynomial.legendre.leggauss(96))


@dataclass(frozen=True)
class Duty:
    """How a machine is run: the shop's rules of wear, and the multiplier of its conditions."""

    multiplier: float = 1.0
    alpha: float = 1.0
    aft: bool = False
    kijima: int = 2
    horizon: float | None = None  # over which a cost that never settles is averaged; by default, a few lives

    @classmethod
    def of(cls, scenario: Scenario, multiplier: float = 1.0) -> Self:
        wear, horizon = scenario.wear, scenario.demand.horizon if scenario.demand else None
        return cls(multiplier, wear.alpha, wear.model == "aft", wear.kijima, horizon)


class Course(NamedTuple):
    """By the age gained from some start, with no PM."""

    gained: Array
    later_failures: Array  # expected, beyond the first
    mean_ages: Array


@dataclass(frozen=True)
class Failing:
    """A component under a duty. It gains `speed` of age in a unit of time, and fails at `weight` times its hazard."""

    law: Law
    speed: float
    weight: float
    repair_restores: float
    kijima: int

    @classmethod
    def of(cls, component: Component, duty: Duty) -> "Failing":
        strain, law = duty.multiplier**component.exposure, law_of(component)
        if component.degrades:
            return _failing(law, duty.alpha * strain or 1.0, float(duty.alpha > 0), 1.0, 2)
        speed, weight = (strain, duty.alpha) if duty.aft else (1.0, duty.alpha * strain)
        restores = 0.0 if has_constant_hazard(component) else component.repair_restores or 0.0
        return _failing(law, speed, weight, restores, duty.kijima)

    @cached_property
    def life(self) -> float:
        """The age by which a new one has gathered a hazard of 1, or else the last that its law tells of."""
        age = float(self.law.age_at(1 / self.weight)) if self.weight else math.inf
        return age if 0 < age < math.inf else float(self.law.curve[0][-1])

    def hazard(self, start: Any, gained: Any) -> Any:
        """Gathered from the age `start`, over the age `gained`, if it does not fail."""
        with np.errstate(over="ignore", invalid="ignore"):
            end, began = (self.law.cumulative_hazard(np.asarray(age, float)) for age in (start + gained, start))
            return np.nan_to_num(self.weight * (end - began), nan=np.inf if self.weight else 0.0)

    def failures(self, start: float, gained: Any) -> Any:
        """Expected from the age `start`, over the running in which it would gain the age `gained`."""
        hazard = self.hazard(start, gained)
        if not self.repair_restores:
            return hazard
        course = self.course(min(start, OLDEST_LIVES * self.life))
        beyond = np.maximum(gained - course.gained[-1], 0.0) * self._last_rate(course, start)
        return -np.expm1(-hazard) + np.interp(gained, course.gained, course.later_failures) + beyond

    @cached_property
    def settled_rate(self) -> float:
        """The failures for each unit of age gained, in the long run with no PM, where repairs restore."""
        if self.repair_restores < 1:
            return self._last_rate(self.course(0.0), 0.0)
        return float(1 / self.mean_stay(0.0, math.inf)) if self.weight else 0.0

    def mean_stay(self, start: Any, gained: Any) -> Any:
        """The age that it is expected to gain from `start` before it fails, counting at most `gained`."""
        start = np.asarray(start, float)
        with np.errstate(over="ignore", invalid="ignore"):
            last = self.law.age_at(self.law.cumulative_hazard(start) + NEGLIGIBLE_HAZARD / (self.weight or math.nan))
        gained = np.fmin(gained, np.maximum(last - start, 0.0))
        gained = np.where(np.isfinite(gained), gained, LIVES * self.life / np.finfo(float).eps)
        # The nodes crowd towards the start, where a law with a long tail has most of its lives.
        shares = _NODES + 0.5
        survival = np.exp(-self.hazard(start[..., None], gained[..., None] * shares**2))
        return gained * (survival @ (2 * shares * _WEIGHTS))

    def course(self, start: float) -> Course:
        return _course(self, start)

    def _last_rate(self, course: Course, start: float) -> float:
        if self.repair_restores == 1 and (self.kijima == 2 or not start):
            return self.settled_rate
        half = len(course.gained) // 2
        failures = course.later_failures[[half, -1]] - np.expm1(-self.hazard(start, course.gained[[half, -1]]))
        return float((failures[1] - failures[0]) / (course.gained[-1] - course.gained[half]))


# Like components share one object, and so what it has worked out.
_failing = lru_cache(maxsize=4096)(Failing)


@lru_cache(maxsize=4096)
def _course(failing: Failing, start: float) -> Course:
    """Follow the distribution of its age step by step. A failure falls in the middle of its step."""
    step, count, kept = failing.life / STEPS_IN_A_LIFE, STEPS_IN_A_LIFE * LIVES, 1 - failing.repair_restores
    below = math.ceil(start / step)
    ages = np.maximum(start + step * np.arange(-below, count + 2), 0.0)
    fails, fails_again = -np.expm1(-failing.hazard(ages, step)), failing.hazard(ages, step / 2)
    shares, failures, mean_ages = np.zeros(len(ages)), np.zeros(count + 1), np.full(count + 1, start)
    shares[below] = 1.0

    def places(repaired: Any) -> tuple[Array, Array, Array]:
        """Where a repaired one is at the end of the step: a row, its share in the next, and its failures by then."""
        place = np.interp(repaired + step / 2, ages, np.arange(len(ages)))
        row = np.minimum(place.astype(int), len(ages) - 2)
        return row, place - row, 1 + np.interp(repaired, ages, np.minimum(fails_again, 1.0))

    # Under Kijima's type I the age after a repair depends only on the time, and under type II only on the age.
    by_time = failing.kijima == 1
    rows, spills, counts = places(
        start + kept * step * (np.arange(count) + 0.5) if by_time else kept * (ages + step / 2)
    )
    for number in range(count):
        failed = shares * fails
        shares = np.concatenate([[0.0], (shares - failed)[:-1]])
        if by_time:
            total, row = failed.sum(), rows[number]
            shares[row : row + 2] += total * (1 - spills[number]), total * spills[number]
            failures[number + 1] = total * counts[number]
        else:
            spilt = failed * spills
            shares += np.bincount(rows, failed - spilt, len(ages)) + np.bincount(rows + 1, spilt, len(ages))
            failures[number + 1] = failed @ counts
        mean_ages[number + 1] = shares @ ages
    gained = step * np.arange(count + 1)
    return Course(gained, np.cumsum(failures) + np.expm1(-failing.hazard(start, gained)), mean_ages)


def has_constant_hazard(component: Component) -> bool:
    return component.law in ("weibull", "gamma") and component.shape == 1


def wears_without_end(component: Component) -> bool:
    """Whether its hazard goes on rising at any age."""
    return component.law == "weibull" and (component.shape or 0.0) > 1


def expected_failures(component: Component, span: Any, duty: Duty, age: float | None = None) -> Any:
    """In `span` with no PM, from `age` or else from its own. It is one of `Scenario.components_of`."""
    failing = Failing.of(component, duty)
    return failing.failures(component.age if age is None else age, failing.speed * np.asarray(span, float))
