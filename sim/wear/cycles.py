"""What a PM at a fixed interval costs in the long run, and the best interval (Eqs. 16 to 18).

A cycle runs from one PM to the next. Its interval is in the time in which the machine ages. Where a PM covers just one
component, a replacement starts the interval anew (age replacement); otherwise PMs keep their rhythm whatever fails.
Inspections, and waits for spares, crews or jobs, are left to the simulation.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from scenarios.equipment import Component, ComponentState
from scenarios.shop import Scenario
from sim.jit.records import Array
from sim.wear.failures import NEGLIGIBLE_HAZARD, Duty, Failing

# Intervals are sought between these multiples of the components' lives. One at the lower end is 0.
SHORTEST_LIVES, LONGEST_LIVES = 1e-7, 30.0
# The search takes so many intervals at first, and then closes in on the best with so many more in each round.
FIRST_POINTS, CLOSER_POINTS, ROUNDS = 400, 101, 3
# Fewer rounds find the least loss, which is flat.
ROUGH_ROUNDS = 1
# A PM that saves less than this share is not worth having.
LEAST_SAVING = 1e-4
# With no horizon, a cost that never settles is averaged over so many lives, at so many moments.
HORIZON_LIVES, MOMENTS = 5.0, 24
# Where both PMs and repairs restore in part, cycles are worked out from these ages, in lives, and interpolated.
STARTS = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1.2, 1.6, 2.2, 3, 4.5])


class Cycle(NamedTuple):
    """The means of one cycle. For an array of intervals, each has that array's shape."""

    failures: Array  # by component first
    running: Any  # the time in which the machine ages
    down: Any
    cost: Any

    @property
    def cost_rate(self) -> Any:
        """For each unit of open time."""
        return self.cost / (self.running + self.down)

    @property
    def availability(self) -> Any:
        return self.running / (self.running + self.down)


