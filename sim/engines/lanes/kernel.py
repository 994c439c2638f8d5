"""One pass over a plan's steps for `WIDTH` replications at once.

With sequences kept, a step depends only on its machine's and its job's earlier steps, so no event queue is
needed. The SimPy shop is the definition of what this computes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sim.accounting import metrics as m
from sim.accounting.metrics import LATE, MOST_FAILURES
from sim.arrays.shop import PM, PROCESSING, REPAIR, Array, ShopArrays
from sim.arrays.steps import is_pm
from sim.engines.lanes import timing
from sim.engines.lanes.vector_math import power, thresholds
from sim.engines.lanes.vectors import WIDTH, Lanes, aligned, anywhere, load, maximum, spread, store, where
from sim.jit import by_reference, inlined_kernel, inner_kernel, plain
from sim.random.draws import address, duration_factor, frailty, multiplier_factor, parameter_shift
from sim.random.spreads import EXACT
from sim.random.streams import THRESHOLDS
from sim.timing.rule import CLOCK, change_over, reset
from sim.wear.ageing import HELD, PAUSED

# Machine k owns rows k * FIELDS to (k + 1) * FIELDS - 1 of `Workspace.state`.
FIELDS = 17
(
    FREE,  # the end of all that it has done
    NOW,  # its open time then
    AGE,
    LEVEL,  # (age / scale) ^ shape
    LEFT,  # the hazard left until its next failure
    FAILED,  # its count of failures
    HAZARD,  # the hazard accumulated over the whole run
    SHAPE,
    SCALE,
    PER_SHAPE,  # reciprocals, since division is slow
    PER_SCALE,
    WEIGHT,  # alpha times frailty
    MULTIPLIER,  # of its last operation
    PM_ANCHOR,
    REPAIR_ANCHOR,
    BEGAN,  # its open time when it came on
    DOWN,  # its open time in repair and PM
) = range(FIELDS)
# The columns of `Workspace.counts`, which are the same in every lane.
ON, SERVICED = range(2)
# What a machine that ages is doing: it idles for a step, or for that step's changeover, or works.
AWAITING_STEP, AWAITING_CHANGEOVER, WORKING = range(3)


@by_reference
class Workspace(NamedTuple):
    """Everything that `replay_lanes` writes. One thread's own."""

    replications: Array  # the stream's key, and the replication in the first lane
    state: Array  # (machines * FIELDS, WIDTH)
    keys: Array  # uint64 (machines, WIDTH): the addresses of the thresholds
    counts: Array  # (machines, 2)
    clocks: Array  # CLOCK, by machine: its load, family and cost of changeovers
    completions: Array  # (jobs, WIDTH)
    starts: Array  # (steps, WIDTH)
    ends: Array  # (steps, WIDTH)
    metrics: Array  # (METRICS, WIDTH)
    scratch: Array  # (1, WIDTH)


def workspace(shop: ShopArrays, timed_steps: int = 0) -> Workspace:
    """Starts and ends are kept only if `timed_steps` makes room for them; in a large shop they crowd the cache."""
    machines = len(shop.machines)
    keys, counts, clocks = np.zeros((machines, WIDTH), np.uint64), np.zeros((machines, 2)), np.zeros(machines, CLOCK)
    tables = (aligned(rows, WIDTH) for rows in (len(shop.jobs), timed_steps, timed_steps, len(m.METRICS), 1))
    return Workspace(np.zeros(2, np.int64), aligned(machines * FIELDS, WIDTH), keys, counts, clocks, *tables)


@inner_kernel
def replay_lanes(shop: ShopArrays, steps: Array, key: int, first: int, smooth: bool, work: Workspace) -> int:
    """Run replications `first` to `first + WIDTH - 1` of the stream `key` into `work`.

    With `smooth`, repairs are charged by cumulative hazard instead of by count: the same mean, less noise.
    Returns -1, or the row of a machine that failed more than `MOST_FAILURES` times.
    """
    _reset(shop, key, first, work)
    state, deviation = work.state, spread(0.0)
    for index in range(len(steps)):
        step = steps[index]
        k, at = step.machine, step.machine * FIELDS
        start, now = _await(shop, step, work)
        if not is_pm(step):
            end, now = _operate(shop, step, start, now, work)
            deviation += start - step.start
        else:
            end, now = _maintain(shop, k, start, now, work)
        if anywhere(load(state, at + FAILED) > MOST_FAILURES):
            return k
        store(state, at + FREE, end)
        store(state, at + NOW, now)
        if len(work.starts):
            store(work.starts, index, start)
            store(work.ends, index, end)
    store(work.metrics, m.START_DEVIATION, deviation / max(1, len(shop.operations)))
    _measure(shop, smooth, work)
    return -1


