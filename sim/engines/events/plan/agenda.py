"""What happens next, in just the order that SimPy gives, since that decides who gets a crew or a spare.

Machines that have been woken come first. All else goes by its time, and then by the ticket that it drew when it was
set. Timers are in a tournament: node 1 of `times` and `tickets` has the first, and the children of node n are 2n and
2n + 1. A ticket's low bits are its timer's number. The lengths of all rings are powers of 2.
"""

import numpy as np

from sim.engines.events.plan.state import ASLEEP, WOKEN, Run
from sim.jit import inlined_kernel, inner_kernel


@inlined_kernel
def _draw_ticket(run: Run) -> int:
    run.agenda[0].tickets += len(run.times)
    return run.agenda[0].tickets


@inlined_kernel
def first_timer(run: Run) -> int:
    return run.tickets[1] & (len(run.times) - 1)


@inner_kernel
def set_timer(run: Run, timer: int, time: float) -> None:
    """For `time`, or for now if that has passed."""
    times, tickets, one = run.times, run.tickets, np.uint64(1)
    time, ticket, node = max(time, run.agenda[0].now), _draw_ticket(run) + timer, np.uint64(len(times) // 2 + timer)
    times[node], tickets[node] = time, ticket
    while node > one:
        rival, rival_ticket = times[node ^ one], tickets[node ^ one]
        is_beaten = (rival < time) | ((rival == time) & (rival_ticket < ticket))
        time, ticket = min(time, rival), rival_ticket if is_beaten else ticket
        node >>= one
        times[node], tickets[node] = time, ticket


@inlined_kernel
def is_alone_until(run: Run, timer: int, time: float) -> bool:
    """Whether nothing but `timer` is set for up to `time`, or for now."""
    agenda, one, node = run.agenda[0], np.uint64(1), np.uint64(len(run.times) // 2 + timer)
    if agenda.first_notice < agenda.stop_notice or agenda.first_woken < agenda.stop_woken:
        return False
    if agenda.begun < len(run.followers):
        return False
    earliest = np.inf
    while node > one:
        earliest = min(earliest, run.times[node ^ one])
        node >>= one
    return earliest > max(time, agenda.now)


@inner_kernel
def set_after_all_until(run: Run, timer: int, time: float) -> None:
    """Set `timer` behind all the others that are set for up to `time`."""
    leaves, last = len(run.times) // 2, run.agenda[0].now
    for other in range(leaves if time > last else 0):
        if other != timer and last < run.times[np.uint64(leaves + other)] <= time:
            last = run.times[np.uint64(leaves + other)]
    set_timer(run, timer, last)


@inner_kernel
def post(run: Run, kind: int, k: int) -> None:
    agenda = run.agenda[0]
    notice = run.notices[agenda.stop_notice & (len(run.notices) - 1)]
    notice.kind, notice.machine, notice.ticket = kind, k, _draw_ticket(run)
    agenda.stop_notice += 1


@inlined_kernel
def notice_is_next(run: Run) -> bool:
    agenda = run.agenda[0]
    if agenda.first_notice == agenda.stop_notice:
        return False
    return (
        run.times[1] > agenda.now or run.notices[agenda.first_notice & (len(run.notices) - 1)].ticket < run.tickets[1]
    )


@inlined_kernel
def take_notice(run: Run) -> tuple[int, int]:
    """Its kind and its machine."""
    notice = run.notices[run.agenda[0].first_notice & (len(run.notices) - 1)]
    run.agenda[0].first_notice += 1
    return notice.kind, notice.machine


@inner_kernel
def wake(run: Run, k: int) -> None:
    """Make a waiting machine look at its queue again."""
    agenda, follower = run.agenda[0], run.followers[k]
    if follower.pause == ASLEEP:
        follower.pause = WOKEN
        run.woken[agenda.stop_woken & (len(run.woken) - 1)] = k
        agenda.stop_woken += 1


@inlined_kernel
def take_woken(run: Run) -> int:
    run.agenda[0].first_woken += 1
    return run.woken[(run.agenda[0].first_woken - 1) & (len(run.woken) - 1)]


@inlined_kernel
def watch_deliveries(run: Run) -> None:
    """A need may have begun to wait for a spare."""
    progress, time = run.floor.progress[0], run.floor.equipment.desk[0].time
    if time != progress.delivery:
        progress.delivery = time
        set_timer(run, len(run.followers) + len(run.course.holders), time)
