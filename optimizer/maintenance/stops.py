"""A rule's PM in a shop with hours, changeovers or crews, where some places cost far less production than others.

The rule still says where the PM is due, and in which direction it may give way. It moves from there only for the
production that this saves. `steps[index]` is the machine's next operation, which is to start at `start`.
"""

import math
from typing import Any, NamedTuple

from optimizer.maintenance.crews import crew_start
from optimizer.maintenance.downtime import goes_first, pm_delay
from optimizer.maintenance.rules import ADVANCE, INSIST, NO_PM, POSTPONE, SLACK, pm_before
from optimizer.maintenance.tracks import idle_multiplier, operate
from scenarios.hours import TOLERANCE
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, Rules
from sim.arrays.steps import NO_OPERATION, is_pm
from sim.jit import inlined_kernel, inner_kernel, plain
from sim.timing.rule import idle_time, latest_pm_start, operation_start, pm_end, work_end
from sim.wear.ageing import PAUSED

# To save its own duration a PM moves by this share of its interval, over which the cost rate is nearly flat.
REACH = 0.25
# Whatever its duration, it moves by between so many units of age for each unit of production saved.
LEAST_MOVE, MOST_MOVE = 2.0, 10.0
# No PM is brought forward to before this share of its interval.
EARLIEST = 0.5


class Placing(NamedTuple):
    """What all the PMs of one pass over `steps` are placed by."""

    rules: Rules
    rota: Array
    steps: Array
    intervals: Array  # by machine
    rule: int
    spare: Array  # two TRACKs to work on


@inlined_kernel
def pm_here(
    plant: Plant | None, placing: Placing, track: Any, machine: Any, index: int, start: float
) -> tuple[float, int]:
    """The start of the PM that goes before the operation, or NO_PM; and the last index on which that depends."""
    rules, rota, steps, intervals, rule, spare = placing
    step = steps[index]
    age, interval = _age_at(track, rules, step.operation, start), intervals[step.machine]
    if plant is None:
        if age + step.time <= interval:
            return NO_PM, index
        wanted = pm_before(track, machine, rules, step, start, interval, rule, spare)
        if wanted == NO_PM or not rules.crews:
            return wanted, index
        if goes_first(plant, track, start, step.time, crew_start(rules, rota, track, 0.0, machine.pm_time)):
            return NO_PM, index
        return _slot(track, machine, rules, rota, step, start, wanted, rule), index
    too_early = age <= EARLIEST * interval + SLACK or rule == POSTPONE or track.serviced
    if too_early and age + step.time <= interval:
        return NO_PM, index
    if goes_first(plant, track, start, step.time, crew_start(rules, rota, track, 0.0, machine.pm_time)):
        return NO_PM, index
    wanted = pm_before(track, machine, rules, step, start, interval, rule, spare)
    due = wanted != NO_PM
    if not due:
        if too_early:
            return NO_PM, index
        wanted = latest_pm_start(plant, track, step.operation, start, machine.pm_time)
    pm = _slot(track, machine, rules, rota, step, start, _soonest_alike(track, rules, wanted), rule)
    if pm == NO_PM or track.serviced:
        return pm, index
    best, seen = _is_best(placing, track, machine, index, start, due)
    return pm if best else NO_PM, seen


@inlined_kernel
def _age_at(track: Any, rules: Rules, operation: int, start: float) -> float:
    """The cycle's length when an operation, or with NO_OPERATION a PM, starts."""
    return track.elapsed + (idle_time(rules.plant, track, operation, start) if idle_multiplier(track, rules) else 0.0)


@inner_kernel
def _soonest_alike(track: Any, rules: Rules, wanted: float) -> float:
    """The first time at which the machine is as old as at `wanted`, so that a PM has all of the night before it."""
    idle = idle_time(rules.plant, track, plain(NO_OPERATION), wanted) if wanted > track.free else 0.0
    if idle <= TOLERANCE or (track.on and rules.idle == PAUSED):
        return track.free
    return min(wanted, work_end(rules.plant, track, track.free, idle))


@inner_kernel
def _slot(
    track: Any, machine: Any, rules: Rules, rota: Array, step: Any, start: float, wanted: float, rule: int
) -> float:
    """When a PM that is wanted from `wanted` can start, or NO_PM if it would be of no use."""
    time = machine.pm_time
    first, end = crew_start(rules, rota, track, 0.0, time), work_end(rules.plant, track, start, step.time)
    pm = crew_start(rules, rota, track, wanted, time)
    delay = pm_delay(rules.plant, track, step, start, pm, time)
    if delay > SLACK:
        # A delay ages an idle machine, so PMs in a row could put the operation off for ever.
        if track.serviced:
            return NO_PM
        insisted = step.time + time if rule == INSIST and pm < end else 0.0
        if delay > max(insisted, pm_delay(rules.plant, track, step, start, first, time)) + SLACK:
            pm = first
    return pm if _age_at(track, rules, plain(NO_OPERATION), pm) > SLACK else NO_PM


@inner_kernel
def _is_best(placing: Placing, track: Any, machine: Any, index: int, start: float, due: bool) -> tuple[bool, int]:
    """Whether no later place is better, and the last index that it took to tell.

    A place scores the delay that it causes, and its distance from the due one. A rule that never postpones does so
    only while the machine would stand waiting for the fitters.
    """
    rules, rota, steps, intervals, rule, spare = placing
    spare[1] = track
    walker, k, time = spare[1], steps[index].machine, machine.pm_time
    interval = intervals[k]
    move = min(MOST_MOVE, max(LEAST_MOVE, REACH * interval / max(time, SLACK)))
    postpones, found = rule != ADVANCE and rule != INSIST, False
    score = previous = fitters_back = 0.0
    for later in range(index, len(steps)):
        step = steps[later]
        if step.machine != k or is_pm(step):
            continue
        start = operation_start(rules.plant, walker, step.operation, step.time, 0.0, max(start, step.start))
        age, pm = _age_at(walker, rules, step.operation, start), crew_start(rules, rota, walker, 0.0, time)
        near = not found and (due or age + step.time > interval)
        # The place after an operation that goes first is better, so only the due one needs weighing.
        passed = not near and goes_first(rules.plant, walker, start, step.time, pm)
        delay = math.inf if passed else pm_delay(rules.plant, walker, step, start, pm, time)
        # `score` is the delay that this place must beat.
        score = delay if later == index else score + (previous - age if found else age - previous) / move
        if found and (score <= SLACK or not (postpones or walker.free <= fitters_back)):
            return True, later
        if later > index and delay < score + (-SLACK if found else SLACK):
            return False, later
        if near and (due or pm_before(walker, machine, rules, step, start, interval, rule, spare) != NO_PM):
            if not (due or postpones):
                return True, later
            found, fitters_back = True, pm_end(rules.plant, walker, pm, time) - time
        previous = age
        operate(walker, machine, rules, step, start)
    # The work ends. That saves the PM, if it is never due or if the fitters would not have come by then.
    return found and not (walker.free <= fitters_back and (walker.elapsed - previous) / move < score), len(steps)
