"""A machine's wear and cost along a failure-free timeline, for kernels. It mirrors `sim.timeline`.

`track` is a TRACK record, which these functions advance; `machine` is its MACHINE record.
"""

import math
from typing import Any

import numpy as np

from sim.arrays import HELD, PAUSED, Array, Rules, record
from sim.jit import inlined_kernel, inner_kernel, kernel, plain
from sim.timing import CLOCK_FIELDS, idle_time, occupy, pm_end, reset

TRACK = record(
    **CLOCK_FIELDS,
    age="f8",
    level="f8",  # (age / scale) ^ shape
    held="f8",
    pm_anchor="f8",
    elapsed="f8",  # the time in which it has aged since its last PM: the paper's T
    hazard="f8",  # accumulated in that time
    spent="f8",  # on PMs and expected repairs
    cost="f8",  # as spent by the end of its last operation, with the wear then left: a later PM is dropped
    on="i4",
    serviced="i4",  # 1 from a PM to the next operation
)


def start_tracks(machines: Array, rules: Rules) -> Array:
    tracks = np.zeros(len(machines), TRACK)
    _start(machines, rules, tracks)
    return tracks


@kernel
def _start(machines: Array, rules: Rules, tracks: Array) -> None:
    for k in range(len(machines)):
        machine, track = machines[k], tracks[k]
        reset(rules.plant, track, machine)
        track.age, track.held, track.on = machine.age, machine.held, machine.on
        track.pm_anchor, track.hazard = machine.pm_anchor, machine.hazard
        track.level = (machine.age / machine.scale) ** machine.shape
        track.elapsed = max(0.0, machine.age - machine.pm_anchor) / (machine.held if rules.aft else 1.0)
        track.cost = rules.wear_cost * machine.age / machine.scale


@inlined_kernel
def idle_multiplier(track: Any, rules: Rules) -> float:
    """0 if the machine does not age while it waits."""
    if not track.on or rules.idle == PAUSED:
        return 0.0
    return track.held if rules.idle == HELD else 1.0


@inlined_kernel
def run(track: Any, machine: Any, rules: Rules, duration: float, multiplier: float) -> None:
    """Age for `duration`. The clock stays where it is."""
    if duration > 0 and multiplier > 0:
        track.age += duration * (multiplier if rules.aft else 1.0)
        level = (track.age / machine.scale) ** machine.shape
        hazard = rules.alpha * (1.0 if rules.aft else multiplier) * (level - track.level)
        track.level = level
        track.elapsed += duration
        track.hazard += hazard
        track.spent += machine.repair_cost * hazard


@inner_kernel
def maintain(track: Any, machine: Any, rules: Rules, start: float) -> None:
    """Wait until `start`, then do a PM."""
    run(track, machine, rules, idle_time(rules.plant, track, plain(-1), start), idle_multiplier(track, rules))
    kept = track.pm_anchor if rules.kijima == 1 else 0.0
    track.age = track.pm_anchor = kept + (track.age - kept) * (1 - machine.pm_restores)
    track.level = (track.age / machine.scale) ** machine.shape if track.age > 0 else 0.0
    track.free, track.on, track.serviced = pm_end(rules.plant, track, start, machine.pm_time), 1, 1
    track.elapsed = track.hazard = 0.0
    track.spent += machine.pm_cost


@inlined_kernel
def operate(track: Any, machine: Any, rules: Rules, step: Any, start: float) -> None:
    """Wait until `start`, then do the operation of `step`."""
    idle = idle_multiplier(track, rules)
    if idle:
        run(track, machine, rules, idle_time(rules.plant, track, step.operation, start), idle)
    run(track, machine, rules, step.time, step.multiplier)
    occupy(rules.plant, track, step.operation, start, step.time)
    track.held, track.on, track.serviced = step.multiplier, 1, 0
    track.cost = track.spent + rules.wear_cost * track.age / machine.scale


@inner_kernel
def planned_cost(jobs: Array, rules: Rules, tracks: Array, completions: Array) -> float:
    """Eq. 26."""
    cost = mean = squares = 0.0
    for j in range(len(jobs)):
        if completions[j] > jobs[j].due:
            cost += jobs[j].rate * (completions[j] - jobs[j].due)
    for k in range(len(tracks)):
        cost += tracks[k].cost + tracks[k].changeover_cost
        mean += tracks[k].load / len(tracks)
    for k in range(len(tracks)):
        squares += (tracks[k].load - mean) ** 2
    return cost + rules.balance_cost * math.sqrt(squares / max(1, len(tracks) - 1))
