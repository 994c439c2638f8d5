"""The optimal PM interval of one maintenance cycle (Eqs. 16 to 18), exactly.

The cycle is cut into pieces of constant conditions. Within one, the slope of `a * cost rate - b * availability`
changes sign at most once for any a, b >= 0 and shape above 1. So the global minimum is the best of one
candidate for each piece, whatever kinks lie between them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from optimizer.maintenance.downtime import outages
from optimizer.maintenance.tracks import TRACK, idle_multiplier, run, start_tracks
from sim.arrays.shop import Array, Rules, ShopArrays, record
from sim.arrays.steps import STEP
from sim.jit import by_reference, inner_kernel, kernel, plain
from sim.timing.rule import idle_time, occupy, operation_start

# From `elapsed` to `until` in the cycle, starting at `age`, `level` and `hazard`, and ending at `last_level`.
PIECE = record(elapsed="f8", until="f8", age="f8", level="f8", last_level="f8", hazard="f8", speed="f8", weight="f8")
# No PM is worth waiting for this many failures.
MOST_HAZARD = 1e9
# Shorter than this share of the scale, an interval is 0: a PM before every operation.
SHORTEST = 1e-9


def baseline_intervals(shop: ShopArrays) -> Array:
    """Each machine's interval from new, under no conditions. Infinite where no PM is useful."""
    machines = shop.machines.copy()
    for field in ("age", "hazard", "pm_anchor"):
        machines[field] = 0.0
    machines["held"] = 1.0
    return cycle_intervals(shop, start_tracks(machines, shop.rules), np.empty(0, STEP))


@by_reference
class Cycles(NamedTuple):
    """Each machine's interval, and what it takes to find one."""

    intervals: Array  # NaN where it is yet to be found
    machines: Array  # with the whole outage as `repair_time`
    first: Array  # each machine's first step, or -1
    following: Array  # each step's next on its machine, or -1
    pieces: Array
    spare: Array


def new_cycles(shop: ShopArrays, steps: int) -> Cycles:
    """With room for so many steps."""
    machines, count = shop.machines, len(shop.machines)
    if shop.rules.plant is not None:
        machines = machines.copy()
        machines["repair_time"] = outages(machines, shop.rules)
    links = np.empty(count, np.int64), np.empty(steps, np.int64)
    return Cycles(np.full(count, np.nan), machines, *links, np.empty(2 * steps + 1, PIECE), np.empty(1, TRACK))


def cycle_intervals(shop: ShopArrays, tracks: Array, steps: Array) -> Array:
    """Each machine's interval for the cycle that it is in, were it to do its operations in `steps` with no PM."""
    cycles = new_cycles(shop, len(steps))
    find_intervals(cycles, shop.rules, tracks, np.ascontiguousarray(steps))
    return cycles.intervals


@kernel
def find_intervals(cycles: Cycles, rules: Rules, tracks: Array, steps: Array) -> None:
    """`cycle_intervals`, for the machines whose interval is yet to be found."""
    intervals, machines, first, following = cycles.intervals, cycles.machines, cycles.first, cycles.following
    pieces, spare = cycles.pieces, cycles.spare
    for k in range(len(machines)):
        first[k] = -1
    for index in range(len(steps) - 1, -1, -1):
        if steps[index].operation >= 0:
            following[index], first[steps[index].machine] = first[steps[index].machine], index
    for k in range(len(machines)):
        if not math.isnan(intervals[k]):
            continue
        spare[0] = tracks[k]
        machine, track, count, index = machines[k], spare[0], plain(0), first[k]
        while index >= 0:
            step, index = steps[index], following[index]
            start = operation_start(rules.plant, track, step.operation, step.time, 0.0, step.start)
            gap, idle = idle_time(rules.plant, track, step.operation, start), idle_multiplier(track, rules)
            count += _pass(pieces[count], track, machine, rules, gap, idle)
            count += _pass(pieces[count], track, machine, rules, step.time, step.multiplier)
            occupy(rules.plant, track, step.operation, start, step.time)
            track.held, track.on = step.multiplier, 1
        # Past its last operation the cycle goes on idle or, where idling does not age, as that operation.
        _pass(pieces[count], track, machine, rules, math.inf, idle_multiplier(track, rules) or track.held)
        intervals[k] = _optimum(machine, rules, pieces[: count + 1])


