"""`policies.dispatch` for kernels: the choice of a machine, of an operation, and of the time for a PM."""

import math

import numpy as np

from scenarios.hours import TOLERANCE
from sim.arrays.plant import Plant
from sim.engines.events import state as s
from sim.engines.events.calendars import maintenance_end, open_between, work_end
from sim.engines.events.dispatch.state import Run
from sim.engines.events.machines import multiplier_now
from sim.engines.events.state import NONE
from sim.jit import inlined_kernel, inner_kernel
from sim.protocol import dispatching as d
from sim.timing import rule as timing
from sim.wear.series import hazard_ahead, oldest, set_conditions, summed_hazard, time_to_age, time_to_hazard
from sim.wear.spares import soonest_spare

_below = inlined_kernel(d.below)


@inlined_kernel
def choose_option(run: Run, operation: int) -> int:
    shop, now, route = run.floor.belief, run.floor.progress[0].now, run.settings.route
    plant, first, stop = shop.rules.plant, shop.operations[operation].first, shop.operations[operation].stop
    best, least, earliest = first, 0.0, 0.0
    for row in range(first, stop if stop - first > 1 else first):
        option = shop.options[np.uint64(row)]
        k = option.machine
        station, tail, queued = (
            run.floor.stations[np.uint64(k)],
            run.tails[np.uint64(k)],
            run.queues[np.uint64(k)].queued,
        )
        if run.heads[np.uint64(k)] == NONE:
            tail.family, tail.old = station.family, station.old
        tail.fresh, free, value = 0, _free_at(run, k), 0.0
        changeover = timing.setup(plant, tail, operation)[0]
        end = work_end(plant, station, free, queued + changeover + option.time)
        if route == d.LEAST_WORK:
            value = open_between(plant, station.calendar, now, free) + queued
        elif route == d.LEAST_HAZARD:
            value = _hazard_after_queue(run, k, option.time, option.multiplier)
        elif route == d.FAMILY:
            weight = 0.0 if _has_family(plant, run, k, operation) else run.settings.weight
            value = end + (weight - 1) * changeover
        if row == first or _below(value, least) or (not _below(least, value) and _below(end, earliest)):
            best, least, earliest = row, value, end
    return best


@inner_kernel
def _hazard_after_queue(run: Run, k: int, time: float, multiplier: float) -> float:
    floor, known = run.floor, run.floor.equipment.known
    station, machine, elapsed = floor.stations[k], known.machines[k], 0.0
    present = multiplier_now(station, machine)
    if present:
        set_conditions(known, machine, present)
        elapsed = open_between(floor.truth.rules.plant, station.calendar, station.clock, floor.progress[0].now)
    return hazard_ahead(known, machine, elapsed, run.queues[k].queued, time, multiplier)


@inner_kernel
def _has_family(plant: Plant | None, run: Run, k: int, operation: int) -> bool:
    """Whether a machine is set up for an operation's family, or has work of it in its queue."""
    if plant is None:
        return False
    family, slot = plant.details[operation].family, run.heads[k]
    while slot != NONE and plant.details[run.slots[slot].operation].family != family:
        slot = run.slots[slot].next
    return slot != NONE or run.floor.stations[k].family == family


@inlined_kernel
def _free_at(run: Run, k: int) -> float:
    """As `Station.free_at`."""
    floor, station, queue = run.floor, run.floor.stations[np.uint64(k)], run.queues[np.uint64(k)]
    status, now, plant = station.status, floor.progress[0].now, floor.truth.rules.plant
    free, worked = max(now, floor.belief.machines[np.uint64(k)].ready), station.worked
    if status == s.WORKING:
        worked += open_between(plant, station.calendar, station.clock, now)
    elif status >= s.STOPPED:
        free = max(now, station.stopped_until)
    elif status >= s.AWAITING_SPARE:
        free = max(now, _repaired_at(run, k))
    elif status == s.CHANGING:
        free = max(now, work_end(plant, station, station.clock, queue.changing))
    if station.operation == NONE:
        return free
    left = max(0.0, run.slots[np.uint64(queue.job)].time - worked)
    return work_end(plant, station, free, left) if left > TOLERANCE or status != s.WORKING else free + left


