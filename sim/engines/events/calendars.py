"""The steps of the timing rule that machines take, each compiled once. A `station` serves as a clock."""

import numpy as np

from sim.arrays.plant import Plant
from sim.jit import inner_kernel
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


@inner_kernel
def latest_start(plant: Plant | None, calendar: int, until: float, length: float) -> float:
    if plant is None:
        return until - length
    return open_hours.latest_start(plant, calendar, until, length)


@inner_kernel
def is_unbroken(plant: Plant | None, operation: int) -> bool:
    if plant is None:
        return False
    return plant.details[np.uint64(operation)].unbroken != 0


@inner_kernel
def changeover_needs_job(plant: Plant | None) -> bool:
    if plant is None:
        return False
    return plant.needs_job
