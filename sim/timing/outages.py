"""The open time that a failure or a PM takes from a machine, and what it costs where standstill has a price."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from sim.arrays.plant import WALL, Plant
from sim.arrays.shop import Array, Rules
from sim.jit import inlined_kernel, kernel
from sim.timing import open_hours
from sim.timing.rule import open_time

# A prime, so that moments spread evenly over a calendar's cycle are spread evenly over its week too.
MOMENTS = 4099


def outages(machines: Array, rules: Rules) -> Array:
    """What a failure costs each machine: the wait for the fitters and the repair, averaged over its usual hours."""
    return _outages(machines, rules, "repair_time", "calendar")


def failure_costs(machines: Array, rules: Rules) -> Array:
    """Of each machine's repair and its standstill."""
    return machines["repair_cost"] + _standstill_costs(machines, rules, "repair_time", "calendar")


def pm_costs(machines: Array, rules: Rules) -> Array:
    """Of each machine's PM and its standstill, averaged over the fitters' hours."""
    return machines["pm_cost"] + _standstill_costs(machines, rules, "pm_time", "maintenance")


@inlined_kernel
def cost_of_pm(plant: Plant | None, clock: Any, machine: Any, start: float, end: float) -> float:
    """Of one PM and its standstill."""
    if machine.downtime_cost == 0:
        return machine.pm_cost
    return machine.pm_cost + machine.downtime_cost * (open_time(plant, clock, end) - open_time(plant, clock, start))


def _standstill_costs(machines: Array, rules: Rules, time: str, begins_in: str) -> Array | float:
    prices = machines["downtime_cost"]
    return prices * _outages(machines, rules, time, begins_in) if prices.any() else 0.0


def _outages(machines: Array, rules: Rules, time: str, begins_in: str) -> Array:
    """For the fitters' work of the field `time`, which is called for within the calendar of the field `begins_in`."""
    if rules.plant is None:
        return machines[time]
    calendars = _Calendars(id(rules.plant.windows), rules.plant)
    rows = zip(*(machines[field].tolist() for field in (begins_in, "calendar", "maintenance", time)), strict=True)
    return np.array([_outage(calendars, *row) for row in rows])


@dataclass(frozen=True, eq=False)
class _Calendars:
    """A key for a plant's calendars, which a shop shares with every rest of it. It keeps them alive."""

    identity: int
    plant: Plant

    def __hash__(self) -> int:
        return self.identity

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Calendars) and self.identity == other.identity


@lru_cache(maxsize=1024)
def _outage(calendars: _Calendars, begins: int, work: int, fitters: int, time: float) -> float:
    plant = calendars.plant
    both = plant.calendars[[work, fitters], WALL]
    periods = both["period"][both["period"] < np.inf]
    if work == fitters or not len(periods):
        return time
    since = float(plant.windows["opens"][both["last"]].max())
    return _mean_outage(plant, begins, work, fitters, time, since, since + float(periods.max()))


@kernel
def _mean_outage(plant: Plant, begins: int, work: int, fitters: int, time: float, since: float, until: float) -> float:
    before = open_hours.open_total(plant, begins, since)
    span, total = open_hours.open_total(plant, begins, until) - before, 0.0
    for moment in range(MOMENTS):
        failure = open_hours.end(plant, begins, since, span * (moment + 0.5) / MOMENTS)
        repaired = open_hours.end(plant, fitters, failure, time)
        total += open_hours.open_total(plant, work, repaired) - open_hours.open_total(plant, work, failure)
    return total / MOMENTS
