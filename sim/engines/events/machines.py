"""A machine as it works, ages, fails and is maintained. Each step returns when its timer is next to ring."""

import math
from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim.accounting import observed as o
from sim.accounting.metrics import MOST_FAILURES
from sim.arrays.orders import WORN_OUT_FAILURES
from sim.arrays.shop import EXACT, PM, PROCESSING, REPAIR, Rules
from sim.engines.events import state as s
from sim.engines.events.agenda import delist
from sim.engines.events.books import book_crew_wait, charge
from sim.engines.events.calendars import maintenance_end, next_open, open_between, work_end
from sim.engines.events.jobs import end_operation
from sim.engines.events.state import NONE, Model, Run
from sim.jit import inlined_kernel, inner_kernel, plain
from sim.protocol.dispatching import HAZARD
from sim.random.draws import address, duration_factor, frailty, multiplier_factor, parameter_shift, threshold
from sim.random.streams import THRESHOLDS
from sim.timing import rule as timing
from sim.wear.ageing import age_at, level_at, pace, restored, while_idle


@inlined_kernel
def start_machine(model: Model, run: Run, k: int) -> float:
    """Its station is all 0."""
    shop, progress, station, wear = model.truth, run.progress[0], run.stations[k], run.wears[k]
    machine, key, replication = shop.machines[k], progress.key, progress.replication
    timing.reset(shop.rules.plant, station, machine)
    timing.reset(shop.rules.plant, run.tails[k], machine)
    station.key = address(key, replication, plain(THRESHOLDS), k)
    station.left, station.conditions = threshold(station.key, plain(0)), 1.0
    station.last_pm, station.has_crew = model.maintenance[k].last_pm, model.maintenance[k].holds_crew
    progress.free_crews -= station.has_crew
    station.job = station.promised = station.overtaken = NONE
    station.state, station.failure, station.refused_at = o.OFF, np.inf, np.inf
    _start_wear(wear, machine, shop.rules.alpha)
    _start_wear(run.beliefs[k], model.belief.machines[k], model.belief.rules.alpha)
    if shop.rules.frailty > 0:
        wear.weight *= frailty(shop.rules.frailty, shop.rules.shared_frailty, key, replication, k)
    if machine.group >= 0:
        wear.shape *= math.exp(parameter_shift(shop.roots, machine.group, plain(0), key, replication))
        wear.scale *= math.exp(parameter_shift(shop.roots, machine.group, plain(1), key, replication))
        wear.level = level_at(wear.age, wear.shape, wear.scale)
    return machine.ready


@inner_kernel
def _start_wear(wear: Any, machine: Any, alpha: float) -> None:
    wear.shape, wear.scale, wear.weight, wear.held = machine.shape, machine.scale, alpha, machine.held
    wear.age, wear.level = machine.age, level_at(machine.age, machine.shape, machine.scale)
    wear.pm_anchor, wear.repair_anchor, wear.hazard = machine.pm_anchor, machine.repair_anchor, machine.hazard


@inlined_kernel
def multiplier_now(station: Any, wear: Any, rules: Rules) -> float:
    """0 unless the machine ages."""
    if station.status == s.WORKING:
        return wear.held
    return while_idle(rules, wear.held) if station.status == s.IDLE else 0.0


@inlined_kernel
def time_to(wear: Any, rules: Rules, hazard: float, multiplier: float) -> float:
    """As `Wearing.time_to`."""
    speed, weight = pace(rules, multiplier)
    return max(0.0, (age_at(wear.level + hazard / (wear.weight * weight), wear.shape, wear.scale) - wear.age) / speed)


@inlined_kernel
def _run(wear: Any, rules: Rules, time: float, multiplier: float, with_hazard: bool) -> float:
    speed, weight = pace(rules, multiplier)
    wear.age += speed * time
    if not with_hazard:
        return 0.0
    before, wear.level = wear.level, min(level_at(wear.age, wear.shape, wear.scale), 1e300)
    hazard = wear.weight * weight * (wear.level - before)
    wear.hazard += hazard
    return hazard


