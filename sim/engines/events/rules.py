"""`policies.dispatch` for kernels: the choice of a machine, of an operation, and of the time for a PM."""

import math

import numpy as np

from scenarios.hours import TOLERANCE
from sim.engines.events import state as s
from sim.engines.events.calendars import maintenance_end, open_between, work_end
from sim.engines.events.machines import multiplier_now, time_to
from sim.engines.events.state import NONE, Model, Run
from sim.jit import inlined_kernel
from sim.protocol import dispatching as d
from sim.timing import rule as timing
from sim.wear.ageing import level_at, pace

_below = inlined_kernel(d.below)


@inlined_kernel
def choose_option(model: Model, run: Run, operation: int) -> int:
    shop, now, route = model.belief, run.progress[0].now, model.settings.route
    plant, first, stop = shop.rules.plant, shop.operations[operation].first, shop.operations[operation].stop
    best, least, earliest = first, 0.0, 0.0
    for row in range(first, stop if stop - first > 1 else first):
        option = shop.options[np.uint64(row)]
        k = option.machine
        station, tail = run.stations[np.uint64(k)], run.tails[np.uint64(k)]
        if run.heads[np.uint64(k)] == NONE:
            tail.family, tail.old = station.family, station.old
        tail.fresh, free, value = 0, _free_at(model, run, k), 0.0
        end = work_end(plant, station, free, station.queued + timing.setup(plant, tail, operation)[0] + option.time)
        if route == d.LEAST_WORK:
            value = open_between(plant, station.calendar, now, free) + station.queued
        elif route == d.LEAST_HAZARD:
            wear = run.beliefs[k]
            multiplier, age = multiplier_now(station, wear, shop.rules), wear.age
            if multiplier:
                age += pace(shop.rules, multiplier)[0] * open_between(plant, station.calendar, station.clock, now)
            age, (speed, weight) = age + station.queued, pace(shop.rules, option.multiplier)
            after = level_at(age + speed * option.time, wear.shape, wear.scale)
            value = weight * (after - level_at(age, wear.shape, wear.scale))
        if row == first or _below(value, least) or (not _below(least, value) and _below(end, earliest)):
            best, least, earliest = row, value, end
    return best


@inlined_kernel
def _free_at(model: Model, run: Run, k: int) -> float:
    """As `MachineProcess.free_at`."""
    station, machine, plant = run.stations[np.uint64(k)], model.belief.machines[np.uint64(k)], model.truth.rules.plant
    status, now = station.status, run.progress[0].now
    free, worked = max(now, machine.ready), station.worked
    if status == s.WORKING:
        worked += open_between(plant, station.calendar, station.clock, now)
    elif status >= s.AWAITING_FITTERS:
        began = now if status < s.REPAIRING else station.clock
        time = machine.pm_time if status == s.MAINTAINING else machine.repair_time
        free = max(now, maintenance_end(plant, station, began, time))
    elif status == s.CHANGING:
        free = max(now, work_end(plant, station, station.clock, station.changing))
    if station.job == NONE:
        return free
    left = max(0.0, run.slots[np.uint64(station.job)].time - worked)
    return work_end(plant, station, free, left) if left > TOLERANCE or status != s.WORKING else free + left


@inlined_kernel
def choose_operation(model: Model, run: Run, k: int) -> int:
    """The slot of the best startable job in a machine's queue, or NONE."""
    settings, orders, now = model.settings, model.orders, run.progress[0].now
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
                slack = open_between(model.truth.rules.plant, run.stations[k].calendar, now, max(now, due))
                slack = slack - job.time - (orders.work_after[job.operation] + member.work_after)
                value = value - math.log(member.weight) + max(0.0, slack) / time
        if job.startable and (best == NONE or _below(value, least)):
            best, least = slot, value
        slot = job.next
    return best


@inlined_kernel
def choose_pm(model: Model, run: Run, k: int, has_work: bool) -> float:
    """From when a free machine, which is accounted for up to now, should have a PM."""
    settings, station, wear, rules = model.settings, run.stations[k], run.beliefs[k], model.belief.rules
    limit, now = settings.limits[k], station.clock
    if settings.pm == d.NO_PM or limit == np.inf or (station.status == s.OFF and run.heads[k] == NONE):
        return np.inf
    if settings.pm == d.CALENDAR:
        since = station.last_pm if station.last_pm > -np.inf else model.belief.machines[k].ready
        return (np.floor((since + TOLERANCE) / limit) + 1) * limit
    multiplier = multiplier_now(station, wear, rules)
    if settings.pm == d.HAZARD:
        if wear.hazard * (1 + d.TIED_BY) >= limit:
            return now
        time = time_to(wear, rules, limit - wear.hazard, multiplier) if multiplier and wear.weight else np.inf
    else:
        if settings.pm != d.AGE:
            place = math.log(station.conditions) / d.LOG_STEP + d.LOG_STEPS
            low = min(max(math.floor(place), 0), 2 * d.LOG_STEPS - 1)
            shift = settings.shifts[k, low] + (place - low) * (settings.shifts[k, low + 1] - settings.shifts[k, low])
            limit *= math.exp(shift) * (settings.force if has_work else settings.share)
        if wear.age + TOLERANCE >= wear.pm_anchor + limit:
            return now
        time = (wear.pm_anchor + limit - wear.age) / pace(rules, multiplier)[0] if multiplier else np.inf
    return work_end(model.truth.rules.plant, station, now, time) if time < np.inf else time
