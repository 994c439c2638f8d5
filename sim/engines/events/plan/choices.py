"""What a free machine does next, as in `PlannedMachine._live`. Each step ends by setting the machine's timer."""

from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim.accounting.metrics import JUST_AFTER, SAME_INSTANT
from sim.engines.events import state as s
from sim.engines.events.books import book_state, sums_of
from sim.engines.events.calendars import changeover_needs_job, is_unbroken, latest_start, next_open, work_end
from sim.engines.events.machines import begin_changeover, begin_operation, foresee_failure
from sim.engines.events.plan.agenda import is_alone_until, set_after_all_until, set_timer, watch_deliveries
from sim.engines.events.plan.crews import has_crew, leave_queue
from sim.engines.events.plan.state import ASLEEP, BUSY, SETTLING, Run
from sim.engines.events.state import NONE
from sim.engines.events.upkeep import begin_tasks, stop_due
from sim.jit import inlined_kernel, inner_kernel, plain
from sim.timing import rule as timing
from sim.wear.clocks import call_task

# What comes next: nothing, a step of the plan or its changeover, or a stop that has fallen due by itself.
NOTHING, OPERATION, CHANGEOVER, PLANNED_PM, OWN_STOP = range(5)


@inlined_kernel
def proceed(run: Run, k: int) -> None:
    """The machine is idle or off, and accounted for up to now."""
    floor, follower, station = run.floor, run.followers[np.uint64(k)], run.floor.stations[np.uint64(k)]
    if follower.comes_on:
        if station.clock < station.free:
            _wait(run, k, station.free, 1.0)
            return
        follower.comes_on, station.status = 0, s.IDLE
    kind, ready = _next_step(run, k)
    alarm, has_upkeep = np.inf, floor.equipment.truth.machines[np.uint64(k)].has_upkeep
    if has_upkeep:
        kind, ready, alarm = _or_own_stop(run, k, kind, ready)
    stop_is_due = kind >= PLANNED_PM and ready <= station.clock
    if station.overtaken != NONE and not stop_is_due:
        leave_queue(run, k)
        # A PM that only waits for the fitters to be back keeps its count.
        if kind < PLANNED_PM or (kind == PLANNED_PM and run.course.steps[follower.step].start > station.clock):
            station.overtaken = NONE
    if kind == NOTHING and not floor.progress[0].stays_on:
        station.status = s.OFF
    if ready > station.clock:
        follower.settled, lag = 0, 1.0
        if ready == np.inf and kind == OPERATION and not has_upkeep:
            # Its job is usually ready by the planned start, which saves waking it.
            planned = run.course.steps[np.uint64(follower.step)].start
            ready, lag = (planned, JUST_AFTER) if planned > station.clock else (ready, lag)
        _wait(run, k, min(ready, alarm), lag)
    elif _settles(run, k):
        book_state(floor, k, station.clock)
    elif stop_is_due and not has_crew(run, k):
        _wait(run, k, np.inf, 1.0)
    else:
        follower.settled = 0
        occupy(run, k, _start(run, k, kind))


@inlined_kernel
def occupy(run: Run, k: int, until: float) -> None:
    """The machine has begun something that takes until then."""
    follower = run.followers[np.uint64(k)]
    follower.pause, follower.until = BUSY, until
    book_state(run.floor, k, run.floor.stations[np.uint64(k)].clock)
    set_timer(run, k, until)


@inner_kernel
def _wait(run: Run, k: int, ready: float, lag: float) -> None:
    follower = run.followers[np.uint64(k)]
    book_state(run.floor, k, run.floor.stations[np.uint64(k)].clock)
    failure = foresee_failure(run.floor, k)
    follower.pause, follower.awaited = ASLEEP, ready
    follower.fails, follower.until = failure < ready, min(failure, ready)
    set_timer(run, k, follower.until * lag)


@inlined_kernel
def _settles(run: Run, k: int) -> bool:
    """At one instant, every end and failure comes before anything starts. Returns whether it must wait for any."""
    follower, instant = run.followers[np.uint64(k)], run.floor.stations[np.uint64(k)].clock * SAME_INSTANT
    if follower.settled or not run.course.contended:
        return False
    follower.settled = 1
    if is_alone_until(run, k, instant):
        return False
    follower.pause = SETTLING
    set_after_all_until(run, k, instant)
    return True