@inlined_kernel
def _reset(shop: ShopArrays, key: int, first: int, work: Workspace) -> None:
    state, rules = work.state, shop.rules
    work.replications[0], work.replications[1] = key, first
    for j in range(len(shop.jobs)):
        store(work.completions, j, shop.jobs[j].ready)
    for k in range(len(shop.machines)):
        machine, at = shop.machines[k], k * FIELDS
        work.counts[k, ON], work.counts[k, SERVICED] = machine.on, 0.0
        reset(rules.plant, work.clocks[k], machine)
        now = timing.open_time(rules.plant, work.clocks[k], spread(machine.ready))
        store(state, at + FREE, machine.ready)
        store(state, at + NOW, now)
        store(state, at + BEGAN, now)
        store(state, at + AGE, machine.age)
        store(state, at + SHAPE, machine.shape)
        store(state, at + SCALE, machine.scale)
        store(state, at + WEIGHT, rules.alpha)
        store(state, at + MULTIPLIER, machine.held)
        store(state, at + PM_ANCHOR, machine.pm_anchor)
        store(state, at + REPAIR_ANCHOR, machine.repair_anchor)
        for field in (LEVEL, FAILED, HAZARD, DOWN):
            store(state, at + field, 0.0)
        for lane in range(WIDTH):
            work.keys[k, lane] = address(key, first + lane, plain(THRESHOLDS), k)
        store(state, at + LEFT, thresholds(load(work.keys, k), 0.0))
        if rules.frailty > 0:
            for lane in range(WIDTH):
                state[at + WEIGHT, lane] *= frailty(rules.frailty, rules.shared_frailty, key, first + lane, k)
        if machine.group >= 0:
            for lane in range(WIDTH):
                for row in range(2):
                    shift = parameter_shift(shop.roots, machine.group, row, key, first + lane)
                    state[at + SHAPE + row, lane] *= math.exp(shift)
        store(state, at + PER_SHAPE, 1.0 / load(state, at + SHAPE))
        store(state, at + PER_SCALE, 1.0 / load(state, at + SCALE))
        if machine.age > 0:
            store(state, at + LEVEL, _level(state, at, spread(machine.age)))


@inlined_kernel
def _await(shop: ShopArrays, step: Any, work: Workspace) -> tuple[Lanes, Lanes]:
    """Idle until a step's changeover, do it, and idle until the step. Returns its start, and the open time then."""
    k, at, plant, state = step.machine, step.machine * FIELDS, shop.rules.plant, work.state
    clock, free, now = work.clocks[k], load(state, at + FREE), load(state, at + NOW)
    ready = spread(0.0)
    if not is_pm(step):
        ready = timing.job_ready(plant, work.completions, shop.operations[step.operation].job, step.operation)
    changing, time, until = timing.changeover(plant, clock, step, now, ready)
    while True:
        start = free
        if not changing:
            start, until = timing.first_allowed(plant, clock, step, maximum(free, maximum(ready, step.start)))
        if not work.counts[k, ON]:
            work.counts[k, ON] = 1.0
            store(state, at + BEGAN, until)
        elif shop.rules.idle != PAUSED and anywhere(until > now):
            multiplier = load(state, at + MULTIPLIER) if shop.rules.idle == HELD else spread(1.0)
            start, until = _wear(shop, step, plain(changing), now, until, start, multiplier, work)
        if not changing:
            clock.free = max(clock.free, step.start)
            return start, until
        changing, now = False, until + time
        free = timing.work_end(plant, clock, start, now)


@inlined_kernel
def _operate(shop: ShopArrays, step: Any, start: Lanes, now: Lanes, work: Workspace) -> tuple[Lanes, Lanes]:
    """Do an operation from `start`, whose open time is `now`. Returns its end, and the open time then."""
    k, at, operation, state = step.machine, step.machine * FIELDS, shop.operations[step.operation], work.state
    change_over(shop.rules.plant, work.clocks[k], step.operation)
    work.clocks[k].load += step.time
    store(state, at + MULTIPLIER, step.multiplier)
    if shop.machines[k].group >= 0:
        group, key, first = shop.machines[k].group, work.replications[0], work.replications[1]
        for lane in range(WIDTH):
            factor = multiplier_factor(shop.roots, shop.conditions, group, operation.key, key, first + lane)
            state[at + MULTIPLIER, lane] *= factor
    time = _duration(shop, plain(PROCESSING), step.time, operation.key, spread(0.0), work)
    start, now = _wear(shop, step, plain(WORKING), now, now + time, start, load(state, at + MULTIPLIER), work)
    end = timing.work_end(shop.rules.plant, work.clocks[k], start, now)
    store(work.completions, operation.job, end)
    return end, now


