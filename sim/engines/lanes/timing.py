"""The timing rule of `scenarios.timing`, for lanes of either precision.

A machine ages by its *open time*: the time for which its calendar has been open since 0. Jobs and fitters go by
the shop's time, which is meant where nothing else is said. In a shop that is always open the two are the same.
`clock` is the machine's CLOCK, whose calendars and family are the same in every lane. Its `free` is a time that
no lane is before, from which the search for each lane's window starts.
"""

from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim.arrays.plant import BLOCK, OPEN, WALL, Plant
from sim.arrays.shop import Array
from sim.arrays.steps import is_pm
from sim.engines.lanes.vectors import ROUGH_WIDTH, Lanes, anywhere, like, load, maximum, minimum, past, smallest, where
from sim.jit import inlined_kernel, plain
from sim.timing import open_hours
from sim.timing.rule import setup


@inlined_kernel
def job_ready(plant: Plant | None, completions: Array, job: int, operation: int) -> Lanes:
    """When its job lets an operation start."""
    if plant is None:
        return load(completions, job)
    detail = plant.details[operation]
    ready = load(completions, job) + detail.lag
    for row in range(detail.first, detail.stop):
        ready = maximum(ready, load(completions, plant.links[row].job) + plant.links[row].lag)
    return ready


@inlined_kernel
def changeover(plant: Plant | None, clock: Any, step: Any, now: Lanes, ready: Lanes) -> tuple[bool, float, Lanes]:
    """Whether a step needs a changeover, its time, and the open time at which it starts, which is `now` or later."""
    if plant is None:
        return False, 0.0, now
    time, cost = setup(plant, clock, step.operation)
    if time == 0 and cost == 0:
        return False, 0.0, now
    start = maximum(now, open_hours.open_total(plant, clock.calendar, step.start) - time)
    if plant.needs_job:
        start = maximum(start, open_time(plant, clock, maximum(ready, clock.free)))
    return True, time, start


@inlined_kernel
def first_allowed(plant: Plant | None, clock: Any, step: Any, time: Lanes) -> tuple[Lanes, Lanes]:
    """The first moment from `time` on at which the calendar lets a step start, and the open time then."""
    if plant is None:
        return time, time
    calendar, length = clock.maintenance, 0.0
    if not is_pm(step):
        calendar, length = clock.calendar, step.time if plant.details[step.operation].unbroken else 0.0
    start, total = _next_open(plant, calendar, time, step.start, length)
    return start, total if calendar == clock.calendar else open_time(plant, clock, start)


@inlined_kernel
def open_time(plant: Plant | None, clock: Any, time: Lanes) -> Lanes:
    if plant is None:
        return time
    return _next_open(plant, clock.calendar, time, clock.free, 0.0)[1]


@inlined_kernel
def work_end(plant: Plant | None, clock: Any, start: Lanes, total: Lanes) -> Lanes:
    """The end of work from `start` that is done when the open time reaches `total`."""
    if plant is None:
        return total
    return maximum(start, _reaching(plant, clock.calendar, total, clock.free, -TOLERANCE))


@inlined_kernel
def maintenance_end(plant: Plant | None, clock: Any, start: Lanes, total: Lanes, time: Lanes) -> tuple[Lanes, Lanes]:
    """The end of a repair or PM that needs `time` from `start`, whose open time is `total`; and the open time lost."""
    if plant is None:
        return start + time, time
    start, before = _next_open(plant, clock.maintenance, start, clock.free, 0.0)
    end = maximum(start, _reaching(plant, clock.maintenance, before + time, clock.free, -TOLERANCE))
    return end, time if clock.maintenance == clock.calendar else open_time(plant, clock, end) - total


@inlined_kernel
def repair_end(plant: Plant | None, clock: Any, failure: Lanes, time: Lanes, needed: bool) -> tuple[Lanes, Lanes]:
    """The same for a failure at the open time `failure`. The end is only worked out where it is `needed`."""
    if plant is None:
        return failure + time, time
    if clock.maintenance == clock.calendar and not needed:
        return like(time, 0.0), time
    start = _reaching(plant, clock.calendar, failure, clock.free, TOLERANCE)
    return maintenance_end(plant, clock, start, failure, time)


@inlined_kernel
def _next_open(plant: Plant, calendar: int, time: Lanes, floor: float, length: float) -> tuple[Lanes, Lanes]:
    """`sim.timing.open_hours.next_open`, and the open time by then."""
    if open_hours.is_always_open(plant, calendar):
        return time, time
    opens, _, before = _windows(plant, calendar, plain(WALL), time, floor, max(TOLERANCE, length - TOLERANCE))
    start = maximum(time, opens)
    return start, before + (start - opens)


@inlined_kernel
def _reaching(plant: Plant, calendar: int, total: Lanes, floor: float, lean: float) -> Lanes:
    """When the open time is `total`. Between two windows, a negative `lean` picks the closing."""
    if open_hours.is_always_open(plant, calendar):
        return total
    opens, closes, before = _windows(plant, calendar, plain(OPEN), total, floor, lean)
    return minimum(opens + maximum(total - before, 0.0), closes)


@inlined_kernel
def _windows(
    plant: Plant, calendar: int, axis: int, value: Lanes, floor: float, margin: float
) -> tuple[Lanes, Lanes, Lanes]:
    """`open_hours.window` for the first window with `margin` left after `value`. No lane is before the time `floor`.

    Lanes lie close together, so a block of windows is offered to all of them at once, with no branch.
    """
    row, shift, gained = open_hours.window_row(plant, calendar, plain(WALL), floor)
    opens = closes = before = like(value, 0.0)
    served = edge = -np.inf
    for _ in range(len(plant.windows) + ROUGH_WIDTH):
        for offset in range(BLOCK):
            window, later = plant.windows[np.uint64(row + offset)], past(value, served)
            opens, closes = where(later, window.opens + shift, opens), where(later, window.closes + shift, closes)
            before = where(later, window.before + gained, before)
            edge = window.closes + shift if axis == WALL else window.after + gained
            served = max(served, edge - margin if window.closes - window.opens >= margin else served)
        if not anywhere(past(value, served)):
            break
        least = smallest(where(past(value, served), value, np.inf))
        row, shift, gained = open_hours.window_row(plant, calendar, axis, max(least - TOLERANCE, edge + TOLERANCE))
    return opens, closes, before
