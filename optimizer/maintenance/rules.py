"""Where a PM goes when its interval runs out (Eqs. 19 to 25), and a timeline laid out by such a rule."""

from typing import Any

import numpy as np

from optimizer.maintenance.tracks import TRACK, idle_multiplier, maintain, operate, run, start_tracks
from scenarios.errors import InputError
from sim.arrays import Array, Rules, ShopArrays
from sim.jit import inner_kernel, kernel, plain
from sim.steps import STEP
from sim.timing import idle_time, job_ready, latest_pm_start, operation_start, pm_start, work_end

# What a PM does about an operation in its way: go after it, go before it, choose by Eq. 25, make it wait, or go to
# the side of it that is nearer in age.
POSTPONE, ADVANCE, BALANCE, INSIST, NEAREST = range(5)
NO_PM = -1.0
# Times this close are the same, so that rounding makes no clash and no PM of a new machine.
SLACK = 1e-9
MOST_PMS_IN_A_ROW = 1000


@inner_kernel
def pm_before(
    track: Any, machine: Any, rules: Rules, step: Any, start: float, interval: float, rule: int, spare: Array
) -> float:
    """The start of the PM that goes before an operation due at `start`, or NO_PM.

    A postponed PM is one that is overdue when the next operation asks. `spare` is one TRACK to work on.
    """
    idle, gap = idle_multiplier(track, rules), idle_time(rules.plant, track, step.operation, start)
    left = interval - track.elapsed
    at_start = track.elapsed + (gap if idle else 0.0)
    if at_start + step.time <= interval + SLACK or at_start <= SLACK:
        return NO_PM
    latest = pm_start(
        rules.plant, track, latest_pm_start(rules.plant, track, step.operation, start, machine.pm_time)
    )  # Eq. 19
    advanced = track.elapsed + (idle_time(rules.plant, track, plain(-1), latest) if idle else 0.0)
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
    saved = machine.repair_cost * (hazard - _hazard_by(advanced, track, machine, rules, step, gap, spare))
    added = machine.repair_cost * (_hazard_by(postponed, track, machine, rules, step, gap, spare) - hazard)
    advancing = saved - machine.pm_cost * (interval - advanced) / advanced  # Eqs. 20 and 21
    postponing = machine.pm_cost * (postponed - interval) / postponed - added  # Eqs. 23 and 24
    return latest if advancing > postponing else NO_PM


@inner_kernel
def _hazard_by(elapsed: float, track: Any, machine: Any, rules: Rules, step: Any, gap: float, spare: Array) -> float:
    """The cycle's hazard when it has run for `elapsed`, which is in the gap or the operation after it."""
    spare[0] = track
    run(spare[0], machine, rules, min(gap, elapsed - track.elapsed), idle_multiplier(track, rules))
    run(spare[0], machine, rules, elapsed - spare[0].elapsed, step.multiplier)
    return spare[0].hazard


@kernel
def lay_out(
    shop: ShopArrays, steps: Array, intervals: Array, rule: int, tracks: Array, ready: Array, spare: Array, out: Array
) -> int:
    """Start each step as early as its own start, its machine and its job allow, with PMs by `rule`.

    Advances `tracks` and each job's `ready`. Returns the count of steps made, and writes as many as fit in `out`.
    """
    count, rules = 0, shop.rules
    for index in range(len(steps)):
        step = steps[index]
        k, operation = step.machine, step.operation
        machine, track = shop.machines[k], tracks[k]
        if operation < 0:
            start = pm_start(rules.plant, track, step.start)
            maintain(track, machine, rules, start)
        else:
            job = shop.operations[operation].job
            earliest = job_ready(rules.plant, ready, job, operation)
            start = operation_start(rules.plant, track, operation, step.time, earliest, step.start)
            for _ in range(MOST_PMS_IN_A_ROW):
                pm = pm_before(track, machine, rules, step, start, intervals[k], rule, spare)
                if pm == NO_PM:
                    break
                maintain(track, machine, rules, pm)
                start = operation_start(rules.plant, track, operation, step.time, earliest, step.start)
                if count < len(out):
                    made = out[count]
                    made.machine, made.operation, made.start = k, -1, pm
                    made.time, made.multiplier = machine.pm_time, 1.0
                count += 1
            operate(track, machine, rules, step, start)
            ready[job] = track.free
        if count < len(out):
            out[count] = step
            out[count].start = start
        count += 1
    return count


class Timeline:
    """`steps` laid out from the shop's starting state, with the state in which they leave it."""

    def __init__(self, shop: ShopArrays, steps: Array, intervals: Array | None = None, rule: int = BALANCE) -> None:
        intervals = np.full(len(shop.machines), np.inf) if intervals is None else intervals
        count = len(steps)
        while True:
            self.tracks, self.ready = start_tracks(shop.machines, shop.rules), shop.jobs["ready"].copy()
            self.steps = np.empty(count, STEP)
            count = lay_out(shop, steps, intervals, rule, self.tracks, self.ready, np.empty(1, TRACK), self.steps)
            if count == len(self.steps):
                break
            check_count(shop, count)


def check_count(shop: ShopArrays, steps: int) -> None:
    """Refuse a plan that is nearly all PMs."""
    if steps > 20 * len(shop.operations) + MOST_PMS_IN_A_ROW:
        cause = f"the PM intervals are so short that the plan would hold over {steps - len(shop.operations):,} PMs"
        raise InputError.one("the PM plan", cause, "Check that scales and intervals are in the unit of the times")