@inner_kernel
def _pass(piece: Any, track: Any, machine: Any, rules: Rules, duration: float, multiplier: float) -> int:
    """Run for `duration`. Returns 1 if the machine aged, and `piece` then describes that time."""
    piece.elapsed, piece.until = track.elapsed, track.elapsed + duration
    piece.age, piece.level, piece.hazard = track.age, track.level, track.hazard
    piece.speed = multiplier if rules.aft else 1.0
    piece.weight = rules.alpha * (1.0 if rules.aft else multiplier)
    run(track, machine, rules, duration, multiplier)
    piece.last_level = track.level
    return int(duration > 0 and multiplier > 0)


@inner_kernel
def _optimum(machine: Any, rules: Rules, pieces: Array) -> float:
    useless = machine.shape <= 1 or rules.alpha == 0 or machine.pm_restores == 0
    if useless or machine.repair_cost + machine.repair_time == 0:
        return math.inf
    best_availability = -_minimum(machine, pieces, 0.0, 1.0)[1]
    # With free PMs or free repairs the best cost rate is 0, Eq. 16 is undefined, and availability decides.
    priced = machine.pm_cost > 0 and machine.repair_cost > 0
    a = 1 / _minimum(machine, pieces, 1.0, 0.0)[1] if priced else 0.0
    interval = _minimum(machine, pieces, a, 1 / best_availability)[0]
    return 0.0 if interval <= 2 * SHORTEST * machine.scale else interval


@inner_kernel
def _minimum(machine: Any, pieces: Array, a: float, b: float) -> tuple[float, float]:
    """Where `a * cost rate - b * availability` is least, and its value there."""
    best_time, best = math.inf, math.inf
    for index in range(len(pieces)):
        piece = pieces[index]
        low = max(piece.elapsed, SHORTEST * machine.scale)
        high = piece.until if piece.until < math.inf else low + machine.scale
        value, slope, hazard = _at(machine, piece, high, a, b)
        while piece.until == math.inf and slope < 0 and hazard < MOST_HAZARD:
            low, high = high, 2 * high
            value, slope, hazard = _at(machine, piece, high, a, b)
        if slope < 0:
            time = piece.until
        else:
            value, slope, _ = _at(machine, piece, low, a, b)
            while slope < 0 and high - low > 1e-10 * high:
                middle_value, middle_slope, _ = _at(machine, piece, (low + high) / 2, a, b)
                if middle_slope < 0:
                    low, value = (low + high) / 2, middle_value
                else:
                    high = (low + high) / 2
            time = low
        if value < best:
            best_time, best = time, value
    return best_time, best


@inner_kernel
def _at(machine: Any, piece: Any, time: float, a: float, b: float) -> tuple[float, float, float]:
    """The objective at `time` in the cycle, a number with the sign of its slope, and the hazard by then."""
    age = piece.age + piece.speed * (time - piece.elapsed)
    if time == piece.elapsed:
        level = piece.level
    elif time == piece.until:
        level = piece.last_level
    else:
        level = (age / machine.scale) ** machine.shape
    hazard = piece.hazard + piece.weight * (level - piece.level)
    rate = piece.weight * piece.speed * machine.shape * level / age
    length = time + machine.pm_time + machine.repair_time * hazard
    gain = a * (machine.pm_cost + machine.repair_cost * hazard) - b * time
    slope = (a * machine.repair_cost * rate - b) * (time + machine.pm_time) + b * time
    slope -= a * (machine.pm_cost * (1 + machine.repair_time * rate) + machine.repair_cost * hazard)
    slope += b * machine.repair_time * (time * rate - hazard)
    return gain / length, slope, hazard
