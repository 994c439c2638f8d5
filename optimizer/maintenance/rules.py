"""Where a PM goes when its interval runs out (Eqs. 19 to 25)."""

from typing import Any

from optimizer.maintenance.tracks import idle_multiplier, run
from sim.arrays.shop import Array, Rules
from sim.arrays.steps import NO_OPERATION
from sim.jit import inner_kernel, plain
from sim.timing.rule import idle_time, latest_pm_start, pm_start, work_end

# What a PM does about an operation in its way: go after it, go before it, choose by Eq. 25, make it wait, or go to
# the side of it that is nearer in age.
POSTPONE, ADVANCE, BALANCE, INSIST, NEAREST = range(5)
NO_PM = -1.0
# Times this close are the same, so that rounding makes no clash and no PM of a new machine.
SLACK = 1e-9


@inner_kernel
def pm_before(
    track: Any, machine: Any, rules: Rules, step: Any, start: float, interval: float, rule: int, spare: Array
) -> float:
    """The start of the PM that goes before an operation due at `start`, or NO_PM.

    A postponed PM is one that is overdue when the next operation asks. `spare[0]` is a TRACK to work on.
    """
    idle, gap = idle_multiplier(track, rules), idle_time(rules.plant, track, step.operation, start)
    left = interval - track.elapsed
    at_start = track.elapsed + (gap if idle else 0.0)
    if at_start + step.time <= interval + SLACK or at_start <= SLACK:
        return NO_PM
    latest = pm_start(
        rules.plant, track, latest_pm_start(rules.plant, track, step.operation, start, machine.pm_time)
    )  # Eq. 19
    advanced = track.elapsed + (idle_time(rules.plant, track, plain(NO_OPERATION), latest) if idle else 0.0)
    if left <= SLACK and interval > SLACK:
        return pm_start(rules.plant, track, 0.0) if track.on else latest
    due = pm_start(rules.plant, track, work_end(rules.plant, track, track.free, left)) if idle else latest
    if idle and interval > SLACK and due <= latest + SLACK:
        return due
    if rule == INSIST:
        return due if step.time <= interval or at_start > interval else NO_PM
    if advanced <= SLACK:
        return NO_PM
    if rule == ADVANCE or interval <= SLACK:
        return latest
    if rule == POSTPONE:
        return NO_PM
    postponed = at_start + step.time
    if rule == NEAREST:
        return latest if interval - advanced <= postponed - interval else NO_PM
    hazard = _hazard_by(interval, track, machine, rules, step, gap, spare)
    saved = track.failure_cost * (hazard - _hazard_by(advanced, track, machine, rules, step, gap, spare))
    added = track.failure_cost * (_hazard_by(postponed, track, machine, rules, step, gap, spare) - hazard)
    pm_cost = machine.pm_cost + machine.downtime_cost * machine.pm_time
    advancing = saved - pm_cost * (interval - advanced) / advanced  # Eqs. 20 and 21
    postponing = pm_cost * (postponed - interval) / postponed - added  # Eqs. 23 and 24
    return latest if advancing > postponing else NO_PM


@inner_kernel
def _hazard_by(elapsed: float, track: Any, machine: Any, rules: Rules, step: Any, gap: float, spare: Array) -> float:
    """The cycle's hazard when it has run for `elapsed`, which is in the gap or the operation after it."""
    spare[0] = track
    run(spare[0], machine, rules, min(gap, elapsed - track.elapsed), idle_multiplier(track, rules))
    run(spare[0], machine, rules, elapsed - spare[0].elapsed, step.multiplier)
    return spare[0].hazard