@inlined_kernel
def _maintain(shop: ShopArrays, k: int, start: Lanes, now: Lanes, work: Workspace) -> tuple[Lanes, Lanes]:
    """The same for a PM on machine `k`."""
    machine, state, at = shop.machines[k], work.state, k * FIELDS
    time = _duration(shop, plain(PM), machine.pm_time, k, spread(work.counts[k, SERVICED]), work)
    work.counts[k, SERVICED] += 1
    age = restored(shop.rules.kijima, load(state, at + AGE), load(state, at + PM_ANCHOR), machine.pm_restores)
    for field in (AGE, PM_ANCHOR, REPAIR_ANCHOR):
        store(state, at + field, age)
    store(state, at + LEVEL, _level(state, at, age))
    end, lost = timing.maintenance_end(shop.rules.plant, work.clocks[k], start, now, time)
    store(state, at + DOWN, load(state, at + DOWN) + lost)
    return end, now + lost


@inlined_kernel
def _wear(
    shop: ShopArrays, step: Any, doing: int, now: Lanes, until: Lanes, start: Lanes, multiplier: Lanes, work: Workspace
) -> tuple[Lanes, Lanes]:
    """Age a step's machine over the open time from `now` to `until`, with its failures.

    While it works, a repair pushes back `until`. While it idles for the step's `start`, a repair that outlasts that
    makes it be found anew. Returns `start`, and the open time at which the machine is through.
    The loop runs until no lane fails; a lane that is through gets stretches of length 0, which change nothing.
    """
    k, at, rules, state = step.machine, step.machine * FIELDS, shop.rules, work.state
    machine, clock = shop.machines[k], work.clocks[k]
    age, level, left = load(state, at + AGE), load(state, at + LEVEL), load(state, at + LEFT)
    weight = load(state, at + WEIGHT)
    speed, weight = (multiplier, weight) if rules.aft else (spread(1.0), weight * multiplier)
    hazard, time = load(state, at + HAZARD), until - now
    for attempt in range(MOST_FAILURES + 1):
        end_age = age + speed * maximum(until - now, 0.0)
        end_level = _level(state, at, end_age)
        needed = weight * (end_level - level)
        fails = needed > left
        if not anywhere(fails):
            hazard += needed
            age, level, left = end_age, end_level, left - needed
            break
        hazard += where(fails, left, needed)
        level = where(fails, level + left / weight, end_level)
        failure_age = maximum(load(state, at + SCALE) * power(level, load(state, at + PER_SHAPE)), age)
        failed = load(state, at + FAILED)
        repair = _duration(shop, plain(REPAIR), machine.repair_time, k, failed, work)
        # A lane that does not fail gets a time that needs no search of the calendars.
        failure = where(fails, now + (failure_age - age) / speed, 0.0)
        repaired, lost = timing.repair_end(rules.plant, clock, failure, repair, doing == AWAITING_STEP)
        lost = where(fails, lost, 0.0)
        now = where(fails, failure + lost, maximum(now, until))
        if doing == AWAITING_STEP:
            start = where(fails, maximum(start, repaired), start)
            anew, later = timing.first_allowed(rules.plant, clock, step, where(fails, start, 0.0))
            start, until = where(fails, anew, start), where(fails, later, until)
        elif doing == WORKING:
            until = where(fails, now + time, until) if attempt < rules.restarts else until + lost
        age = where(fails, failure_age, end_age)
        failed += where(fails, 1.0, 0.0)
        left = where(fails, thresholds(load(work.keys, k), failed), left - needed)
        store(state, at + FAILED, failed)
        store(state, at + DOWN, load(state, at + DOWN) + lost)
        if machine.repair_restores > 0:
            anchor = load(state, at + REPAIR_ANCHOR)
            age = where(fails, restored(rules.kijima, age, anchor, machine.repair_restores), age)
            level = _level(state, at, age)
            store(state, at + REPAIR_ANCHOR, where(fails, age, anchor))
    store(state, at + AGE, age)
    store(state, at + LEVEL, level)
    store(state, at + LEFT, left)
    store(state, at + HAZARD, hazard)
    return start, maximum(now, until)


