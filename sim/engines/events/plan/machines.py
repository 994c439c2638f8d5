"""What a machine that follows a plan does when its timer rings, as in `MachineProcess`.

Each step returns whether the machine is now free to proceed. If not, it has set the machine's timer.
"""

import numpy as np

from sim.accounting.metrics import MOST_OVERTAKES
from sim.engines.events import state as s
from sim.engines.events.books import book_crew_wait, book_state, deliver
from sim.engines.events.calendars import next_open
from sim.engines.events.machines import advance, end_operation
from sim.engines.events.plan.agenda import wake, watch_deliveries
from sim.engines.events.plan.choices import occupy
from sim.engines.events.plan.crews import has_crew, leave_queue, overtake, release, request
from sim.engines.events.plan.state import BUSY, NO_REQUEST, SETTLING, WOKEN, Run
from sim.engines.events.state import NONE
from sim.engines.events.upkeep import begin_repair, begin_tasks, break_down, resume, take_spare
from sim.jit import inlined_kernel, inner_kernel, plain
from sim.protocol.dispatching import REPAIR_PRIORITY


@inlined_kernel
def ring(run: Run, k: int) -> bool:
    """The machine's timer has rung, or it has been woken."""
    floor, follower, station = run.floor, run.followers[np.uint64(k)], run.floor.stations[np.uint64(k)]
    progress, pause, status, since = floor.progress[0], follower.pause, station.status, station.clock
    follower.pause = BUSY
    if pause == SETTLING:
        return True
    if pause == WOKEN:
        follower.fails, follower.until = 0, min(follower.until, progress.now)
    if pause != BUSY and follower.pm_request != NO_REQUEST:
        book_crew_wait(floor, station, since, follower.until)
    advance(floor, k, follower.until)
    progress.now = max(progress.now, follower.until)
    if status == s.WORKING and station.end <= station.failure:
        return _finish(run, k)
    if status == s.WORKING or (pause != BUSY and follower.fails):
        return _fail(run, k, since)
    return pause != BUSY or _go_on(run, k)


@inlined_kernel
def _finish(run: Run, k: int) -> bool:
    floor, station, index = run.floor, run.floor.stations[np.uint64(k)], run.followers[np.uint64(k)].doing
    step, progress, end = run.course.steps[np.uint64(index)], floor.progress[0], station.clock
    job = floor.truth.jobs[np.uint64(step.job)]
    run.flawed[np.uint64(step.job)] |= end_operation(floor, k)
    run.ends[np.uint64(step.job)] = end
    if len(run.starts):
        run.step_ends[index, progress.column] = end
    if step.operation == job.stop - 1:
        deliver(floor, job, job.release, job.due, plain(1), run.flawed[step.job], end)
    for link in range(step.first, step.stop):
        _let_start(run, run.course.links[np.uint64(link)])
    run.agenda[0].operations_left -= 1
    if progress.stays_on and not run.agenda[0].operations_left:
        progress.stays_on = 0
        for other in range(len(run.followers)):
            wake(run, other)
    if station.status == s.SENSING:
        occupy(run, k, station.stopped_until)
    return station.status == s.IDLE


@inlined_kernel
def _let_start(run: Run, index: int) -> None:
    """Something that a step waits for has ended."""
    run.awaited[np.uint64(index)] -= 1
    k = run.course.steps[np.uint64(index)].machine
    follower = run.followers[np.uint64(k)]
    if follower.step == index and (follower.awaited == np.inf or run.floor.equipment.truth.machines[k].has_upkeep):
        wake(run, k)


@inner_kernel
def _fail(run: Run, k: int, since: float) -> bool:
    leave_queue(run, k)
    break_down(run.floor, k, since)
    watch_deliveries(run)
    if run.floor.stations[k].status == s.AWAITING_SPARE:
        occupy(run, k, np.inf)
    else:
        _seek_repair(run, k)
    return False


@inner_kernel
def _seek_repair(run: Run, k: int) -> None:
    """The machine has its spare. It needs the fitters to be there, then a crew, and then the fitters still."""
    station = run.floor.stations[k]
    back = next_open(run.floor.truth.rules.plant, station.maintenance, station.clock, 0.0)
    if back > station.clock:
        station.status = s.AWAITING_FITTERS
        occupy(run, k, back)
    else:
        _meet_fitters(run, k)


@inner_kernel
def _meet_fitters(run: Run, k: int) -> None:
    station = run.floor.stations[k]
    if run.course.crews and not station.has_crew:
        station.status, station.asked_at = s.AWAITING_CREW, station.clock
        occupy(run, k, np.inf)
        request(run, k, plain(REPAIR_PRIORITY))
    else:
        occupy(run, k, begin_repair(run.floor, k))


@inner_kernel
def get_crew(run: Run, k: int) -> None:
    """The notice has come up that a machine's repair has a crew."""
    station = run.floor.stations[k]
    overtake(run)
    station.has_crew, station.clock = 1, max(station.clock, run.floor.progress[0].now)
    book_crew_wait(run.floor, station, station.asked_at, station.clock)
    _seek_repair(run, k)


@inner_kernel
def _go_on(run: Run, k: int) -> bool:
    """Something other than an operation or a wait has ended."""
    floor, station = run.floor, run.floor.stations[k]
    if station.status == s.AWAITING_SPARE:
        take_spare(floor, k)
        _seek_repair(run, k)
        return False
    if station.status == s.AWAITING_FITTERS:
        _meet_fitters(run, k)
        return False
    if station.status == s.REPAIRING and floor.equipment.truth.machines[k].has_upkeep:
        end = begin_tasks(floor, k, plain(s.FOLLOWING_REPAIR))
        watch_deliveries(run)
        if station.status == s.FOLLOWING_REPAIR:
            occupy(run, k, end)
            return False
    if station.status == s.STOPPED:
        leave_queue(run, k)
    elif station.has_crew:
        if station.overtaken >= MOST_OVERTAKES:
            has_crew(run, k)  # Asked before the crew is let go, or it could fail again while it waits.
        station.has_crew = 0
        release(run)
    station.status = s.IDLE
    book_state(floor, k, station.clock)
    if station.operation != NONE:
        occupy(run, k, resume(floor, k))
    return station.operation == NONE
