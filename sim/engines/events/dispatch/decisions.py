"""What `DispatchShop` decides once all that ends or arrives at an instant has done so."""

from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim.accounting.metrics import MOST_OVERTAKES
from sim.engines.events import state as s
from sim.engines.events.books import book_state
from sim.engines.events.calendars import is_unbroken, next_open, next_opening, work_end
from sim.engines.events.dispatch.agenda import enlist, set_timer
from sim.engines.events.dispatch.machines import send_crew, start, stir, stop_waiting
from sim.engines.events.dispatch.rules import choose_operation, choose_option, choose_pm
from sim.engines.events.dispatch.state import Run
from sim.engines.events.machines import advance, foresee_failure
from sim.engines.events.state import NONE
from sim.engines.events.upkeep import begin_tasks, stop_due
from sim.jit import inlined_kernel, inner_kernel, plain
from sim.protocol.dispatching import ASK
from sim.timing import rule as timing
from sim.wear.clocks import call_whole_pm


@inlined_kernel
def decide(run: Run) -> None:
    """Route what is ready. Overtaken PMs then have the first call on a crew, and repairs the second."""
    progress, desk = run.floor.progress[0], run.desk[0]
    _route_ready_jobs(run)
    desk.stirred = 0
    if run.floor.truth.rules.crews and progress.free_crews:
        _ask_machines(run, plain(MOST_OVERTAKES))
    while desk.broken and progress.free_crews and progress.ending != s.PAUSED:
        send_crew(run)
    _ask_machines(run, plain(NONE))


@inlined_kernel
def _route_ready_jobs(run: Run) -> None:
    ready = len(run.queues)
    while run.heads[ready] != NONE:
        slot = run.heads[ready]
        run.heads[ready] = run.slots[slot].next
        _route(run, slot)


@inlined_kernel
def _route(run: Run, slot: int) -> None:
    shop, job = run.floor.truth, run.slots[slot]
    job.option, job.since = choose_option(run, job.operation), run.floor.progress[0].now
    k, job.time = shop.options[job.option].machine, shop.options[job.option].time
    if run.orders.horizon == np.inf:
        _tell_other_machines(run, job)
    enlist(run.heads, run.slots, k, slot)
    run.queues[k].queued, run.queues[k].stirred = run.queues[k].queued + job.time, 1
    timing.change_over(shop.rules.plant, run.tails[k], job.operation)
    if _was_in_hand(run, job):
        run.queues[k].promised = slot


@inlined_kernel
def _tell_other_machines(run: Run, job: Any) -> None:
    """In a batch, a machine goes off once no operation can be sent to it any more."""
    shop = run.floor.truth
    for option in range(shop.operations[job.operation].first, shop.operations[job.operation].stop):
        if option != job.option:
            other = run.queues[shop.options[option].machine]
            other.expected -= 1
            other.stirred |= not other.expected


@inlined_kernel
def _was_in_hand(run: Run, job: Any) -> bool:
    return run.orders.members[job.member].in_hand and job.operation == run.floor.truth.jobs[job.row].first


@inner_kernel
def _ask_machines(run: Run, least_overtaken: int) -> None:
    """Those that are free, and for which anything has changed."""
    progress = run.floor.progress[0]
    for k in range(len(run.queues)):
        queue, station = run.queues[np.uint64(k)], run.floor.stations[np.uint64(k)]
        if queue.stirred or (queue.refused_at < np.inf and progress.free_crews):
            is_free = station.status == s.IDLE or station.status == s.OFF
            if is_free and station.overtaken >= least_overtaken and progress.ending != s.PAUSED:
                set_timer(run.times, run.timers, k, _ask(run, k))
                book_state(run.floor, k, progress.now)


@inlined_kernel
def _ask(run: Run, k: int) -> float:
    """Start what a free machine does next. Returns when its timer is to ring."""
    floor, queue, station = run.floor, run.queues[np.uint64(k)], run.floor.stations[np.uint64(k)]
    now, has_queue, chosen = floor.progress[0].now, run.heads[k] != NONE, queue.promised
    advance(floor, k, now)
    queue.stirred, queue.promised, station.serviced = 0, NONE, station.serviced and has_queue
    stop_waiting(run, k)
    if not (queue.expected or floor.progress[0].stays_on):
        station.status, station.overtaken = s.OFF, NONE
        return np.inf
    is_open = has_queue and next_open(floor.truth.rules.plant, station.calendar, now, 0.0) <= now + TOLERANCE
    startable = _time_queue(run, k) if is_open else 0
    if chosen == NONE or not ((is_open and run.slots[chosen].startable) or _was_in_hand(run, run.slots[chosen])):
        chosen, time = _stop_or_choose(run, k, is_open, startable)
        if chosen == NONE:
            return time
    return start(run, k, chosen)