@inlined_kernel
def _level(state: Array, at: int, age: Lanes) -> Lanes:
    return power(age * load(state, at + PER_SCALE), load(state, at + SHAPE))


@inlined_kernel
def restored(kijima: int, age: Lanes, anchor: Lanes, share: float) -> Lanes:
    return anchor + (age - anchor) * (1 - share) if kijima == 1 else age * (1 - share)


@inlined_kernel
def _duration(shop: ShopArrays, which: int, nominal: float, subject: int, index: Lanes, work: Workspace) -> Lanes:
    if shop.spreads[which].kind == EXACT:
        return spread(nominal)
    factors, key, first = work.scratch, work.replications[0], work.replications[1]
    store(factors, 0, index)
    for lane in range(WIDTH):
        number = int(factors[0, lane])
        factors[0, lane] = duration_factor(shop.spreads, shop.samples, which, key, first + lane, subject, number)
    return nominal * load(factors, 0)


@inlined_kernel
def _measure(shop: ShopArrays, smooth: bool, work: Workspace) -> None:
    state, out, count = work.state, work.metrics, len(shop.machines)
    tardiness = makespan = repair_cost = failures = wear_left = wear_cost = on = down = flow = late_jobs = spread(0.0)
    holding = downtime = spread(0.0)
    for j in range(len(shop.jobs)):
        job, completion = shop.jobs[j], load(work.completions, j)
        late = completion > job.due * LATE
        tardiness += where(late, job.rate * (completion - job.due), 0.0)
        late_jobs, makespan = late_jobs + where(late, 1.0, 0.0), maximum(makespan, completion)
        flow += completion - job.release
        holding += job.holding * (completion - job.release)
    pms = pm_cost = changeover_cost = mean_load = squares = 0.0
    for k in range(count):
        machine, at = shop.machines[k], k * FIELDS
        failures += load(state, at + FAILED)
        repair_cost += machine.repair_cost * load(state, at + (HAZARD if smooth else FAILED))
        wear_left += load(state, at + AGE) / load(state, at + SCALE)
        if machine.wear_limit > 0:
            age = where(load(state, at + AGE) > machine.wear_limit, machine.wear_limit, load(state, at + AGE))
            level = power(age / machine.scale, spread(machine.shape))
            wear_cost += machine.wear_rate * age - machine.wear_weight * level
        if machine.idle_rate > 0:
            wear_cost += machine.idle_rate * (machine.idle_until - load(state, at + NOW))
        on += load(state, at + NOW) - load(state, at + BEGAN)
        down += load(state, at + DOWN)
        downtime += machine.downtime_cost * load(state, at + DOWN)
        pms += work.counts[k, SERVICED]
        pm_cost += machine.pm_cost * work.counts[k, SERVICED]
        mean_load += work.clocks[k].load
        changeover_cost += work.clocks[k].changeover_cost
    for k in range(count):
        squares += (work.clocks[k].load - mean_load / count) ** 2
    balance = shop.rules.balance_cost * math.sqrt(squares / max(1, count - 1))
    wear_cost += shop.rules.wear_cost * wear_left
    total = tardiness + balance + repair_cost + pm_cost + wear_cost + changeover_cost
    store(out, m.TOTAL_COST, total + holding + downtime)
    store(out, m.HOLDING_COST, holding)
    store(out, m.DOWNTIME_COST, downtime)
    store(out, m.CHANGEOVER_COST, changeover_cost)
    store(out, m.TARDINESS_COST, tardiness)
    store(out, m.BALANCE_COST, balance)
    store(out, m.REPAIR_COST, repair_cost)
    store(out, m.PM_COST, pm_cost)
    store(out, m.FAILURES, failures)
    store(out, m.PMS, pms)
    store(out, m.MAKESPAN, makespan)
    store(out, m.ON_TIME, where(late_jobs > 0.0, 0.0, 1.0))
    store(out, m.JOBS_ON_TIME, (len(shop.jobs) - late_jobs) / len(shop.jobs))
    store(out, m.FLOW_TIME, flow / len(shop.jobs))
    store(out, m.WEAR_COST, wear_cost)
    store(out, m.WEAR_LEFT, wear_left)
    store(out, m.AVAILABILITY, where(on > 0.0, 1.0 - down / on, 1.0))
