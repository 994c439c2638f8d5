"""Calendars in the CP-SAT model.

Each machine's queue is laid out in its open time, where work is never suspended. A job's operations follow each other
on the wall clock. The two differ by the closed time before the window that a moment is in.
"""

from itertools import pairwise
from typing import Any, NamedTuple

from optimizer.planners.cp_sat.grid import Grid
from scenarios.hours import TOLERANCE
from sim.arrays.plant import WALL, Plant
from sim.jit import kernel, plain
from sim.timing import open_hours


class Opening(NamedTuple):
    """The start of a window."""

    worked: float  # the open time before it
    closed: float  # and the closed time


ALWAYS_OPEN = [Opening(0.0, 0.0)]


@kernel
def _window_after(plant: Plant, calendar: int, time: float) -> tuple[float, float, float]:
    return open_hours.window(plant, calendar, plain(WALL), time + TOLERANCE)


def openings(plant: Plant, calendar: int, until: float, least: int, most: int) -> list[Opening]:
    """Those up to the first from `until` on, but from `least` to `most` of them if there are as many.

    The CP-SAT model takes the last to stay open. That can only make a plan earlier, so the bound holds.
    """
    found, opens, closes = list[Opening](), -1.0, 0.0
    while closes < float("inf") and len(found) < most and (opens < until or len(found) < least):
        opens, closes, before = _window_after(plant, calendar, closes)
        found.append(Opening(before, max(0.0, opens - before)))
    return found


def open_time(calendar: list[Opening], time: float) -> float:
    """The open time from 0 to `time`."""
    begun = [opening for opening in calendar if sum(opening) <= time]
    worked = time - begun[-1].closed if begun else 0.0
    return min(worked, calendar[len(begun)].worked) if len(begun) < len(calendar) else worked


def add_start(model: Any, grid: Grid, calendar: list[Opening], used: Any, wall: Any, opened: Any) -> list[Any]:
    """If `used`, make `wall` the open moment at the open time `opened`. Returns whether it is past each break."""
    past = _flags(model, used, opened, [(grid.down(worked), grid.up(worked)) for worked, _ in calendar[1:]])
    model.add(wall <= opened + _closed_time([grid.up(closed) for _, closed in calendar], past)).only_enforce_if(used)
    model.add(wall >= opened + _closed_time([grid.down(closed) for _, closed in calendar], past)).only_enforce_if(used)
    return past


def add_end(model: Any, grid: Grid, calendar: list[Opening], used: Any, wall: Any, opened: Any) -> list[Any]:
    """The same for an end, which stays before a break that it just reaches. `wall` may be later."""
    past = _flags(model, used, opened, [(grid.down(worked) + 1,) * 2 for worked, _ in calendar[1:]])
    model.add(wall >= opened + _closed_time([grid.down(closed) for _, closed in calendar], past)).only_enforce_if(used)
    return past


def _flags(model: Any, used: Any, opened: Any, edges: list[tuple[int, ...]]) -> list[Any]:
    """For each pair of edges, a flag that may be set from the first on, and must be from the second."""
    flags = [model.new_bool_var("") for _ in edges]
    for flag, needed, (may, must) in zip(flags, [used, *flags], edges, strict=False):
        model.add_implication(flag, needed)
        model.add(opened >= may).only_enforce_if(flag)
        model.add(opened < must).only_enforce_if(used, ~flag)
    return flags


def _closed_time(totals: list[int], past: list[Any]) -> Any:
    return totals[0] + sum(
        (after - before) * flag for (before, after), flag in zip(pairwise(totals), past, strict=True)
    )