@dataclass(frozen=True)
class Cycles:
    """The cycles of a PM that covers the components `covered`, while the `others` fail and are repaired beside them.

    The components are as `Scenario.components_of` gives them. Their present ages do not count.
    """

    covered: tuple[Component, ...]
    others: tuple[Component, ...] = ()
    duty: Duty = field(default_factory=Duty)
    stop_time: float = 0.0
    stop_cost: float = 0.0
    downtime_cost: float = 0.0

    @classmethod
    def of_machine(cls, scenario: Scenario, id: str, multiplier: float = 1.0, named: Collection[str] = ()) -> Self:
        """For PMs of the whole machine, or of the components `named`, under conditions with that multiplier."""
        machine, covered = scenario.machine(id), scenario.covered_by_pm(id, named)
        others = (each for each in scenario.components_of(id) if each not in covered)
        stop = machine.stop_time, machine.stop_cost, machine.downtime_cost
        return cls(tuple(map(_new, covered)), tuple(map(_new, others)), Duty.of(scenario, multiplier), *stop)

    @classmethod
    def of_component(cls, scenario: Scenario, machine: str, id: str, multiplier: float = 1.0) -> Self:
        """The textbook's case: as if the machine had no other component. Each PM pays a stop of its own."""
        return replace(cls.of_machine(scenario, machine, multiplier, [id]), others=())

    @property
    def components(self) -> tuple[Component, ...]:
        return self.covered + self.others

    @property
    def pm_time(self) -> float:
        return sum((each.pm_time or 0.0 for each in self.covered), self.stop_time)

    @property
    def pm_cost(self) -> float:
        return sum((each.pm_cost or 0.0 for each in self.covered), self.stop_cost)

    def cycle(self, interval: Any) -> Cycle:
        """With a PM at each `interval`, which is above 0 and finite."""
        interval = np.asarray(interval, float)
        parts = [self._between_pms(each, interval) for each in self.covered]
        running = parts[0][1] if parts else interval
        failures = [part[0] for part in parts] + [running * self._rate_without_pm(each, 1.0) for each in self.others]
        return self._priced(np.array(failures), running, pms=1)

    @cached_property
    def without_pm(self) -> Cycle:
        """A unit of running with no PM. A failure rate that never settles is its mean over many lives."""
        rates = [self._rate_without_pm(each, LONGEST_LIVES) for each in self.covered]
        return self._priced(np.array(rates + [self._rate_without_pm(each, 1.0) for each in self.others]), 1.0, pms=0)

    @cached_property
    def cheapest_interval(self) -> float:
        """The interval with the least cost rate. Infinite if no PM pays; 0 if PMs are free, and the more the better."""
        return self._best(lambda cycle: cycle.cost_rate)

    @cached_property
    def balanced_interval(self) -> float:
        """The paper's (Eq. 16), in which cost rate and availability each count as a share of their best.

        With free PMs or free repairs Eq. 16 is undefined, and availability decides.
        """
        if not (self.pm_time or any(each.repair_time for each in self.components)):
            return self.cheapest_interval
        cost_weight = 0.0
        if self.pm_cost + self.downtime_cost * self.pm_time > 0 and self.without_pm.cost > 0:
            cost_weight = 1 / self._least(lambda cycle: cycle.cost_rate)
        most_available = -self._least(lambda cycle: -cycle.availability)
        return self._best(lambda cycle: cost_weight * cycle.cost_rate + (1 - cycle.availability) / most_available)

    @cached_property
    def lives(self) -> list[float]:
        """Of the covered components, in the time in which the machine ages."""
        return [failing.life / failing.speed for failing in (Failing.of(each, self.duty) for each in self.covered)]

    def _priced(self, failures: Array, running: Any, pms: int) -> Cycle:
        times, costs = np.array([(each.repair_time, each.repair_cost) for each in self.components], float).T
        with np.errstate(over="ignore", invalid="ignore"):
            down = pms * self.pm_time + np.tensordot(times, failures, 1)
            cost = pms * self.pm_cost + np.tensordot(costs, failures, 1) + self.downtime_cost * down
        return Cycle(failures, running, down, cost)

    def _least(self, loss: Callable[[Cycle], Any]) -> float:
        return min(self._search(loss, ROUGH_ROUNDS)[1], float(loss(self.without_pm)))

    def _best(self, loss: Callable[[Cycle], Any]) -> float:
        interval, least = self._search(loss, ROUNDS)
        return interval if least < (1 - LEAST_SAVING) * loss(self.without_pm) else math.inf

    def _search(self, loss: Callable[[Cycle], Any], rounds: int) -> tuple[float, float]:
        """The interval with the least loss, and that loss."""
        if not any(each.pm_restores for each in self.covered):
            return math.inf, math.inf
        shortest, longest = SHORTEST_LIVES * min(self.lives), LONGEST_LIVES * max(self.lives)
        low, high = shortest, longest
        for points in (FIRST_POINTS, *[CLOSER_POINTS] * rounds):
            intervals = np.geomspace(low, high, points)
            with np.errstate(over="ignore", invalid="ignore"):
                losses = np.nan_to_num(loss(self.cycle(intervals)), nan=np.inf)
            best = int(losses.argmin())
            if points == FIRST_POINTS and best in (0, points - 1):
                return (math.inf if best else 0.0), float(losses[best])
            low, high = intervals[max(best - 1, 0)], intervals[min(best + 1, points - 1)]
        return float(intervals[best]), float(losses[best])

    def _drifts(self, component: Component) -> bool:
        """Whether each PM leaves it older than the last one did, for ever."""
        return Failing.of(component, self.duty).kijima == 1 and component.pm_restores != 1

    def _horizon(self, failing: Failing, lives: float) -> float:
        """In age."""
        return self.duty.horizon * failing.speed if self.duty.horizon else lives * failing.life

    def _rate_without_pm(self, component: Component, lives: float) -> float:
        failing = Failing.of(component, self.duty)
        if component not in self.covered:
            span = self._horizon(failing, lives)
        else:
            span = self._horizon(failing, HORIZON_LIVES) if self._drifts(component) else lives * failing.life
        settles = failing.repair_restores == 1 or (failing.repair_restores > 0 and failing.kijima == 2)
        return failing.speed * (failing.settled_rate if settles else float(failing.failures(0.0, span)) / span)

    def _between_pms(self, component: Component, interval: Array) -> tuple[Array, Array]:
        """Its failures in a cycle, and the cycle's running time."""
        failing, share = Failing.of(component, self.duty), component.pm_restores or 0.0
        if not share:
            return interval * self._rate_without_pm(component, LONGEST_LIVES), interval
        gained = failing.speed * interval
        restarts = len(self.covered) == 1 and failing.repair_restores == 1
        # The ages from which its cycles start, along a first axis.
        repairs_count = failing.repair_restores > 0 and not restarts
        if self._drifts(component):
            cycles = np.maximum(self._horizon(failing, HORIZON_LIVES) / gained - 1, 0.0)
            starts = _drifting_starts(failing if repairs_count else None, gained, share, cycles)
        elif repairs_count and share < 1:
            starts = _steady_start(failing, gained, share)[None]
        else:
            starts = (gained * (1 - share) / share)[None]
        if restarts:
            failures, aged = _until_it_lasts(failing, starts, gained)
            return failures.mean(axis=0), aged.mean(axis=0) / failing.speed
        return _failures_from(failing, starts, gained).mean(axis=0), interval


