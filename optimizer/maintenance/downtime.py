"""The production that a failure or a PM costs, in the machine's open time."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from optimizer.maintenance.rules import SLACK
from sim.arrays.plant import WALL, Plant
from sim.arrays.shop import Array, Rules, ShopArrays
from sim.jit import inlined_kernel, inner_kernel, kernel, plain
from sim.timing import open_hours
from sim.timing.rule import CLOCK, idle_time, occupy, operation_start, pm_end, pm_start, reset, work_end

# A prime, so that moments spread evenly over a calendar's cycle are spread evenly over its week too.
MOMENTS = 4099


@inlined_kernel
def goes_first(plant: Plant | None, clock: Any, start: float, time: float, pm: float) -> bool:
    """Whether an operation of `time` from `start` ends before a PM can begin at `pm`, and so need not wait for it."""
    return pm > start + SLACK and pm >= start + time and pm >= work_end(plant, clock, start, time)


@inner_kernel
def pm_delay(plant: Plant | None, clock: Any, step: Any, start: float, pm: float, time: float) -> float:
    """By how much a PM of `time` from `pm` delays the machine's next operation, which was to start at `start`."""
    free, clock.free = clock.free, pm_end(plant, clock, pm, time)
    later = operation_start(plant, clock, step.operation, step.time, 0.0, start)
    clock.free = start
    delay = idle_time(plant, clock, plain(-1), later)
    clock.free = free
    return delay


def pm_delays(shop: ShopArrays, steps: Array) -> Array:
    """For each operation of a feasible plan, the least by which a PM just before it would delay it."""
    delays = np.zeros(len(steps))
    _fill_delays(shop.rules.plant, shop.machines, steps, np.empty(len(shop.machines), CLOCK), delays)
    return delays


@kernel
def _fill_delays(plant: Plant | None, machines: Array, steps: Array, clocks: Array, delays: Array) -> None:
    for k in range(len(machines)):
        reset(plant, clocks[k], machines[k])
    for index in range(len(steps)):
        step = steps[index]
        clock, time = clocks[step.machine], machines[step.machine].pm_time
        if step.operation >= 0:
            delays[index] = pm_delay(plant, clock, step, step.start, pm_start(plant, clock, 0.0), time)
            occupy(plant, clock, step.operation, step.start, step.time)
        else:
            clock.free = pm_end(plant, clock, step.start, step.time)


def outages(machines: Array, rules: Rules) -> Array:
    """What a failure costs each machine: the wait for the fitters and the repair, averaged over its usual hours."""
    if rules.plant is None:
        return machines["repair_time"]
    calendars = _Calendars(id(rules.plant.windows), rules.plant)
    return np.array([_outage(calendars, *row) for row in machines[["calendar", "maintenance", "repair_time"]].tolist()])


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
def _outage(calendars: _Calendars, work: int, fitters: int, time: float) -> float:
    plant = calendars.plant
    both = plant.calendars[[work, fitters], WALL]
    periods = both["period"][both["period"] < np.inf]
    if work == fitters or not len(periods):
        return time
    since = float(plant.windows["opens"][both["last"]].max())
    return _mean_outage(plant, work, fitters, time, since, since + float(periods.max()))


@kernel
def _mean_outage(plant: Plant, work: int, fitters: int, time: float, since: float, until: float) -> float:
    before = open_hours.open_total(plant, work, since)
    span, total = open_hours.open_total(plant, work, until) - before, 0.0
    for moment in range(MOMENTS):
        failure = open_hours.end(plant, work, since, span * (moment + 0.5) / MOMENTS)
        repaired = open_hours.end(plant, fitters, failure, time)
        total += open_hours.open_total(plant, work, repaired) - open_hours.open_total(plant, work, failure)
    return total / MOMENTS
