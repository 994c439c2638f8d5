"""Algorithm 1: PMs at their optimal intervals, under the conditions that a schedule gives each machine."""

from typing import NamedTuple

import numpy as np

from optimizer.maintenance.crews import staffed
from optimizer.maintenance.intervals import cycle_intervals
from optimizer.maintenance.layout import Timeline, check_count
from optimizer.maintenance.rules import NO_PM, SLACK
from optimizer.maintenance.stops import pm_here
from optimizer.maintenance.tracks import TRACK, operate
from sim.arrays import Array, Rules, ShopArrays
from sim.jit import kernel
from sim.steps import STEP


class Placed(NamedTuple):
    steps: Array
    clash: float | None  # the start of the last PM placed, if placing stopped because it delayed work


def place_pms(shop: ShopArrays, steps: Array, rule: int, stop_at_clash: bool = False) -> Placed:
    """Add PMs after each machine's last one, earliest first. A clash shifts later work.

    Every interval is found on the timeline as shifted so far. No PM follows a machine's last operation.
    """
    while True:
        past, ahead = open_cycles(shop, steps)
        work, spare = steps[ahead], np.empty(2, TRACK)
        intervals = cycle_intervals(shop, past.tracks, work)
        index, start = _earliest(shop.machines, shop.rules, past.tracks, past.rota, work, intervals, rule, spare)
        if index < 0:
            return Placed(steps, None)
        at, planned = ahead[index], steps["start"][ahead[index]]
        steps = staffed(shop, with_pm(shop, steps, at, start))
        clashes = steps["start"][at + 1] > planned + SLACK
        check_count(shop, len(steps))
        if clashes and stop_at_clash:
            return Placed(steps, start)


def with_pm(shop: ShopArrays, steps: Array, index: int, start: float) -> Array:
    """`steps` with a PM from `start` just before step `index`, on its machine. Nothing is shifted yet."""
    machine = steps[index]["machine"]
    longer = np.empty(len(steps) + 1, STEP)
    longer[:index], longer[index + 1 :] = steps[:index], steps[index:]
    longer[index] = machine, -1, start, shop.machines[machine]["pm_time"], 1.0
    return longer


def without_trailing_pms(steps: Array, machines: int) -> Array:
    return steps[_up_to_last(steps, steps["operation"] >= 0, machines)]


def open_cycles(shop: ShopArrays, steps: Array) -> tuple[Timeline, Array]:
    """The timeline of the cycles that a PM has closed, and the indices of the operations after them."""
    closed = _up_to_last(steps, steps["operation"] < 0, len(shop.machines))
    # The steps already have feasible starts, so the jobs' other steps are not needed to time them.
    return Timeline(shop, steps[closed]), np.flatnonzero(~closed)


def _up_to_last(steps: Array, marked: Array, machines: int) -> Array:
    last = np.full(machines, -1)
    np.maximum.at(last, steps["machine"][marked], np.flatnonzero(marked))
    return np.arange(len(steps)) <= last[steps["machine"]]


@kernel
def _earliest(
    machines: Array, rules: Rules, tracks: Array, rota: Array, steps: Array, intervals: Array, rule: int, spare: Array
) -> tuple[int, float]:
    """The step before which the earliest PM goes, or -1, and that PM's start. Spoils `tracks` and `intervals`."""
    best, earliest = -1, np.inf
    for index in range(len(steps)):
        step = steps[index]
        k = step.machine
        if intervals[k] < np.inf:
            start = pm_here(
                rules.plant, tracks[k], rules, machines[k], rota, steps, index, step.start, intervals[k], rule, spare
            )
            operate(tracks[k], machines[k], rules, step, step.start)
            if start != NO_PM:
                intervals[k] = np.inf
                if start < earliest:
                    best, earliest = index, start
    return best, earliest
