"""`DispatchedMachine` for kernels. Each step returns when the machine's timer is next to ring."""

import numpy as np

from sim.engines.events import state as s
from sim.engines.events.books import book_crew_wait, book_state
from sim.engines.events.calendars import next_open
from sim.engines.events.dispatch.agenda import delist, set_timer
from sim.engines.events.dispatch.jobs import move_on
from sim.engines.events.dispatch.state import DELIVERY, Run
from sim.engines.events.machines import advance, begin_changeover, begin_operation, end_operation
from sim.engines.events.state import NONE
from sim.engines.events.upkeep import begin_repair, begin_tasks, break_down, has_its_spare, resume, take_spare
from sim.jit import inlined_kernel, inner_kernel, plain
from sim.timing import rule as timing
from sim.wear.spares import deliver_spare


@inlined_kernel
def start(run: Run, k: int, slot: int) -> float:
    """Begin an operation, or first its changeover, during which it stays in the queue."""
    floor, queue, job = run.floor, run.queues[k], run.slots[slot]
    time, cost = timing.setup(floor.truth.rules.plant, floor.stations[k], job.operation)
    if time or cost:
        queue.promised = slot
        queue.changing = timing.setup(floor.belief.rules.plant, floor.stations[k], job.operation)[0]
        return begin_changeover(floor, k, job.operation, time, cost)
    delist(run.heads, run.slots, k, slot)
    queue.queued = queue.queued - job.time if run.heads[k] != NONE else 0.0
    queue.job, queue.expected = slot, queue.expected - 1
    return begin_operation(floor, k, job.operation, job.draw, job.option, job.is_flawed)


@inlined_kernel
def stop_waiting(run: Run, k: int) -> None:
    """It no longer stands for want of a crew."""
    queue, station = run.queues[np.uint64(k)], run.floor.stations[np.uint64(k)]
    if queue.refused_at < np.inf:
        book_crew_wait(run.floor, station, queue.refused_at, station.clock)
        queue.refused_at = np.inf


@inlined_kernel
def ring(run: Run, k: int, time: float) -> float:
    """A machine's timer has rung."""
    floor, station = run.floor, run.floor.stations[np.uint64(k)]
    status, since = station.status, station.clock
    advance(floor, k, time)
    if status == s.WORKING and station.end <= station.failure:
        return _finish(run, k)
    if status == s.WORKING or (status == s.IDLE and time >= station.failure):
        stop_waiting(run, k)
        break_down(floor, k, since)
        return _await_fitters(run, k) if station.status == s.AWAITING_FITTERS else np.inf
    if status == s.AWAITING_FITTERS:
        return _ask_for_crew(run, k) if floor.truth.rules.crews and not station.has_crew else begin_repair(floor, k)
    if status == s.REPAIRING and floor.equipment.truth.machines[k].has_upkeep:
        end = begin_tasks(floor, k, plain(s.FOLLOWING_REPAIR))
        if station.status == s.FOLLOWING_REPAIR:
            return end
    if station.has_crew:
        floor.progress[0].free_crews += 1
        station.has_crew, run.desk[0].stirred = 0, 1
    if station.operation != NONE:
        station.status = s.IDLE
        book_state(floor, k, time)
        return resume(floor, k)
    stays_off = status == s.UNREADY and not (floor.progress[0].stays_on or floor.truth.machines[k].on)
    station.status = s.OFF if stays_off or status == s.OFF else s.IDLE
    stir(run, k)
    return np.inf


@inlined_kernel
def stir(run: Run, k: int) -> None:
    run.queues[np.uint64(k)].stirred = run.desk[0].stirred = 1


@inlined_kernel
def _finish(run: Run, k: int) -> float:
    station, queue, progress = run.floor.stations[np.uint64(k)], run.queues[np.uint64(k)], run.floor.progress[0]
    run.slots[np.uint64(queue.job)].is_flawed |= end_operation(run.floor, k)
    move_on(run, queue.job, station.clock)
    if progress.stays_on and not run.desk[0].followed and run.orders.horizon == np.inf:
        progress.stays_on = 0
        for other in range(len(run.queues)):
            stir(run, other)
    if station.status == s.SENSING:
        return station.stopped_until
    stir(run, k)
    return np.inf


@inner_kernel
def _await_fitters(run: Run, k: int) -> float:
    station = run.floor.stations[k]
    return next_open(run.floor.truth.rules.plant, station.maintenance, station.clock, 0.0)


@inner_kernel
def _ask_for_crew(run: Run, k: int) -> float:
    station, desk = run.floor.stations[k], run.desk[0]
    station.status, station.asked_at = s.AWAITING_CREW, station.clock
    desk.broken, desk.stirred = desk.broken + 1, 1
    return np.inf


@inner_kernel
def send_crew(run: Run) -> None:
    """To the machine that has been broken for longest."""
    floor, progress, first = run.floor, run.floor.progress[0], NONE
    for k in range(len(floor.stations)):
        station = floor.stations[k]
        station.overtaken += station.overtaken != NONE
        if station.status == s.AWAITING_CREW and (first == NONE or station.failed_at < floor.stations[first].failed_at):
            first = k
    station = floor.stations[first]
    station.status, station.has_crew, station.clock = s.AWAITING_FITTERS, 1, progress.now
    run.desk[0].broken -= 1
    progress.free_crews -= 1
    book_crew_wait(floor, station, station.asked_at, progress.now)
    set_timer(run.times, run.timers, first, _await_fitters(run, first))


@inner_kernel
def receive_spare(run: Run) -> None:
    """The spares' timer has rung."""
    k = deliver_spare(run.floor.equipment)
    run.floor.progress[0].delivery = -np.inf
    if has_its_spare(run.floor, k):
        take_spare(run.floor, k)
        set_timer(run.times, run.timers, k, _await_fitters(run, k))
    else:
        stir(run, k)


@inlined_kernel
def watch_deliveries(run: Run) -> None:
    progress, time = run.floor.progress[0], run.floor.equipment.desk[0].time
    if time != progress.delivery:
        progress.delivery = time
        set_timer(run.times, run.timers, len(run.queues) + len(run.sources) + DELIVERY, time)