@inlined_kernel
def advance(model: Model, run: Run, k: int, until: float) -> None:
    """Age a machine up to `until`. Its believed hazard is kept only for the rule that looks at it."""
    station, wear, belief, rules = run.stations[k], run.wears[k], run.beliefs[k], model.truth.rules
    multiplier, believed = multiplier_now(station, wear, rules), multiplier_now(station, belief, model.belief.rules)
    if until > station.clock and (multiplier or believed):
        time = open_between(rules.plant, station.calendar, station.clock, until)
        if time > 0 and multiplier:
            station.left = max(0.0, station.left - _run(wear, rules, time, multiplier, True))
        if time > 0 and believed:
            _run(belief, model.belief.rules, time, believed, model.settings.pm == HAZARD)
            station.aged, station.exposure = station.aged + time, station.exposure + time * believed
    station.clock = until


@inlined_kernel
def foresee_failure(model: Model, run: Run, k: int) -> float:
    station, wear, rules = run.stations[k], run.wears[k], model.truth.rules
    multiplier, station.failure = multiplier_now(station, wear, rules), np.inf
    if multiplier and wear.weight:
        station.failure = work_end(rules.plant, station, station.clock, time_to(wear, rules, station.left, multiplier))
    return station.failure


@inlined_kernel
def _duration(model: Model, run: Run, which: int, nominal: float, subject: int, index: int) -> float:
    shop, progress = model.truth, run.progress[0]
    if shop.spreads[which].kind == EXACT:
        return nominal
    return nominal * duration_factor(
        shop.spreads, shop.samples, which, progress.key, progress.replication, subject, index
    )


@inner_kernel
def _restore(wear: Any, rules: Rules, share: float, anchor: float) -> None:
    wear.age = wear.repair_anchor = restored(rules, wear.age, anchor, share)
    wear.level = level_at(wear.age, wear.shape, wear.scale)


@inlined_kernel
def start(model: Model, run: Run, k: int, slot: int) -> float:
    """Begin an operation, or first its changeover, during which it stays in the queue."""
    shop, station, job, progress = model.truth, run.stations[k], run.slots[slot], run.progress[0]
    plant, now = shop.rules.plant, station.clock
    time, cost = timing.setup(plant, station, job.operation)
    station.changing = timing.setup(model.belief.rules.plant, station, job.operation)[0]
    timing.change_over(plant, station, job.operation)
    if time or cost:
        station.status, station.fresh, station.promised = s.CHANGING, 1, slot
        run.accounts.sums[progress.column].changeover_cost += cost * charge(model.orders, run, cost, now)
        return work_end(plant, station, now, time)
    delist(run.heads, run.slots, k, slot)
    station.queued = station.queued - job.time if run.heads[k] != NONE else 0.0
    station.expected, station.serviced, station.pms_in_a_row = station.expected - 1, 0, 0
    station.status, station.job, station.worked, station.restarts = s.WORKING, slot, 0.0, shop.rules.restarts
    station.time = _duration(model, run, plain(PROCESSING), job.time, job.operation, job.draw)
    station.load += job.time
    multiplier, group = shop.options[job.option].multiplier, shop.machines[k].group
    if group >= 0:
        multiplier *= multiplier_factor(
            shop.roots, shop.conditions, group, job.operation, progress.key, progress.replication
        )
    run.wears[k].held, run.beliefs[k].held = multiplier, model.belief.options[job.option].multiplier
    station.end = work_end(plant, station, now, station.time)
    return min(station.end, foresee_failure(model, run, k))


@inlined_kernel
def start_pm(model: Model, run: Run, k: int) -> float:
    station, wear, belief, progress = run.stations[k], run.wears[k], run.beliefs[k], run.progress[0]
    machine, now = model.truth.machines[k], station.clock
    station.status, station.overtaken, station.serviced, station.last_pm = s.MAINTAINING, NONE, 1, now
    time = _duration(model, run, plain(PM), machine.pm_time, k, station.pms)
    station.pms, station.pms_in_a_row = station.pms + 1, station.pms_in_a_row + 1
    progress.free_crews -= 1
    if station.pms_in_a_row > MOST_FAILURES:
        progress.ending, progress.culprit = s.TOO_MANY_PMS, k
    if charge(model.orders, run, machine.pm_cost, now):
        run.accounts.machines[progress.column, o.MAINTAINED, k] += 1
        run.accounts.machines[progress.column, o.AGE_AT_PMS, k] += belief.age - belief.pm_anchor
    _restore(wear, model.truth.rules, machine.pm_restores, wear.pm_anchor)
    _restore(belief, model.belief.rules, model.belief.machines[k].pm_restores, belief.pm_anchor)
    wear.pm_anchor, belief.pm_anchor, belief.hazard = wear.age, belief.age, 0.0
    return maintenance_end(model.truth.rules.plant, station, now, time)


