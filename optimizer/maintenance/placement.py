"""Algorithm 1: PMs at their optimal intervals, under the conditions that a schedule gives each machine."""

from typing import NamedTuple

import numpy as np

from optimizer.maintenance.crews import staff
from optimizer.maintenance.intervals import OpenCycles, find_intervals, new_cycles
from optimizer.maintenance.layout import (
    State,
    Timeline,
    Trail,
    check_count,
    lay_out,
    most_steps,
    new_trail,
    restore,
    start_state,
)
from optimizer.maintenance.rules import NO_PM, SLACK
from optimizer.maintenance.stops import Placing, pm_here
from optimizer.maintenance.tracks import operate
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import NO_OPERATION, STEP, is_pm
from sim.jit import by_reference, inner_kernel, kernel, plain
from sim.timing.rule import CLOCK


class Placed(NamedTuple):
    steps: Array
    clash: float | None  # the start of the last PM placed, if placing stopped because it delayed work


@by_reference
class _Room(NamedTuple):
    """What placing works on."""

    start: State
    state: State
    cycles: OpenCycles
    nowhere: Trail
    parted: Array  # the steps of the cycles that a PM has closed, then the others
    origins: Array  # the index of each of those
    last: Array  # by machine
    intervals: Array
    clocks: Array


def place_pms(shop: ShopArrays, steps: Array, rule: int, stop_at_clash: bool = False) -> Placed:
    """Add PMs after each machine's last one, earliest first. A clash shifts later work.

    Every interval is found on the timeline as shifted so far. No PM follows a machine's last operation.
    """
    machines = len(shop.machines)
    while True:
        size = max(len(steps) + 1, min(2 * len(steps) + machines, most_steps(shop) + 1))
        start, longer = start_state(shop, size), np.empty(size, STEP)
        by_step = np.empty(size, STEP), np.empty(size, np.int64)
        by_machine = np.empty(machines, np.int64), np.empty(machines), np.empty(machines, CLOCK)
        room = _Room(start, start.blank(), new_cycles(shop, size), new_trail(0), *by_step, *by_machine)
        longer[: len(steps)] = steps
        count, clash = _place(shop, longer, len(steps), rule, stop_at_clash, room)
        if count > len(steps):
            check_count(shop, count)
        steps = longer[:count]
        if clash != NO_PM or count < size:
            return Placed(steps, None if clash == NO_PM else clash)


def with_pm(shop: ShopArrays, steps: Array, index: int, start: float) -> Array:
    """`steps` with a PM from `start` just before step `index`, on its machine. Nothing is shifted yet."""
    machine = steps[index]["machine"]
    longer = np.empty(len(steps) + 1, STEP)
    longer[:index], longer[index + 1 :] = steps[:index], steps[index:]
    longer[index] = machine, NO_OPERATION, start, shop.machines[machine]["pm_time"], 1.0
    return longer


def without_trailing_pms(steps: Array, machines: int) -> Array:
    return steps[_up_to_last(steps, ~is_pm(steps), machines)]


def open_cycles(shop: ShopArrays, steps: Array) -> tuple[Timeline, Array]:
    """The timeline of the cycles that a PM has closed, and the indices of the operations after them."""
    closed = _up_to_last(steps, is_pm(steps), len(shop.machines))
    # The steps already have feasible starts, so the jobs' other steps are not needed to time them.
    return Timeline(shop, steps[closed]), np.flatnonzero(~closed)


def _up_to_last(steps: Array, marked: Array, machines: int) -> Array:
    last = np.full(machines, -1)
    np.maximum.at(last, steps["machine"][marked], np.flatnonzero(marked))
    return np.arange(len(steps)) <= last[steps["machine"]]


@kernel
def _place(
    shop: ShopArrays, steps: Array, count: int, rule: int, stop_at_clash: bool, room: _Room
) -> tuple[int, float]:
    """Add PMs to the first `count` steps while there is room. Returns the new count, and the clash or NO_PM."""
    state, found = room.state, room.cycles.intervals
    while count < len(steps):
        closed = _part(steps[:count], room)
        restore(room.start, state)
        for k in range(len(found)):
            room.intervals[k] = np.inf
        lay_out(shop, room.parted[:closed], room.intervals, rule, state, room.nowhere, plain(0), plain(0))
        ahead = room.parted[closed:count]
        find_intervals(room.cycles, shop.rules, state.tracks, ahead)
        for k in range(len(found)):
            room.intervals[k] = found[k]
        placing = Placing(shop.rules, state.rota, ahead, room.intervals, rule, state.spare)
        index, start = _earliest(placing, shop.machines, state.tracks)
        if index < 0:
            break
        at, k, planned = room.origins[closed + index], ahead[index].machine, ahead[index].start
        for later in range(count, at, -1):
            steps[later] = steps[later - 1]
        pm = steps[at]
        pm.operation, pm.start, pm.time, pm.multiplier = NO_OPERATION, start, shop.machines[k].pm_time, 1.0
        restore(room.start, state)
        staff(shop, steps[: count + 1], room.clocks, state.ready, state.rota)
        # An interval stands unless its machine has got the PM, or has had work shifted.
        found[k] = np.nan
        for row in range(count):
            if steps[room.origins[row] + (room.origins[row] >= at)].start != room.parted[row].start:
                found[room.parted[row].machine] = np.nan
        count += 1
        if stop_at_clash and steps[at + 1].start > planned + SLACK:
            return count, start
    return count, NO_PM


@inner_kernel
def _part(steps: Array, room: _Room) -> int:
    """Fill `parted` and `origins`, and return how many steps are in closed cycles."""
    for k in range(len(room.last)):
        room.last[k] = -1
    for index in range(len(steps)):
        if is_pm(steps[index]):
            room.last[steps[index].machine] = index
    closed = 0
    for index in range(len(steps)):
        closed += index <= room.last[steps[index].machine]
    front, back = 0, closed
    for index in range(len(steps)):
        past = index <= room.last[steps[index].machine]
        row = front if past else back
        room.parted[row], room.origins[row] = steps[index], index
        front, back = front + past, back + (not past)
    return closed


@inner_kernel
def _earliest(placing: Placing, machines: Array, tracks: Array) -> tuple[int, float]:
    """The step before which the earliest PM goes, or -1, and that PM's start. Spoils `tracks` and the intervals."""
    best, earliest, rules = -1, np.inf, placing.rules
    for index in range(len(placing.steps)):
        step = placing.steps[index]
        k = step.machine
        if placing.intervals[k] < np.inf:
            start = pm_here(rules.plant, placing, tracks[k], machines[k], index, step.start)[0]
            operate(tracks[k], machines[k], rules, step, step.start)
            if start != NO_PM:
                placing.intervals[k] = np.inf
                if start < earliest:
                    best, earliest = index, start
    return best, earliest
