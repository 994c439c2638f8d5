"""The timing rule of `scenarios.timing`, for lanes.

A machine ages by its *open time*: the time for which its calendar has been open since 0. Jobs and fitters go by
the shop's time, which is meant where nothing else is said. In a shop that is always open the two are the same.
`clock` is the machine's CLOCK, whose calendars and family are the same in every lane.
"""

from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim import hours
from sim.arrays import Array
from sim.compiled_engine.lanes import Lanes, anywhere, load, maximum, minimum, smallest, spread, where
from sim.jit import inlined_kernel, inner_kernel, plain
from sim.plant import OPEN, WALL, Plant
from sim.timing import setup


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
def changeover(plant: Plant | None, clock: Any, step: Any, ready: Lanes) -> tuple[bool, float, Lanes]:
    """Whether a step needs a changeover, its time, and from when the plan and the job allow it."""
    if plant is None:
        return False, 0.0, ready
    time, cost = setup(plant, clock, step.operation)
    latest = hours.latest_start(plant, clock.calendar, step.start, time) if time > 0 else step.start
    return time > 0 or cost > 0, time, maximum(ready, latest) if plant.needs_job else spread(latest)


@inlined_kernel
def first_allowed(plant: Plant | None, clock: Any, step: Any, changing: int, time: Lanes) -> tuple[Lanes, Lanes]:
    """The first moment from `time` on at which a step, or if `changing` its changeover, may start; its open time."""
    if plant is None:
        return time, time
    if step.operation < 0:
        start = _next_open(plant, clock.maintenance, time, 0.0)[0]
        return start, open_time(plant, clock, start)
    unbroken = plant.details[step.operation].unbroken and not changing
    return _next_open(plant, clock.calendar, time, step.time if unbroken else 0.0)


@inlined_kernel
def open_time(plant: Plant | None, clock: Any, time: Lanes) -> Lanes:
    if plant is None:
        return time
    return _next_open(plant, clock.calendar, time, 0.0)[1]


@inlined_kernel
def work_end(plant: Plant | None, clock: Any, start: Lanes, total: Lanes) -> Lanes:
    """The end of work from `start` that is done when the open time reaches `total`."""
    if plant is None:
        return total
    return maximum(start, _reaching(plant, clock.calendar, total, -TOLERANCE))


@inlined_kernel
def maintenance_end(plant: Plant | None, clock: Any, start: Lanes, total: Lanes, time: Lanes) -> tuple[Lanes, Lanes]:
    """The end of a repair or PM that needs `time` from `start`, whose open time is `total`; and the open time lost."""
    if plant is None:
        return start + time, time
    start, before = _next_open(plant, clock.maintenance, start, 0.0)
    end = maximum(start, _reaching(plant, clock.maintenance, before + time, -TOLERANCE))
    return end, time if clock.maintenance == clock.calendar else open_time(plant, clock, end) - total


@inlined_kernel
def moment_of(plant: Plant | None, clock: Any, total: Lanes) -> Lanes:
    """When the open time passes `total`."""
    if plant is None:
        return total
    return _reaching(plant, clock.calendar, total, TOLERANCE)


@inner_kernel
def _next_open(plant: Plant, calendar: int, time: Lanes, length: float) -> tuple[Lanes, Lanes]:
    """`sim.hours.next_open`, and the open time by then. The lanes' windows are visited in order, each once."""
    total, waiting, least = time, time, smallest(time)
    while least < np.inf:
        opens, closes, before = hours.window(plant, calendar, plain(WALL), least + TOLERANCE)
        start = maximum(waiting, opens)
        # Where times are too large for a window to show, the lane is taken as it is, so that the loop ends.
        edge, room = (closes - TOLERANCE, closes + TOLERANCE) if closes > least else (least, np.inf)
        later = (waiting > max(least, edge)) | (start + length > room)
        settled = spread(np.inf) > where(later, np.inf, waiting)
        time, total = where(settled, start, time), where(settled, before + (start - opens), total)
        waiting = where(later, maximum(waiting, closes), np.inf)
        least = smallest(waiting) if anywhere(spread(np.inf) > waiting) else np.inf
    return time, total


@inner_kernel
def _reaching(plant: Plant, calendar: int, total: Lanes, lean: float) -> Lanes:
    """When the open time is `total`. Between two windows, the sign of `lean` picks the closing or the opening."""
    time, least = total, smallest(total)
    while least < np.inf:
        opens, closes, before = hours.window(plant, calendar, plain(OPEN), least + lean)
        time = where(spread(least) > total, time, minimum(opens + maximum(total - before, 0.0), closes))
        later = total > max(least, before + (closes - opens) - lean)
        least = smallest(where(later, total, np.inf)) if anywhere(later) else np.inf
    return time