@inner_kernel
def _repaired_at(run: Run, k: int) -> float:
    floor, equipment = run.floor, run.floor.equipment
    station, failed, start = floor.stations[k], equipment.truth.machines[k].failing, floor.stations[k].clock
    if station.status != s.REPAIRING:
        start = soonest_spare(equipment, equipment.truth.components[failed], floor.progress[0].now)
    return maintenance_end(floor.truth.rules.plant, station, start, equipment.known.components[failed].repair_time)


@inlined_kernel
def choose_operation(run: Run, k: int) -> int:
    """The slot of the best startable job in a machine's queue, or NONE."""
    settings, orders, now = run.settings, run.orders, run.floor.progress[0].now
    count, times, changeovers, best, least = 0, 0.0, 0.0, NONE, 0.0
    slot = run.heads[k]
    while slot != NONE:
        job = run.slots[np.uint64(slot)]
        if job.startable:
            count, times, changeovers, best = count + 1, times + job.time, changeovers + job.changeover, slot
        slot = job.next
    if count < 2:
        return best
    time = settings.lookahead * max(d.TIED_BY, times / count)
    setup = settings.setup_lookahead * max(d.TIED_BY, changeovers / count)
    slot, best = run.heads[k], NONE
    while slot != NONE:
        job = run.slots[np.uint64(slot)]
        member = orders.members[np.uint64(job.member)]
        due = job.arrival + member.target
        value = job.since if settings.rule == d.FIFO else job.time if settings.rule == d.SPT else due
        if job.startable and settings.rule == d.ATC:
            value = math.log(max(d.TIED_BY, job.time)) + job.changeover / setup
            if due == np.inf or not member.weight:
                value += d.UNHURRIED
            else:
                slack = open_between(run.floor.truth.rules.plant, run.floor.stations[k].calendar, now, max(now, due))
                slack = slack - job.time - (orders.work_after[job.operation] + member.work_after)
                value = value - math.log(member.weight) + max(0.0, slack) / time
        if job.startable and (best == NONE or _below(value, least)):
            best, least = slot, value
        slot = job.next
    return best


@inlined_kernel
def choose_pm(run: Run, k: int, has_work: bool) -> float:
    """From when a free machine, which is accounted for up to now, should have a PM."""
    floor, settings, known = run.floor, run.settings, run.floor.equipment.known
    station, machine, limit = floor.stations[np.uint64(k)], known.machines[np.uint64(k)], settings.limits[np.uint64(k)]
    if limit == np.inf:
        return np.inf
    if settings.pm == d.CALENDAR:
        since = station.last_pm if station.last_pm > -np.inf else floor.belief.machines[k].ready
        return (np.floor((since + TOLERANCE) / limit) + 1) * limit
    multiplier = multiplier_now(station, machine)
    if settings.pm == d.HAZARD:
        hazard = summed_hazard(known, machine)
        if hazard * (1 + d.TIED_BY) >= limit:
            return station.clock
        time = time_to_hazard(known, machine, limit - hazard, multiplier)
    else:
        if settings.pm != d.AGE:
            limit *= _under_conditions(settings.shifts, k, station.conditions)
            limit *= settings.force if has_work else settings.share
        component = oldest(known, machine)
        if component.age + TOLERANCE >= component.pm_anchor + limit:
            return station.clock
        time = time_to_age(known, machine, component.pm_anchor + limit, multiplier)
    return work_end(floor.truth.rules.plant, station, station.clock, time) if time < np.inf else time


@inlined_kernel
def _under_conditions(shifts: np.ndarray, k: int, multiplier: float) -> float:
    """What a machine's mean multiplier does to its interval."""
    place = math.log(multiplier) / d.LOG_STEP + d.LOG_STEPS
    low = min(max(math.floor(place), 0), 2 * d.LOG_STEPS - 1)
    return math.exp(shifts[k, low] + (place - low) * (shifts[k, low + 1] - shifts[k, low]))