@inlined_kernel
def stop_waiting(model: Model, run: Run, station: Any) -> None:
    if station.refused_at < np.inf:
        book_crew_wait(model, run, station, station.refused_at, station.clock)
        station.refused_at = np.inf


@inlined_kernel
def ring(model: Model, run: Run, k: int, time: float) -> float:
    """A machine's timer has rung."""
    station, progress, rules = run.stations[k], run.progress[0], model.truth.rules
    status, before = station.status, station.clock
    advance(model, run, k, time)
    if (status == s.IDLE and time >= station.failure) or (status == s.WORKING and station.failure < station.end):
        if status == s.WORKING:
            worked = open_between(rules.plant, station.calendar, before, time)
            station.worked = 0.0 if station.restarts > 0 else station.worked + worked
        _fail(model, run, k)
        return next_open(rules.plant, station.maintenance, time, 0.0)
    if status == s.AWAITING_FITTERS:
        if rules.crews and not station.has_crew:
            station.status, station.asked_at, progress.stirred = s.AWAITING_CREW, time, 1
            progress.broken += 1
            return np.inf
        machine, station.status = model.truth.machines[k], s.REPAIRING
        run.accounts.machines[progress.column, o.FAILED, k] += charge(model.orders, run, machine.repair_cost, time)
        length = _duration(model, run, plain(REPAIR), machine.repair_time, k, station.failures - 1)
        return maintenance_end(rules.plant, station, time, length)
    if status == s.MAINTAINING or station.has_crew:
        progress.free_crews, progress.stirred, station.has_crew = progress.free_crews + 1, 1, 0
    if status == s.REPAIRING and station.job != NONE:
        left = open_between(rules.plant, station.calendar, station.failed_at, station.end)
        station.end = work_end(rules.plant, station, time, station.time if station.restarts > 0 else left)
        station.status, station.restarts = s.WORKING, station.restarts - 1
        return min(station.end, foresee_failure(model, run, k))
    if status == s.WORKING:
        station.conditions = station.exposure / station.aged if station.aged > TOLERANCE else station.conditions
        end_operation(model, run, station.job, time)
        station.job = NONE
    if status in (s.WORKING, s.MAINTAINING):
        station.recent_failures = 0
    stays_off = status == s.UNREADY and model.orders.horizon == np.inf and not model.truth.machines[k].on
    station.status, station.stirred, progress.stirred = s.OFF if stays_off or status == s.OFF else s.IDLE, 1, 1
    return np.inf


@inlined_kernel
def _fail(model: Model, run: Run, k: int) -> None:
    station, wear, belief, progress = run.stations[k], run.wears[k], run.beliefs[k], run.progress[0]
    stop_waiting(model, run, station)
    station.status, station.failed_at = s.AWAITING_FITTERS, station.clock
    station.failures, station.recent_failures = station.failures + 1, station.recent_failures + 1
    station.left = threshold(station.key, station.failures)
    worn = wear.shape > 1 and wear.level > WORN_OUT_FAILURES
    if model.orders.horizon == np.inf:
        if station.failures > MOST_FAILURES:
            progress.ending, progress.culprit = s.TOO_MANY_FAILURES, k
    elif station.recent_failures > (WORN_OUT_FAILURES if worn else MOST_FAILURES):
        progress.ending, progress.culprit = o.WORN_OUT, k
    if model.truth.machines[k].repair_restores:
        _restore(wear, model.truth.rules, model.truth.machines[k].repair_restores, wear.repair_anchor)
    if model.belief.machines[k].repair_restores:
        _restore(belief, model.belief.rules, model.belief.machines[k].repair_restores, belief.repair_anchor)
