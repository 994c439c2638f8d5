"""A machine's wear and cost along a failure-free timeline, for kernels. It mirrors `sim.accounting.planned`.

`track` is a TRACK record, which these functions advance; `machine` is its MACHINE record.
"""

import math
from typing import Any

import numpy as np

from optimizer.job_costs import cost_of_job
from sim.arrays.shop import Array, Rules, record
from sim.arrays.steps import NO_OPERATION
from sim.jit import inlined_kernel, inner_kernel, kernel, plain
from sim.timing.outages import cost_of_pm, failure_costs
from sim.timing.rule import CLOCK_FIELDS, idle_time, occupy, open_time, pm_end, reset
from sim.wear.ageing import level_at, pace, restored, wear_price, while_idle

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
    failure_cost="f8",  # with the price of its standstill
    on="i4",
    serviced="i4",  # 1 from a PM to the next operation
)


def start_tracks(machines: Array, rules: Rules) -> Array:
    tracks = np.zeros(len(machines), TRACK)
    _start(machines, rules, tracks)
    tracks["failure_cost"] = failure_costs(machines, rules)
    return tracks


@kernel
def _start(machines: Array, rules: Rules, tracks: Array) -> None:
    for k in range(len(machines)):
        machine, track = machines[k], tracks[k]
        reset(rules.plant, track, machine)
        track.age, track.held, track.on = machine.age, machine.held, machine.on
        track.pm_anchor, track.hazard = machine.pm_anchor, machine.hazard
        track.level = level_at(machine.age, machine.shape, machine.scale)
        track.elapsed = max(0.0, machine.age - machine.pm_anchor) / (machine.held if rules.aft else 1.0)
        track.cost = left_to_pay(track, machine, rules)


@inlined_kernel
def idle_multiplier(track: Any, rules: Rules) -> float:
    """0 if the machine does not age while it waits."""
    return while_idle(rules, track.held) if track.on else 0.0


@inlined_kernel
def left_to_pay(track: Any, machine: Any, rules: Rules) -> float:
    """What the machine would still cost if its plan ended here."""
    price = wear_price(rules, machine, track.age, machine.scale)
    if machine.idle_rate > 0:
        price += machine.idle_rate * (machine.idle_until - open_time(rules.plant, track, track.free))
    return price


@inlined_kernel
def run(track: Any, machine: Any, rules: Rules, duration: float, multiplier: float) -> None:
    """Age for `duration`. The clock stays where it is."""
    if duration > 0 and multiplier > 0:
        speed, weight = pace(rules, multiplier)
        track.age += duration * speed
        level = level_at(track.age, machine.shape, machine.scale)
        hazard = rules.alpha * weight * (level - track.level)
        track.level = level
        track.elapsed += duration
        track.hazard += hazard
        track.spent += track.failure_cost * hazard


@inner_kernel
def maintain(track: Any, machine: Any, rules: Rules, start: float) -> None:
    """Wait until `start`, then do a PM."""
    run(track, machine, rules, idle_time(rules.plant, track, plain(NO_OPERATION), start), idle_multiplier(track, rules))
    track.age = track.pm_anchor = restored(rules, track.age, track.pm_anchor, machine.pm_restores)
    track.level = level_at(track.age, machine.shape, machine.scale)
    track.free, track.on, track.serviced = pm_end(rules.plant, track, start, machine.pm_time), 1, 1
    track.elapsed = track.hazard = 0.0
    track.spent += cost_of_pm(rules.plant, track, machine, start, track.free)


@inlined_kernel
def operate(track: Any, machine: Any, rules: Rules, step: Any, start: float) -> None:
    """Wait until `start`, then do the operation of `step`."""
    idle = idle_multiplier(track, rules)
    if idle:
        run(track, machine, rules, idle_time(rules.plant, track, step.operation, start), idle)
    run(track, machine, rules, step.time, step.multiplier)
    occupy(rules.plant, track, step.operation, start, step.time)
    track.held, track.on, track.serviced = step.multiplier, 1, 0
    track.cost = track.spent + left_to_pay(track, machine, rules)


@inner_kernel
def planned_cost(jobs: Array, rules: Rules, tracks: Array, completions: Array) -> float:
    """Eq. 26."""
    cost = mean = squares = 0.0
    for j in range(len(jobs)):
        cost += cost_of_job(jobs[j], completions[j])
    for k in range(len(tracks)):
        cost += tracks[k].cost + tracks[k].changeover_cost
        mean += tracks[k].load / len(tracks)
    for k in range(len(tracks)):
        squares += (tracks[k].load - mean) ** 2
    return cost + rules.balance_cost * math.sqrt(squares / max(1, len(tracks) - 1))
