"""The crews, as SimPy's `PriorityResource` gives them out.

Only the first in the queue is looked at: when anyone asks, and when the notice of a release comes up.
"""

from typing import Any

from sim.accounting.metrics import MOST_OVERTAKES
from sim.engines.events.plan.agenda import post, wake
from sim.engines.events.plan.state import CREW_RELEASED, GRANTED, NO_REQUEST, PM_GRANTED, QUEUED, REPAIR_GRANTED, Run
from sim.engines.events.state import NONE
from sim.jit import inlined_kernel, inner_kernel, plain
from sim.protocol.dispatching import PM_PRIORITY, REPAIR_PRIORITY, URGENT_PRIORITY


@inner_kernel
def request(run: Run, k: int, priority: int) -> None:
    follower, agenda = run.followers[k], run.agenda[0]
    agenda.tickets += len(run.times)
    follower.is_queued, follower.priority, follower.turn = 1, priority, agenda.tickets
    agenda.queued += 1
    serve_first(run)


@inner_kernel
def serve_first(run: Run) -> None:
    if not (run.agenda[0].queued and run.floor.progress[0].free_crews):
        return
    first = NONE
    for k in range(len(run.followers)):
        if run.followers[k].is_queued and (first == NONE or _goes_before(run.followers[k], run.followers[first])):
            first = k
    follower = run.followers[first]
    follower.is_queued = 0
    run.agenda[0].queued -= 1
    run.floor.progress[0].free_crews -= 1
    if follower.priority == REPAIR_PRIORITY:
        post(run, plain(REPAIR_GRANTED), first)
    else:
        follower.pm_request = GRANTED
        post(run, plain(PM_GRANTED), first)


@inlined_kernel
def _goes_before(follower: Any, other: Any) -> bool:
    return follower.turn < other.turn if follower.priority == other.priority else follower.priority < other.priority


@inner_kernel
def release(run: Run) -> None:
    run.floor.progress[0].free_crews += 1
    post(run, plain(CREW_RELEASED), plain(NONE))


@inner_kernel
def has_crew(run: Run, k: int) -> bool:
    """Ask for a crew for the stop that is due. Until one comes the machine is idle, and can fail."""
    follower, station = run.followers[k], run.floor.stations[k]
    if not run.course.crews:
        return True
    priority = URGENT_PRIORITY if station.overtaken >= MOST_OVERTAKES else PM_PRIORITY
    if follower.pm_request == QUEUED and follower.priority != priority:
        leave_queue(run, k)
    if follower.pm_request == NO_REQUEST:
        station.overtaken, follower.pm_request = max(0, station.overtaken), QUEUED
        request(run, k, priority)
    return follower.pm_request == GRANTED


@inner_kernel
def leave_queue(run: Run, k: int) -> None:
    """A machine withdraws its request for a stop, or gives back the crew that it had for one."""
    follower = run.followers[k]
    if follower.pm_request == GRANTED:
        release(run)
    elif follower.pm_request == QUEUED:
        follower.is_queued = 0
        run.agenda[0].queued -= 1
        post(run, plain(CREW_RELEASED), plain(NONE))
    follower.pm_request = NO_REQUEST


@inner_kernel
def overtake(run: Run) -> None:
    """A repair has got a crew."""
    for k in range(len(run.followers)):
        station = run.floor.stations[k]
        if station.overtaken != NONE:
            station.overtaken += 1
            if station.overtaken == MOST_OVERTAKES:
                wake(run, k)
