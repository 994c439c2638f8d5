"""What a move would do to Eq. 26, judged on the machines that it touches and only as far as it reaches.

All that follows a step is summed up in its mark: how late it may end at no cost, and what each unit of time is worth
where it holds up a late job. An estimate only chooses which move is laid out; it never decides whether one is kept.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from optimizer.maintenance.layout import State, Trail
from optimizer.maintenance.rules import SLACK
from optimizer.maintenance.tracks import idle_multiplier
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays, record
from sim.arrays.steps import NO_OPERATION, is_pm
from sim.jit import by_reference, inlined_kernel, inner_kernel, plain
from sim.timing import open_hours
from sim.timing.rule import idle_time, job_ready, occupy, operation_start, pm_end, pm_start, setup, work_end

MARK = record(
    row="i8",  # in the trail
    previous="i8",  # the steps before and after it on its machine: -1 and the count of steps where there is none
    next="i8",
    low="i8",  # its job lets it go just before any step from `low` to `high`
    high="i8",
    earliest="f8",  # the start that its job allows
    pause="f8",  # the open time that the rule's PMs take just before it
    lead="f8",  # that and its changeover
    end="f8",
    latest="f8",  # the latest end that makes no job later than it is, or than it is due
    weight="f8",  # the cost of a unit of time by which it ends later or sooner
    job_latest="f8",  # the same two, for what follows in its job alone
    job_weight="f8",
)
# What a job's or a machine's later steps ask of the one before them, the first of which is step `index`.
NEED = record(index="i8", latest="f8", weight="f8")


@by_reference
class Survey(NamedTuple):
    """Some steps, their layout from `start`, and what `mark` makes of it."""

    steps: Array
    start: State
    trail: Trail
    rate: float  # the cost of a unit of time past a step's latest end: the mean over the jobs that can be late
    marks: Array  # MARK, by step
    jobs: Array  # NEED
    machines: Array  # NEED
    loads: Array  # by machine, less their mean
    idling: Array  # by machine, the cost of a unit of time by which its work ends later
    working: Array  # by machine, the cost of the wear in a unit of work, where idling does not age it


def new_survey(shop: ShopArrays, steps: Array, start: State, trail: Trail) -> Survey:
    jobs, count = shop.jobs, len(shop.machines)
    rates = jobs["rate"][(jobs["due"] < np.inf) & (jobs["stop"] > jobs["first"])]
    rate, needs = float(rates.sum()) / max(1, len(rates)), (np.empty(len(jobs), NEED), np.empty(count, NEED))
    return Survey(steps, start, trail, rate, np.empty(len(steps), MARK), *needs, *np.empty((3, count)))


@inner_kernel
def mark(shop: ShopArrays, survey: Survey, end: State) -> None:
    """Fill in a survey whose layout has led to `end`."""
    steps, start, mean = survey.steps, survey.start, 0.0
    for k in range(len(end.tracks)):
        mean += end.tracks[k].load / len(end.tracks)
    for k in range(len(end.tracks)):
        old, new = start.tracks[k], end.tracks[k]
        ages = idle_multiplier(new, shop.rules) > 0
        time = idle_time(shop.rules.plant, old, plain(NO_OPERATION), new.free) if ages else new.load - old.load
        rate = max(0.0, new.spent - old.spent) / time if time > SLACK else 0.0
        survey.loads[k] = new.load - mean
        survey.idling[k], survey.working[k] = rate * ages - shop.machines[k].idle_rate, rate * (not ages)
    _forward(shop.rules.plant, shop.operations, survey)
    for j in range(len(shop.jobs)):
        job, need = shop.jobs[j], survey.jobs[j]
        need.index, need.weight = len(steps), job.holding + (job.rate if end.ready[j] > job.due + SLACK else 0.0)
        need.latest = max(job.due, end.ready[j]) if job.rate > 0 else np.inf
    for k in range(len(end.tracks)):
        need = survey.machines[k]
        need.index, need.latest, need.weight = len(steps), np.inf, survey.idling[k]
    _backward(shop.rules.plant, shop.operations, survey, end.ready)


@inlined_kernel
def _forward(plant: Plant | None, operations: Array, survey: Survey) -> None:
    """Here a job's `latest` is its end so far."""
    steps, start, trail = survey.steps, survey.start, survey.trail
    for j in range(len(survey.jobs)):
        survey.jobs[j].index, survey.jobs[j].latest = -1, start.ready[j]
    for k in range(len(survey.machines)):
        survey.machines[k].index = -1
    row, ready = 0, survey.jobs["latest"]
    for index in range(len(steps)):
        step, own, pms = steps[index], survey.marks[index], 0.0
        while not is_pm(step) and is_pm(trail.steps[row]):
            pms += trail.steps[row].time
            row += 1
        began, own.row, own.end = trail.steps[row].start, row, trail.tracks[row].free
        row += 1
        own.previous, survey.machines[step.machine].index = survey.machines[step.machine].index, index
        if is_pm(step):
            own.pause = own.lead = own.earliest = 0.0
            continue
        job = operations[step.operation].job
        own.earliest, own.low = job_ready(plant, ready, job, step.operation), survey.jobs[job].index + 1
        survey.jobs[job].index, ready[job] = index, own.end
        if plant is not None:
            for link in range(plant.details[step.operation].first, plant.details[step.operation].stop):
                own.low = max(own.low, survey.jobs[plant.links[link].job].index + 1)
        clock = _after(survey, step.machine, own.previous)
        idle = idle_time(plant, clock, step.operation, began) if pms else 0.0
        own.pause = idle if began > max(own.earliest, step.start) + SLACK else min(pms, idle)
        own.lead = own.pause + setup(plant, clock, step.operation)[0]


