"""`scenarios.hours` for kernels. `calendar` is a row of `plant.calendars`."""

import numpy as np

from scenarios.hours import NEVER, TOLERANCE
from sim.arrays.plant import OPEN, WALL, Plant
from sim.jit import inlined_kernel, plain


@inlined_kernel
def is_always_open(plant: Plant, calendar: int) -> bool:
    return plant.calendars[np.uint64(calendar), WALL].always != 0


@inlined_kernel
def window_row(plant: Plant, calendar: int, axis: int, value: float) -> tuple[int, float, float]:
    """The first window that closes at or after `value` on `axis`: its row, and what to add to that row on each axis."""
    axes, rows = plant.calendars[np.uint64(calendar)], plant.windows
    own, shift, gained = axes[np.uint64(axis)], 0.0, 0.0
    if value > own.edge:
        laps = np.ceil((value - own.edge) / own.period)
        value, shift, gained = value - laps * own.period, laps * axes[WALL].period, laps * axes[OPEN].period
    place = value * own.density
    row = np.int64(plant.buckets[np.uint64(own.first + (int(min(place, own.count - 1.0)) if place > 0 else 0))])
    found = rows[np.uint64(row)]
    while (found.closes if axis == WALL else found.after) < value and row < own.last:
        row += 1
        found = rows[np.uint64(row)]
    return int(row), shift, gained


@inlined_kernel
def window(plant: Plant, calendar: int, axis: int, value: float) -> tuple[float, float, float]:
    """That window's opening and closing, and the open time before it."""
    row, shift, gained = window_row(plant, calendar, axis, value)
    found = plant.windows[np.uint64(row)]
    return found.opens + shift, found.closes + shift, found.before + gained


@inlined_kernel
def next_open(plant: Plant, calendar: int, time: float, length: float) -> float:
    """The first moment from `time` on that is open, and stays open for `length`."""
    if is_always_open(plant, calendar):
        return time
    for _ in range(len(plant.windows) + 1):
        opens, closes, _before = window(plant, calendar, plain(WALL), time + TOLERANCE)
        if max(time, opens) + length <= closes + TOLERANCE:
            break
        time = closes
    return max(time, opens)


@inlined_kernel
def next_opening(plant: Plant, calendar: int, time: float) -> float:
    """When the first window opens that is not open at `time`. Infinite if there is none."""
    opens, closes, _ = window(plant, calendar, plain(WALL), time + TOLERANCE)
    if opens > time + TOLERANCE:
        return opens
    return window(plant, calendar, plain(WALL), closes + TOLERANCE)[0] if closes < np.inf else closes


@inlined_kernel
def open_total(plant: Plant, calendar: int, time: float) -> float:
    """The open time from 0 to `time`."""
    opens, _, before = window(plant, calendar, plain(WALL), time + TOLERANCE)
    return before + max(0.0, time - opens)


@inlined_kernel
def end(plant: Plant, calendar: int, start: float, length: float) -> float:
    """When something that needs `length` of open time from `start` is done."""
    if is_always_open(plant, calendar):
        return start + length
    opens, closes, before = window(plant, calendar, plain(WALL), start + TOLERANCE)
    start = max(start, opens)
    if start + length <= closes + TOLERANCE:
        return min(start + length, closes)
    if length > NEVER:
        return np.inf
    total = before + (start - opens) + length
    opens, closes, before = window(plant, calendar, plain(OPEN), total - TOLERANCE)
    return min(opens + (total - before), closes)


@inlined_kernel
def latest_start(plant: Plant, calendar: int, until: float, length: float) -> float:
    """The last start of something that needs `length` of open time by `until`. Below 0 if there is none."""
    opens, _, before = window(plant, calendar, plain(WALL), until + TOLERANCE)
    if until - length >= opens:
        return until - length
    total = before + max(0.0, until - opens) - max(length, 2 * TOLERANCE)
    if total < -TOLERANCE:
        return total
    opens, _, before = window(plant, calendar, plain(OPEN), total + TOLERANCE)
    return opens + max(0.0, total - before)
