"""Algorithms 2 and 3 of stage II: new machines and a new order for some operations, judged by Eq. 26."""

import math
from typing import NamedTuple

import numpy as np

from optimizer.maintenance.estimates import Survey, mark, new_survey
from optimizer.maintenance.layout import State, Timeline, Trail, check_count, lay_out, new_trail, restore, take_up
from optimizer.maintenance.moves import assign, make, most_promising
from optimizer.maintenance.placement import without_trailing_pms
from optimizer.maintenance.rules import BALANCE, SLACK
from optimizer.maintenance.tracks import planned_cost
from optimizer.rng import below
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import STEP, is_pm
from sim.jit import by_reference, inlined_kernel, inner_kernel, kernel, plain
from sim.timing.rule import book, job_ready, operation_start, pm_end, pm_start, work_end

# A trial is the most promising of a random number of moves, which is at most this many and so many for each step.
FEWEST_DRAWS, DRAWS_PER_STEP = 6, 0.3
# It counts as one evaluation, and one more for each so many steps, up to a limit. A plant's estimates are rougher,
# so it needs more trials.
STEPS_PER_EVALUATION, PLANT_STEPS_PER_EVALUATION, MOST_EVALUATIONS = 15, 50, 20


class Improved(NamedTuple):
    steps: Array  # each with the start before which it may not begin
    laid: Array  # as they are laid out, with the PMs that the intervals call for
    cost: float


@by_reference
class _Frame(NamedTuple):
    """What a search works on."""

    best: Survey
    intervals: Array
    free: Array  # whether each operation may move; the last entry stands for the PMs
    movable: Array  # the indices of the best steps that may
    trial: Array  # the best steps, but for a move
    trail: Trail  # the trial's
    state: State


def default_evaluations(operations: int, effort: float) -> int:
    """The length of one rescheduling while a plan is prepared. An evaluation's time grows with the shop."""
    return max(1, round(effort * min(2000 * operations, 5e6 / max(1, operations))))


def reschedule(
    shop: ShopArrays, frozen: Timeline, steps: Array, movable: Array, intervals: Array, evaluations: int, rng: Array
) -> Array:
    """`frozen`'s steps, then `steps` with those marked `movable` placed anew.

    The others keep their machines and their order, and start no earlier. Each candidate is charged for the PMs
    that `intervals` call for, and the result leaves room for them without holding them.
    """
    laid = improve(shop, frozen.state, steps, movable, intervals, evaluations, rng).laid
    if np.isfinite(intervals).any():
        laid = laid[~is_pm(laid)]
    whole = np.concatenate([frozen.steps, laid], dtype=STEP)
    return without_trailing_pms(whole[np.argsort(whole["start"], kind="stable")], len(shop.machines))


def reschedule_delayed(shop: ShopArrays, steps: Array, planned: Array, evaluations: int, rng: Array) -> Array | None:
    """Strategy IV: place anew the operations that start later than `planned`. None if there is none."""
    delayed = (steps["start"] > planned + SLACK) & ~is_pm(steps)
    if not delayed.any():
        return None
    steps = steps.copy()
    steps["start"] = planned
    never = np.full(len(shop.machines), np.inf)
    return reschedule(shop, Timeline(shop, steps[:0]), steps, delayed, never, evaluations, rng)


def improve(
    shop: ShopArrays, start: State, steps: Array, movable: Array, intervals: Array, evaluations: int, rng: Array
) -> Improved:
    """The search of `reschedule`, for `steps` that follow `start`."""
    steps, free = steps.copy(), np.zeros(len(shop.operations) + 1, np.bool_)
    steps["start"][movable], free[steps["operation"][movable]] = 0.0, True
    per_evaluation = STEPS_PER_EVALUATION if shop.rules.plant is None else PLANT_STEPS_PER_EVALUATION
    trials = math.ceil(evaluations / min(MOST_EVALUATIONS, 1 + len(steps) / per_evaluation))
    rows = len(steps) + len(shop.machines)
    while True:
        best, trail = new_trail(2 * rows, resumable=True), new_trail(2 * rows, resumable=True)
        survey = new_survey(shop, steps, start, best)
        frame = _Frame(survey, intervals, free, np.flatnonzero(movable), steps.copy(), trail, start.blank())
        cost, rows = _search(shop, frame, trials, rng)
        if rows <= len(best.steps):
            return Improved(steps, best.steps[:rows], cost)
        check_count(shop, rows)


