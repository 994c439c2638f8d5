"""Replications of a plan, event by event."""

import numpy as np

from sim.accounting import observed as o
from sim.engines.events import state as s
from sim.engines.events.machines import close_floor, open_floor
from sim.engines.events.plan.agenda import (
    first_timer,
    notice_is_next,
    set_timer,
    take_notice,
    take_woken,
    wake,
    watch_deliveries,
)
from sim.engines.events.plan.choices import proceed
from sim.engines.events.plan.crews import release, serve_first
from sim.engines.events.plan.machines import get_crew, ring
from sim.engines.events.plan.state import BUSY, NO_REQUEST, PM_GRANTED, REPAIR_GRANTED, Run
from sim.engines.events.state import NONE
from sim.engines.events.upkeep import has_its_spare
from sim.jit import inlined_kernel, inner_kernel, kernel
from sim.wear.spares import deliver_spare


@kernel
def replicate(run: Run, key: int, first: int) -> None:
    """Fill the accounts with the replications from `first` on, unless one ends in an error."""
    floor, progress = run.floor, run.floor.progress[0]
    for column in range(len(floor.accounts.sums)):
        _start(run, key, first + column, column)
        _run(run)
        if progress.ending < o.KEPT_UP:
            return
        close_floor(floor)
        for job in range(len(run.completions)):
            run.completions[job, column] = run.ends[job]


@inner_kernel
def _start(run: Run, key: int, replication: int, column: int) -> None:
    floor, course, agenda, progress = run.floor, run.course, run.agenda[0], run.floor.progress[0]
    shop = floor.truth
    open_floor(floor, key, replication, column)
    progress.warm_up, progress.horizon, progress.series_end = 0.0, np.inf, np.inf
    progress.stays_on, progress.free_crews = shop.rules.always_on, course.crews - len(course.holders)
    agenda.now, agenda.tickets, agenda.queued, agenda.operations_left = 0.0, 0, 0, len(shop.operations)
    agenda.first_notice = agenda.stop_notice = agenda.first_woken = agenda.stop_woken = 0
    for node in range(len(run.times)):
        run.times[node] = np.inf
    for index in range(len(course.steps)):
        run.awaited[index] = course.steps[index].awaited
    for job in range(len(shop.jobs)):
        run.ends[job], run.flawed[job] = shop.jobs[job].ready, 0
    for k in range(len(run.followers)):
        follower, floor.stations[k].status = run.followers[k], s.OFF
        follower.step, follower.pause, follower.pm_request = course.firsts[k], BUSY, NO_REQUEST
        follower.settled = follower.is_queued = 0
        follower.comes_on = progress.stays_on or (shop.machines[k].on and follower.step != NONE)


@inlined_kernel
def _run(run: Run) -> None:
    """Each machine first proceeds in its turn, as SimPy starts its processes. Then events come as they are due."""
    progress, agenda, count = run.floor.progress[0], run.agenda[0], len(run.followers)
    agenda.begun = holders = 0
    while progress.ending == s.RUNNING:
        if agenda.begun < count:
            k, agenda.begun = agenda.begun, agenda.begun + 1
            if holders < len(run.course.holders) and run.course.holders[holders] == k:
                set_timer(run, count + holders, run.floor.stations[k].free)
                holders += 1
        else:
            k = take_woken(run) if agenda.first_woken < agenda.stop_woken else _next_event(run)
            if k == NONE or not ring(run, k):
                continue
        proceed(run, k)


@inlined_kernel
def _next_event(run: Run) -> int:
    """Returns the machine whose timer rings, or NONE if the event is another, which has then been dealt with."""
    if notice_is_next(run):
        _heed_notice(run)
        return NONE
    if run.times[1] == np.inf:
        run.floor.progress[0].ending = o.KEPT_UP
        return NONE
    run.agenda[0].now, timer = run.times[1], first_timer(run)
    if timer < len(run.followers):
        return timer
    _ring_for_the_shop(run, timer)
    return NONE


@inner_kernel
def _heed_notice(run: Run) -> None:
    kind, k = take_notice(run)
    if kind == PM_GRANTED:
        wake(run, k)
    elif kind == REPAIR_GRANTED:
        get_crew(run, k)
    else:
        serve_first(run)


@inner_kernel
def _ring_for_the_shop(run: Run, timer: int) -> None:
    """A crew that was held at the start is free, or a spare has come."""
    floor, progress, holder = run.floor, run.floor.progress[0], timer - len(run.followers)
    set_timer(run, timer, np.inf)
    if holder < len(run.course.holders):
        progress.now = max(progress.now, floor.stations[run.course.holders[holder]].free)
        release(run)
        return
    progress.now, progress.delivery = max(progress.now, progress.delivery), np.inf
    k = deliver_spare(floor.equipment)
    if has_its_spare(floor, k):
        run.followers[k].until = floor.stations[k].clock
        set_timer(run, k, 0.0)
    else:
        wake(run, k)
    watch_deliveries(run)
