"""Replications under dispatching, event by event."""

import numpy as np

from sim.accounting import observed as o
from sim.accounting.metrics import SAME_INSTANT
from sim.engines.events import state as s
from sim.engines.events.books import book_state, stay
from sim.engines.events.dispatch.agenda import set_timer
from sim.engines.events.dispatch.decisions import decide
from sim.engines.events.dispatch.jobs import arrive, end_travel, start_arrivals
from sim.engines.events.dispatch.machines import receive_spare, ring, watch_deliveries
from sim.engines.events.dispatch.state import DELIVERY, HORIZON, SINGLE, TRAVEL, Run
from sim.engines.events.machines import close_floor, open_floor
from sim.engines.events.state import NONE
from sim.jit import inlined_kernel, inner_kernel, kernel
from sim.timing import rule as timing


@kernel
def replicate(run: Run, key: int, first: int) -> None:
    """Fill the accounts with the replications from `first` on, unless one pauses or ends in an error.

    After a pause, the same call goes on from there.
    """
    progress = run.floor.progress[0]
    for column in range(progress.column, len(run.floor.accounts.sums)):
        if progress.ending == s.PAUSED:
            progress.ending = s.RUNNING
        else:
            _start(run, key, first + column, column)
        _run(run)
        if progress.ending < o.KEPT_UP:
            return
        _close(run)


@inner_kernel
def _start(run: Run, key: int, replication: int, column: int) -> None:
    floor, orders, desk, progress = run.floor, run.orders, run.desk[0], run.floor.progress[0]
    shop, count = floor.truth, len(run.queues)
    open_floor(floor, key, replication, column)
    delay = orders.delays[replication % len(orders.delays)]
    progress.warm_up, progress.horizon = orders.warm_up + delay, orders.horizon + delay
    progress.series_end, progress.is_watched = orders.horizon, 1
    progress.stays_on = shop.rules.always_on or orders.horizon < np.inf
    progress.free_crews = shop.rules.crews or count
    desk.stirred = desk.broken = desk.singles = desk.blocks = desk.free_blocks = 0
    desk.travelling = desk.followed = desk.past_horizon = desk.is_answered = 0
    run.reached[0], run.reached[1] = column, 0.0
    for node in range(len(run.times)):
        run.times[node] = np.inf
    run.heads[count] = NONE
    for k in range(count):
        queue, station = run.queues[k], floor.stations[k]
        queue.queued, queue.expected, queue.stirred, queue.refused_at = 0.0, 0, 0, np.inf
        run.heads[k] = queue.job = queue.promised = NONE
        timing.reset(shop.rules.plant, run.tails[k], shop.machines[k])
        station.has_crew = floor.maintenance[k].holds_crew
        progress.free_crews -= station.has_crew
        set_timer(run.times, run.timers, k, shop.machines[k].ready)
    set_timer(run.times, run.timers, count + len(run.sources) + HORIZON, progress.horizon)
    start_arrivals(run)


@inlined_kernel
def _run(run: Run) -> None:
    progress, desk, count = run.floor.progress[0], run.desk[0], len(run.queues)
    while progress.ending == s.RUNNING:
        watch_deliveries(run)
        time, timer = run.times[1], run.timers[1]
        if desk.stirred and time > progress.now * SAME_INSTANT:
            decide(run)
            continue
        if time == np.inf:
            progress.ending = o.KEPT_UP
            return
        progress.now = max(progress.now, time)
        if timer < count:
            set_timer(run.times, run.timers, timer, ring(run, timer, time))
            book_state(run.floor, timer, time)
        elif timer <= count + len(run.sources) + SINGLE:
            arrive(run, timer - count, time)
        elif timer == count + len(run.sources) + TRAVEL:
            end_travel(run)
        elif timer == count + len(run.sources) + DELIVERY:
            receive_spare(run)
        elif desk.past_horizon:
            progress.ending = o.TOO_MANY_ORDERS
        else:
            _book_backlog(run)
            set_timer(run.times, run.timers, timer, run.orders.deadline + (progress.horizon - run.orders.horizon))
        if desk.past_horizon and not desk.followed and progress.ending == s.RUNNING:
            progress.ending = o.KEPT_UP


@inner_kernel
def _book_backlog(run: Run) -> None:
    if not run.desk[0].past_horizon:
        for k in range(len(run.queues)):
            run.floor.accounts.machines[run.floor.progress[0].column, o.BACKLOG, k] = run.queues[k].queued
    run.desk[0].past_horizon = 1


@inner_kernel
def _close(run: Run) -> None:
    floor, orders, progress, fullest = run.floor, run.orders, run.floor.progress[0], 0
    _book_backlog(run)
    for slot in range(orders.singles + run.desk[0].blocks * run.block):
        job = run.slots[slot]
        if job.open and orders.members[job.member].is_order:
            stay(floor, job.release, progress.now)
        job.open = 0
    close_floor(floor)
    for k in range(len(run.queues)):
        fullest = k if run.queues[k].queued > run.queues[fullest].queued else fullest
    endings, column = floor.accounts.endings, progress.column
    endings[column, 0], endings[column, 2] = progress.ending, progress.now
    endings[column, 1] = fullest if progress.ending == o.TOO_MANY_ORDERS else progress.culprit