@inner_kernel
def _next_step(run: Run, k: int) -> tuple[int, float]:
    """What the plan has next, and when that can start; as `Progress.start` and `Progress.changeover_start`."""
    index, station, plant = (
        run.followers[np.uint64(k)].step,
        run.floor.stations[np.uint64(k)],
        run.floor.truth.rules.plant,
    )
    if index == NONE:
        return NOTHING, np.inf
    step, free = run.course.steps[np.uint64(index)], max(station.clock, station.free)
    if step.operation == NONE:
        return PLANNED_PM, next_open(plant, station.maintenance, max(step.start, free), 0.0)
    allowed = np.inf if run.awaited[np.uint64(index)] else timing.job_ready(plant, run.ends, step.job, step.operation)
    time, cost = timing.setup(plant, station, step.operation)
    if time or cost:
        kind, length = CHANGEOVER, 0.0
        start = max(free, latest_start(plant, station.calendar, step.start, time) if time else step.start)
        start = max(start, allowed) if changeover_needs_job(plant) else start
    else:
        kind, start = OPERATION, max(free, step.start, allowed)
        length = _time_of(run, step) if is_unbroken(plant, step.operation) else 0.0
    return kind, next_open(plant, station.calendar, start, length) if start < np.inf else start


@inlined_kernel
def _time_of(run: Run, step: Any) -> float:
    return run.floor.truth.options[step.option].time


@inner_kernel
def _or_own_stop(run: Run, k: int, kind: int, ready: float) -> tuple[int, float, float]:
    """What it does next and when; and when a stop will fall due, if none has."""
    floor, follower, station = run.floor, run.followers[k], run.floor.stations[k]
    while kind != NOTHING or floor.progress[0].stays_on:
        pm_is_due = kind == PLANNED_PM and ready <= station.clock
        if pm_is_due:
            _call_tasks(run, run.course.steps[follower.step], station.clock)
        due, length = stop_due(floor, k)
        watch_deliveries(run)
        if due <= station.clock:
            possible = next_open(floor.truth.rules.plant, station.maintenance, max(station.clock, station.free), length)
            if kind == NOTHING or _gives_way(run, k, kind, ready, possible):
                return OWN_STOP, possible, np.inf
            break
        if not pm_is_due:
            return kind, ready, due
        # Nothing of this PM can be done yet. It will fall due by itself, once a spare is there.
        note_times(run, _take_step(run, k), station.clock, station.clock)
        kind, ready = _next_step(run, k)
    return kind, ready, np.inf


@inner_kernel
def _gives_way(run: Run, k: int, kind: int, ready: float, possible: float) -> bool:
    """As `PlannedMachine._gives_way`."""
    station, step, plant = run.floor.stations[k], run.course.steps[run.followers[k].step], run.floor.truth.rules.plant
    if kind == PLANNED_PM:
        return possible + TOLERANCE < ready
    if step.in_hand or (station.serviced and ready <= station.clock):
        return False
    if possible <= ready + TOLERANCE:
        return True
    time = timing.setup(plant, station, step.operation)[0] + _time_of(run, step)
    return work_end(plant, station, ready, time) > possible + TOLERANCE


@inlined_kernel
def _start(run: Run, k: int, kind: int) -> float:
    """Returns when the machine's timer is to ring."""
    floor, follower, station = run.floor, run.followers[np.uint64(k)], run.floor.stations[np.uint64(k)]
    if kind >= PLANNED_PM:
        return _start_stop(run, k, kind)
    step = run.course.steps[np.uint64(follower.step)]
    if kind == CHANGEOVER:
        time, cost = timing.setup(floor.truth.rules.plant, station, step.operation)
        return begin_changeover(floor, k, step.operation, time, cost)
    follower.doing, station.overtaken = _take_step(run, k), NONE
    sums_of(floor).started += 1
    sums_of(floor).deviation += abs(station.clock - step.start)
    note_times(run, follower.doing, station.clock, np.nan)
    return begin_operation(floor, k, step.operation, plain(0), step.option, run.flawed[np.uint64(step.job)])


@inner_kernel
def _start_stop(run: Run, k: int, kind: int) -> float:
    now, index = run.floor.stations[k].clock, _take_step(run, k) if kind == PLANNED_PM else NONE
    if index != NONE:
        _call_tasks(run, run.course.steps[index], now)
    end = begin_tasks(run.floor, k, plain(s.STOPPED))
    watch_deliveries(run)
    if index != NONE:
        note_times(run, index, now, end)
    return end


@inlined_kernel
def _take_step(run: Run, k: int) -> int:
    follower = run.followers[np.uint64(k)]
    index, follower.step = follower.step, run.course.steps[np.uint64(follower.step)].next
    return index


@inner_kernel
def _call_tasks(run: Run, pm: Any, time: float) -> None:
    for link in range(pm.first, pm.stop):
        call_task(run.floor.equipment, run.course.links[link], time)


@inlined_kernel
def note_times(run: Run, index: int, start: float, end: float) -> None:
    if len(run.starts):
        column = run.floor.progress[0].column
        run.starts[index, column], run.step_ends[index, column] = start, end
