"""The steps of the timing rule that dispatching takes, each compiled once. A `station` serves as a clock."""

from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim.arrays.plant import Plant
from sim.jit import inlined_kernel, inner_kernel
from sim.timing import open_hours
from sim.timing import rule as timing

work_end = inner_kernel(timing.work_end.py_func)  # type: ignore[attr-defined]
maintenance_end = inner_kernel(timing.pm_end.py_func)  # type: ignore[attr-defined]


@inner_kernel
def open_between(plant: Plant | None, calendar: int, since: float, until: float) -> float:
    if plant is None:
        return until - since
    if open_hours.is_always_open(plant, calendar) or until == since:
        return until - since
    return open_hours.open_total(plant, calendar, until) - open_hours.open_total(plant, calendar, since)


@inner_kernel
def next_open(plant: Plant | None, calendar: int, time: float, length: float) -> float:
    if plant is None:
        return time
    return open_hours.next_open(plant, calendar, time, length)


@inner_kernel
def next_opening(plant: Plant | None, calendar: int, time: float) -> float:
    if plant is None:
        return np.inf
    return open_hours.next_opening(plant, calendar, time)


@inlined_kernel
def time_next(plant: Plant | None, station: Any, job: Any, now: float) -> None:
    """Fill in how a job's operation would run next. It is startable if it can follow its changeover at once."""
    if plant is None:
        job.changeover, job.end, job.startable = 0.0, now + job.time, 1
        return
    job.changeover = timing.setup(plant, station, job.operation)[0]
    set_up = work_end(plant, station, now, job.changeover) if job.changeover else now
    unbroken = plant.details[job.operation].unbroken
    start = next_open(plant, station.calendar, set_up, job.time) if unbroken else set_up
    job.end, job.startable = work_end(plant, station, start, job.time), start <= set_up + TOLERANCE