@inlined_kernel
def _backward(plant: Plant | None, operations: Array, survey: Survey, ends: Array) -> None:
    """A step's weight passes to the step that it waits for: that of its job, or that of its machine."""
    steps, trail = survey.steps, survey.trail
    for index in range(len(steps) - 1, -1, -1):
        step, own = steps[index], survey.marks[index]
        machine, track, began = survey.machines[step.machine], trail.tracks[own.row], trail.steps[own.row].start
        own.next, own.job_latest, own.job_weight = machine.index, np.inf, 0.0
        if not is_pm(step):
            job = survey.jobs[operations[step.operation].job]
            own.high, own.job_latest, own.job_weight = job.index, job.latest, job.weight
        own.latest, own.weight = min(own.job_latest, machine.latest), own.job_weight + machine.weight
        calendar = track.maintenance if is_pm(step) else track.calendar
        latest = _latest_start(plant, calendar, own.latest, step.time)
        machine.index, machine.latest = index, _latest_start(plant, track.calendar, latest, own.lead)
        machine.weight = own.weight if began > max(own.earliest, step.start) + SLACK else 0.0
        if is_pm(step):
            continue
        job = survey.jobs[operations[step.operation].job]
        job.index, job.latest = index, latest
        job.weight = own.weight - machine.weight if own.earliest >= step.start else 0.0
        if plant is not None:
            detail = plant.details[step.operation]
            job.latest -= detail.lag
            for row in range(detail.first, detail.stop):
                link = plant.links[row]
                other = survey.jobs[link.job]
                other.index, other.latest = index, min(other.latest, latest - link.lag)
                if ends[link.job] + link.lag >= own.earliest - SLACK:
                    other.weight, job.weight = other.weight + job.weight, 0.0


@inlined_kernel
def _latest_start(plant: Plant | None, calendar: int, until: float, time: float) -> float:
    if plant is None:
        return until - time
    return open_hours.latest_start(plant, calendar, until, time) if time > 0 and 0 < until < np.inf else until - time


@inlined_kernel
def _after(survey: Survey, k: int, index: int) -> Any:
    """Machine `k`'s track after its step `index`, or with -1 at the start."""
    return survey.trail.tracks[survey.marks[index].row] if index >= 0 else survey.start.tracks[k]


@inlined_kernel
def spread_after(loads: Array, squares: float, source: int, less: float, target: int, more: float) -> float:
    """The deviation of `loads`, whose squares sum to `squares`, with `less` on one machine and `more` on another."""
    squares += less * (less - 2 * loads[source]) + more * (more + 2 * loads[target]) - (more - less) ** 2 / len(loads)
    return math.sqrt(max(0.0, squares) / max(1, len(loads) - 1))


@inlined_kernel
def queue_change(
    plant: Plant | None, survey: Survey, k: int, leaves: int, joins: int, before: int, time: float
) -> float:
    """The change in cost if step `leaves` leaves machine `k`, and step `joins` takes `time` on it before step `before`.

    Either may be -1. The machine's queue is timed anew from the first of the two places to one step past the last.
    """
    steps, start, trail, rate, count = survey.steps, survey.start, survey.trail, survey.rate, len(survey.steps)
    previous = min(leaves if leaves >= 0 else count, before if joins >= 0 else count) - 1
    while previous >= 0 and steps[previous].machine != k:
        previous -= 1
    index = survey.marks[previous].next if previous >= 0 else survey.machines[k].index
    start.spare[0] = _after(survey, k, previous)
    clock, change = start.spare[0], 0.0
    while True:
        if joins >= 0 and index >= before:
            operation, own, joins = steps[joins].operation, survey.marks[joins], -1
            occupy(plant, clock, operation, operation_start(plant, clock, operation, time, own.earliest, 0.0), time)
            change += _price(clock.free, own.end, own.job_latest, own.job_weight, rate)
        if index == count:
            old = _after(survey, k, previous)
            return change + survey.idling[k] * (clock.free - old.free) + clock.changeover_cost - old.changeover_cost
        step, own = steps[index], survey.marks[index]
        if own.pause > 0:
            clock.free = work_end(plant, clock, clock.free, own.pause)
        if index != leaves:
            if is_pm(step):
                clock.free = pm_end(plant, clock, pm_start(plant, clock, step.start), step.time)
            else:
                began = operation_start(plant, clock, step.operation, step.time, own.earliest, step.start)
                occupy(plant, clock, step.operation, began, step.time)
            if joins < 0 and index > leaves:
                change += clock.changeover_cost - trail.tracks[own.row].changeover_cost
                return change + _price(clock.free, own.end, own.latest, own.weight, rate)
            change += _price(clock.free, own.end, own.job_latest, own.job_weight, rate)
        previous, index = index, own.next


@inlined_kernel
def _price(end: float, old: float, latest: float, weight: float, rate: float) -> float:
    return max(weight * (end - old), rate * (end - latest)) if end > latest else weight * (end - old)