@inlined_kernel
def _stop_or_choose(run: Run, k: int, is_open: bool, startable: int) -> tuple[int, float]:
    """The slot of the job to start; or NONE and the machine's timer, if it has begun a stop or is to wait."""
    floor, station, progress = run.floor, run.floor.stations[np.uint64(k)], run.floor.progress[0]
    now, plant = progress.now, floor.truth.rules.plant
    due, length = _stop_due(run, k, startable > 0)
    alarm, held, refused = due, False, False
    if due > now + TOLERANCE:
        station.overtaken = NONE
    else:
        alarm = next_open(plant, station.maintenance, now, length)
        if alarm > now + TOLERANCE:
            # Until the fitters are there, it does what will have ended by then.
            held, startable = True, _keep_what_ends_by(run, k, alarm + TOLERANCE) if is_open else 0
        elif progress.free_crews:
            return NONE, _start_stop(run, k)
        else:
            alarm, refused, station.overtaken = np.inf, True, max(0, station.overtaken)
            held = station.overtaken >= MOST_OVERTAKES
            startable = 0 if held else startable
    # If nothing fits before closing time, the changeover for what comes first can still be done.
    prepares = is_open and not (startable or held or station.fresh)
    if prepares:
        _allow_all(run, k)
    chosen = _choice(run, k, startable > 0 or prepares)
    if progress.ending == s.PAUSED:
        return NONE, np.inf
    if prepares and chosen != NONE and max(timing.setup(plant, station, run.slots[chosen].operation)) == 0:
        chosen = NONE
    if chosen != NONE:
        return chosen, now
    run.queues[k].refused_at = now if refused else np.inf
    if run.heads[k] != NONE:
        alarm = min(alarm, next_opening(plant, station.calendar, now))
    return NONE, min(alarm, foresee_failure(floor, k))


@inlined_kernel
def _stop_due(run: Run, k: int, can_work: bool) -> tuple[float, float]:
    """As `DispatchShop._stop_due`."""
    floor, station = run.floor, run.floor.stations[np.uint64(k)]
    machine, now = floor.equipment.truth.machines[np.uint64(k)], station.clock
    if station.status == s.OFF and run.heads[k] == NONE:
        return np.inf, 0.0
    due = choose_pm(run, k, can_work)
    if due <= now + TOLERANCE and (station.serviced or station.last_pm + TOLERANCE >= now):
        due = np.inf
    if not machine.has_upkeep:
        return due, floor.maintenance[np.uint64(k)].length
    if due <= now + TOLERANCE:
        call_whole_pm(floor.equipment, machine, now)
        due = np.inf
    own, length = stop_due(floor, k)
    return min(due, np.inf if own <= now and station.serviced and can_work else own), length


@inner_kernel
def _start_stop(run: Run, k: int) -> float:
    floor, machine = run.floor, run.floor.equipment.truth.machines[k]
    if not machine.has_upkeep:
        call_whole_pm(floor.equipment, machine, floor.stations[k].clock)
    floor.progress[0].free_crews -= 1
    floor.stations[k].has_crew = 1
    return begin_tasks(floor, k, plain(s.STOPPED))


@inlined_kernel
def _choice(run: Run, k: int, can_choose: bool) -> int:
    """The slot of one of the startable jobs, or NONE. Under the rule ASK, the run pauses until it has an answer."""
    desk = run.desk[0]
    if run.settings.rule != ASK:
        return choose_operation(run, k) if can_choose else NONE
    if desk.is_answered and desk.asking == k:
        desk.is_answered = 0
        return desk.answer
    if can_choose or run.floor.stations[k].status == s.IDLE:
        desk.asking, desk.can_choose, desk.is_answered, run.floor.progress[0].ending = k, can_choose, 0, s.PAUSED
        stir(run, k)
    return NONE


@inlined_kernel
def _time_queue(run: Run, k: int) -> int:
    """Fill in how each job would run next, and count those that could follow their changeovers at once."""
    station, plant = run.floor.stations[np.uint64(k)], run.floor.belief.rules.plant
    slot, startable, now = run.heads[k], 0, station.clock
    while slot != NONE:
        job = run.slots[np.uint64(slot)]
        job.changeover = timing.setup(plant, station, job.operation)[0]
        begins = set_up = work_end(plant, station, now, job.changeover) if job.changeover else now
        if is_unbroken(plant, job.operation):
            begins = next_open(plant, station.calendar, set_up, job.time)
        job.end, job.startable = work_end(plant, station, begins, job.time), begins <= set_up + TOLERANCE
        slot, startable = job.next, startable + job.startable
    return startable


@inner_kernel
def _keep_what_ends_by(run: Run, k: int, time: float) -> int:
    """Of the startable jobs. Returns how many are left."""
    slot, count = run.heads[k], 0
    while slot != NONE:
        job = run.slots[slot]
        job.startable = job.startable and job.end <= time
        slot, count = job.next, count + job.startable
    return count


@inner_kernel
def _allow_all(run: Run, k: int) -> None:
    slot = run.heads[k]
    while slot != NONE:
        run.slots[slot].startable = 1
        slot = run.slots[slot].next
