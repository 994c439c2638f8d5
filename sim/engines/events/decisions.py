"""What `DispatchShop` decides once all that ends or arrives at an instant has done so."""

from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim.accounting.metrics import MOST_OVERTAKES
from sim.engines.events import state as s
from sim.engines.events.agenda import enlist, set_timer
from sim.engines.events.books import book_crew_wait, book_state
from sim.engines.events.calendars import next_open, next_opening, time_next
from sim.engines.events.machines import advance, foresee_failure, start, start_pm, stop_waiting
from sim.engines.events.rules import choose_operation, choose_option, choose_pm
from sim.engines.events.state import NONE, Model, Run
from sim.jit import inlined_kernel, plain
from sim.timing import rule as timing


@inlined_kernel
def decide(model: Model, run: Run) -> None:
    progress, count = run.progress[0], len(run.stations)
    while run.heads[count] != NONE:
        slot = run.heads[count]
        run.heads[count] = run.slots[slot].next
        _route(model, run, slot)
    progress.stirred = 0
    # Overtaken PMs have the first call on a crew, and repairs the second.
    for turn in range(0 if model.truth.rules.crews and progress.free_crews else 1, 2):
        while turn and progress.broken and progress.free_crews:
            _send_crew(model, run)
        for k in range(count):
            station = run.stations[np.uint64(k)]
            changed = station.stirred or (station.refused_at < np.inf and progress.free_crews)
            if changed and s.OFF <= station.status <= s.IDLE and (turn or station.overtaken >= MOST_OVERTAKES):
                set_timer(run.times, run.timers, k, _ask(model, run, k))
                book_state(model, run, k, progress.now)


@inlined_kernel
def _route(model: Model, run: Run, slot: int) -> None:
    shop, job = model.truth, run.slots[slot]
    job.option, job.since = choose_option(model, run, job.operation), run.progress[0].now
    k, job.time = shop.options[job.option].machine, shop.options[job.option].time
    operation = shop.operations[job.operation]
    for option in range(operation.first, operation.stop if model.orders.horizon == np.inf else 0):
        if option != job.option:
            other = run.stations[shop.options[option].machine]
            other.expected -= 1
            other.stirred |= not other.expected
    enlist(run.heads, run.slots, k, slot)
    run.stations[k].queued, run.stations[k].stirred = run.stations[k].queued + job.time, 1
    timing.change_over(shop.rules.plant, run.tails[k], job.operation)
    if _was_in_hand(model, job):
        run.stations[k].promised = slot


@inlined_kernel
def _was_in_hand(model: Model, job: Any) -> bool:
    return model.orders.members[job.member].in_hand and job.operation == model.truth.jobs[job.row].first


@inlined_kernel
def _send_crew(model: Model, run: Run) -> None:
    progress, first = run.progress[0], NONE
    for k in range(len(run.stations)):
        station = run.stations[k]
        station.overtaken += station.overtaken >= 0
        if station.status == s.AWAITING_CREW and (first == NONE or station.failed_at < run.stations[first].failed_at):
            first = k
    station = run.stations[first]
    station.status, station.has_crew, station.clock = s.AWAITING_FITTERS, 1, progress.now
    progress.broken, progress.free_crews = progress.broken - 1, progress.free_crews - 1
    book_crew_wait(model, run, station, station.asked_at, progress.now)
    set_timer(run.times, run.timers, first, next_open(model.truth.rules.plant, station.maintenance, progress.now, 0.0))


@inlined_kernel
def _ask(model: Model, run: Run, k: int) -> float:
    """Start what a free machine does next. Returns when its timer is to ring."""
    station, plant, progress = run.stations[k], model.truth.rules.plant, run.progress[0]
    now, has_queue, chosen = progress.now, run.heads[k] != NONE, station.promised
    advance(model, run, k, now)
    station.stirred, station.promised, station.serviced = 0, NONE, station.serviced and has_queue
    stop_waiting(model, run, station)
    if not station.expected and model.orders.horizon == np.inf:
        station.status, station.overtaken = s.OFF, NONE
        return np.inf
    is_open = has_queue and next_open(plant, station.calendar, now, 0.0) <= now + TOLERANCE
    slot, startable, alarm = run.heads[k] if is_open else NONE, 0, np.inf
    while slot != NONE:
        job = run.slots[np.uint64(slot)]
        time_next(model.belief.rules.plant, station, job, now)
        slot, startable = job.next, startable + job.startable
    if chosen == NONE or not ((is_open and run.slots[chosen].startable) or _was_in_hand(model, run.slots[chosen])):
        due, held, refused = choose_pm(model, run, k, startable > 0), False, False
        if due > now + TOLERANCE or station.serviced or station.last_pm + TOLERANCE >= now:
            alarm, station.overtaken = due if due > now + TOLERANCE else np.inf, NONE
        else:
            possible = next_open(plant, station.maintenance, now, model.maintenance[k].length)
            if possible > now + TOLERANCE:
                alarm, held = possible, True
                startable = _limit(run, k, possible + TOLERANCE, plain(0)) if is_open else 0
            elif progress.free_crews:
                return start_pm(model, run, k)
            else:
                station.overtaken, refused = max(0, station.overtaken), True
                held = station.overtaken >= MOST_OVERTAKES
                startable *= not held
        prepares = is_open and not (startable or held or station.fresh)
        if prepares:
            _limit(run, k, np.inf, plain(1))
        chosen = choose_operation(model, run, k) if startable or prepares else NONE
        if prepares and max(timing.setup(plant, station, run.slots[chosen].operation)) == 0:
            chosen = NONE
        if chosen == NONE:
            station.refused_at = now if refused else np.inf
            alarm = min(alarm, next_opening(plant, station.calendar, now)) if has_queue else alarm
            return min(alarm, foresee_failure(model, run, k))
    return start(model, run, k, chosen)


@inlined_kernel
def _limit(run: Run, k: int, until: float, every: int) -> int:
    """Leave startable what would end by `until`, of the startable jobs or of `every` one, and count them."""
    slot, count = run.heads[k], 0
    while slot != NONE:
        job = run.slots[slot]
        job.startable = job.startable + every > 0 and job.end <= until
        slot, count = job.next, count + job.startable
    return count