@kernel
def _search(shop: ShopArrays, frame: _Frame, trials: int, rng: Array) -> tuple[float, int]:
    """Improve the best steps in place, and return their cost and the rows of their trail.

    The first trial is Algorithm 2's; the others make the moves of Algorithm 3. Each is laid out from the first step
    that it changes, and kept if it costs no more. If the steps do not fit their trail, there is no search.
    """
    best, trial = frame.best, frame.trial
    restore(best.start, frame.state)
    least, rows = _cost(shop, frame, best.trail, plain(0), plain(0))
    if least == np.inf or not len(frame.movable):
        return least, rows
    mark(shop, best, frame.state)
    _earliest_finish(shop, frame)
    first, stop = 0, len(trial)
    for _ in range(trials):
        if first < stop:
            restore(best.start, frame.state)
            index, row = take_up(shop.operations, best.trail, first, frame.state)
            cost, count = _cost(shop, frame, frame.trail, index, row)
            source, target = (trial, best.steps) if cost <= least else (best.steps, trial)
            for index in range(first, stop):
                target[index] = source[index]
            if cost <= least:
                least, rows = cost, count
                _copy_rows(frame.trail, best.trail, row, rows)
                _find_movable(trial, frame.free, frame.movable)
                mark(shop, best, frame.state)
        draws = 1 + below(rng, FEWEST_DRAWS + int(DRAWS_PER_STEP * len(trial)))
        first, stop = make(shop.options, trial, most_promising(shop, best, frame.free, frame.movable, draws, rng))
    return least, rows


@inlined_kernel
def _cost(shop: ShopArrays, frame: _Frame, trail: Trail, first: int, row: int) -> tuple[float, int]:
    """Lay out the trial from step `first`. Returns its cost, which is infinite if it overruns `trail`, and its rows."""
    state = frame.state
    rows = lay_out(shop, frame.trial, frame.intervals, plain(BALANCE), state, trail, first, row)
    return planned_cost(shop.jobs, shop.rules, state.tracks, state.ready) if rows <= len(trail.steps) else np.inf, rows


@inner_kernel
def _copy_rows(source: Trail, target: Trail, first: int, stop: int) -> None:
    for row in range(first, stop):
        target.steps[row], target.tracks[row] = source.steps[row], source.tracks[row]
        target.origins[row] = source.origins[row]


@inner_kernel
def _find_movable(steps: Array, free: Array, movable: Array) -> None:
    count = 0
    for index in range(len(steps)):
        if free[steps[index].operation]:
            movable[count] = index
            count += 1


@inner_kernel
def _earliest_finish(shop: ShopArrays, frame: _Frame) -> None:
    """Algorithm 2: each free operation of the trial, in turn, takes the machine that would end it first."""
    restore(frame.best.start, frame.state)
    rules, steps, free, tracks, ready = shop.rules, frame.trial, frame.free, frame.state.tracks, frame.state.ready
    for index in range(len(steps)):
        step = steps[index]
        track, row = tracks[step.machine], step.operation
        if is_pm(step):
            track.free = pm_end(rules.plant, track, pm_start(rules.plant, track, step.start), step.time)
            continue
        operation = shop.operations[row]
        earliest = job_ready(rules.plant, ready, operation.job, row)
        best = work_end(
            rules.plant, track, operation_start(rules.plant, track, row, step.time, earliest, step.start), step.time
        )
        for option in shop.options[operation.first : operation.stop if free[row] else 0]:
            track = tracks[option.machine]
            end = work_end(
                rules.plant, track, operation_start(rules.plant, track, row, option.time, earliest, 0.0), option.time
            )
            if end < best:
                best = end
                assign(step, option)
        book(rules.plant, tracks[step.machine], ready, operation.job, row, step.time, step.start)
