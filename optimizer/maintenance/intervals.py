"""The optimal PM interval of each machine's present maintenance cycle, under the conditions of its work."""

import math
from typing import Any, NamedTuple

import numpy as np

from optimizer.maintenance.tracks import TRACK, idle_multiplier, run, start_tracks
from sim.arrays.shop import Array, Rules, ShopArrays
from sim.arrays.steps import STEP, is_pm
from sim.jit import by_reference, inner_kernel, kernel, plain
from sim.timing.outages import failure_costs, outages, pm_costs
from sim.timing.rule import idle_time, occupy, operation_start
from sim.wear.ageing import level_at, pace
from sim.wear.pieces import PIECE, best_interval


def baseline_intervals(shop: ShopArrays, multiplier: float = 1.0) -> Array:
    """Each machine's interval in the long run, under constant conditions. Infinite where no PM is useful."""
    machines = on_timing_laws(shop.machines)
    for field in ("age", "hazard", "pm_anchor", "on"):
        machines[field] = 0
    machines["held"] = multiplier
    return cycle_intervals(shop._replace(machines=machines), start_tracks(machines, shop.rules), np.empty(0, STEP))


def on_timing_laws(machines: Array, which: Array | bool = True) -> Array:
    """A copy in which those machines that have a timing law follow it, from their last PM, and renew only at a PM."""
    machines = machines.copy()
    if (chosen := (machines["timing_shape"] > 0) & which).any():
        own = machines[chosen]
        own["shape"], own["scale"], own["age"] = own["timing_shape"], own["timing_scale"], own["age"] - own["pm_anchor"]
        own["pm_restores"] = own["pm_restores"] > 0
        own[["timing_shape", "timing_scale", "repair_restores", "pm_anchor", "repair_anchor"]] = 0.0
        machines[chosen] = own
    return machines


@by_reference
class OpenCycles(NamedTuple):
    """Each machine's interval, and what it takes to find one."""

    intervals: Array  # NaN where it is yet to be found
    machines: Array
    timed: Array  # the same on their timing laws, with the whole outage and its price in their times and costs
    first: Array  # each machine's first step, or -1
    following: Array  # each step's next on its machine, or -1
    pieces: Array
    spare: Array


def new_cycles(shop: ShopArrays, steps: int) -> OpenCycles:
    """With room for so many steps."""
    machines, timed, count = shop.machines, on_timing_laws(shop.machines), len(shop.machines)
    timed["repair_cost"], timed["pm_cost"] = failure_costs(machines, shop.rules), pm_costs(machines, shop.rules)
    timed["repair_time"] = outages(machines, shop.rules)
    links = np.empty(count, np.int64), np.empty(steps, np.int64)
    return OpenCycles(
        np.full(count, np.nan), machines, timed, *links, np.empty(2 * steps + 1, PIECE), np.empty(1, TRACK)
    )


def cycle_intervals(shop: ShopArrays, tracks: Array, steps: Array) -> Array:
    """Each machine's interval for the cycle that it is in, were it to do its operations in `steps` with no PM."""
    cycles = new_cycles(shop, len(steps))
    find_intervals(cycles, shop.rules, tracks, np.ascontiguousarray(steps))
    return cycles.intervals


@kernel
def find_intervals(cycles: OpenCycles, rules: Rules, tracks: Array, steps: Array) -> None:
    """`cycle_intervals`, for the machines whose interval is yet to be found."""
    intervals, machines, first, following = cycles.intervals, cycles.machines, cycles.first, cycles.following
    pieces, spare = cycles.pieces, cycles.spare
    for k in range(len(machines)):
        first[k] = -1
    for index in range(len(steps) - 1, -1, -1):
        if not is_pm(steps[index]):
            following[index], first[steps[index].machine] = first[steps[index].machine], index
    for k in range(len(machines)):
        if not math.isnan(intervals[k]):
            continue
        spare[0] = tracks[k]
        machine, track, count, index = cycles.timed[k], spare[0], plain(0), first[k]
        if machines[k].timing_shape > 0:
            _on_timing_law(track, machines[k], rules)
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
        intervals[k] = best_interval(machine, rules, pieces[: count + 1])
        intervals[k] += _still_young(tracks[k], machines[k], rules, intervals[k])


@inner_kernel
def _pass(piece: Any, track: Any, machine: Any, rules: Rules, duration: float, multiplier: float) -> int:
    """Run for `duration`. Returns 1 if the machine aged, and `piece` then describes that time."""
    piece.elapsed, piece.until = track.elapsed, track.elapsed + duration
    piece.age, piece.level, piece.hazard = track.age, track.level, track.hazard
    piece.speed, weight = pace(rules, multiplier)
    piece.weight = rules.alpha * weight
    run(track, machine, rules, duration, multiplier)
    piece.last_level = track.level
    return int(duration > 0 and multiplier > 0)


@inner_kernel
def _on_timing_law(track: Any, machine: Any, rules: Rules) -> None:
    """Let `track` have run its present cycle from new on its timing law, under the conditions that it has met."""
    own = track.level - level_at(track.pm_anchor, machine.shape, machine.scale)
    weight = track.hazard / own if own > 0 and track.hazard > 0 and not rules.aft else rules.alpha
    track.age = max(0.0, track.age - track.pm_anchor)
    track.level = level_at(track.age, machine.timing_shape, machine.timing_scale)
    track.hazard = weight * track.level


@inner_kernel
def _still_young(track: Any, machine: Any, rules: Rules, interval: float) -> float:
    """What this cycle lasts longer, since it began younger than partial PMs leave the machine in the long run."""
    if rules.kijima == 1 or not 0 < machine.pm_restores < 1 or machine.repair_restores > 0:
        return 0.0
    speed = pace(rules, track.held)[0]
    return max(0.0, interval * (1 - machine.pm_restores) / machine.pm_restores - track.pm_anchor / speed)