def _new(component: Component) -> Component:
    return replace(component, age=0.0, level=None, state=ComponentState())


def _until_it_lasts(failing: Failing, start: Array, gained: Array) -> tuple[Array, Array]:
    """Age replacement: the failures and the ageing until one lasts from `start`, or from its replacement, to its PM."""
    replaced = start if failing.kijima == 1 else np.zeros_like(start)
    needed = start + gained - replaced
    first_fails = -np.expm1(-failing.hazard(start, gained))
    failures = first_fails * np.exp(np.minimum(failing.hazard(replaced, needed), NEGLIGIBLE_HAZARD))
    first = failing.mean_stay(start, gained)
    return failures, first + failures * (failing.mean_stay(replaced, needed) if start.any() else first)


def _failures_from(failing: Failing, starts: Array, gained: Array) -> Array:
    if not failing.repair_restores:
        return failing.hazard(starts, gained)
    if not starts.any():
        return np.broadcast_to(failing.failures(0.0, gained), starts.shape)
    known = (STARTS * failing.life).tolist()
    later = [failing.failures(start, gained) + np.expm1(-failing.hazard(start, gained)) for start in known]
    return -np.expm1(-failing.hazard(starts, gained)) + _interpolated(failing, starts, later)


def _interpolated(failing: Failing, starts: Array, values: Any) -> Array:
    """For each interval, the value at its start, from `values` by the `STARTS` and by interval."""
    shares = (np.interp(starts, STARTS * failing.life, own) for own in np.eye(len(STARTS)))
    return np.sum([share * value for share, value in zip(shares, values, strict=True)], axis=0)


def _mean_ends(failing: Failing, gained: Array) -> Array:
    """The mean ages at which cycles end, by the `STARTS` and by interval."""
    courses = map(failing.course, (STARTS * failing.life).tolist())
    return np.array([np.interp(gained, course.gained, course.mean_ages) for course in courses])


def _steady_start(failing: Failing, gained: Array, share: float) -> Array:
    """Under Kijima's type II, the age to which a PM brings it back on average, if it started the cycle at that age."""
    known = STARTS * failing.life
    surpluses = known - (1 - share) * _mean_ends(failing, gained.ravel()).T
    return np.reshape([np.interp(0.0, surplus, known) for surplus in surpluses], gained.shape)


def _drifting_starts(restored: Failing | None, gained: Array, share: float, cycles: Array) -> Array:
    """Under Kijima's type I, the mean ages that PMs leave, at even moments over so many `cycles`.

    `restored` is the component if its repairs take age off too.
    """
    if restored is None:
        return np.multiply.outer((np.arange(MOMENTS) + 0.5) / MOMENTS, (1 - share) * gained * cycles)
    gains = [ends - start for start, ends in zip(STARTS * restored.life, _mean_ends(restored, gained), strict=True)]
    starts = [np.zeros_like(gained)]
    for stride in (0.5, *[1.0] * (MOMENTS - 1)):
        starts.append(starts[-1] + stride * cycles / MOMENTS * (1 - share) * _interpolated(restored, starts[-1], gains))
    return np.array(starts[1:])
