"""Algorithms 2 and 3 of stage II: new machines and a new order for some operations, judged by Eq. 26."""

from typing import Any, NamedTuple

import numpy as np

from optimizer.maintenance.crews import copy_rota
from optimizer.maintenance.layout import Timeline, lay_out
from optimizer.maintenance.placement import without_trailing_pms
from optimizer.maintenance.rules import BALANCE, SLACK
from optimizer.maintenance.tracks import TRACK, planned_cost
from optimizer.rng import below
from sim.arrays import Array, ShopArrays
from sim.jit import inlined_kernel, inner_kernel, kernel, plain
from sim.plant import Plant
from sim.steps import STEP
from sim.timing import book, job_ready, operation_start, pm_end, pm_start, work_end


class _Frame(NamedTuple):
    """What every candidate starts from, and room to lay it out."""

    tracks: Array
    ready: Array
    rota: Array
    intervals: Array
    tracks_copy: Array
    ready_copy: Array
    rota_copy: Array
    spare: Array
    nowhere: Array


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
    tracks, ready, rota = frozen.tracks, frozen.ready, frozen.rota
    spare, nowhere = np.empty(2, TRACK), np.empty(0, STEP)
    frame = _Frame(tracks, ready, rota, intervals, tracks.copy(), ready.copy(), rota.copy(), spare, nowhere)
    steps = steps.copy()
    steps["start"][movable] = 0.0
    free = np.zeros(len(shop.operations) + 1, np.bool_)  # the last entry stands for the PMs
    free[steps["operation"][movable]] = True
    if movable.any():
        _search(shop, frame, steps, steps.copy(), free, evaluations, rng)

    def lay(out: Array) -> int:
        return lay_out(shop, steps, intervals, BALANCE, tracks.copy(), ready.copy(), rota.copy(), spare, out)

    lay(laid := np.empty(lay(nowhere), STEP))
    if np.isfinite(intervals).any():
        laid = laid[laid["operation"] >= 0]
    whole = np.concatenate([frozen.steps, laid], dtype=STEP)
    return without_trailing_pms(whole[np.argsort(whole["start"], kind="stable")], len(shop.machines))


def reschedule_delayed(shop: ShopArrays, steps: Array, planned: Array, evaluations: int, rng: Array) -> Array | None:
    """Strategy IV: place anew the operations that start later than `planned`. None if there is none."""
    delayed = (steps["start"] > planned + SLACK) & (steps["operation"] >= 0)
    if not delayed.any():
        return None
    steps = steps.copy()
    steps["start"] = planned
    never = np.full(len(shop.machines), np.inf)
    return reschedule(shop, Timeline(shop, steps[:0]), steps, delayed, never, evaluations, rng)


@kernel
def _search(
    shop: ShopArrays, frame: _Frame, steps: Array, trial: Array, free: Array, evaluations: int, rng: Array
) -> None:
    """Improve `steps` in place. The first trial is Algorithm 2's; the others apply S_ma and V_op in turn."""
    best = _cost(shop, frame, steps)
    _earliest_finish(shop, frame, trial, free)
    changed = True
    for evaluation in range(evaluations):
        cost = _cost(shop, frame, trial) if changed else best
        source, target = (trial, steps) if cost <= best else (steps, trial)
        best = min(best, cost)
        for index in range(len(steps)):
            target[index] = source[index]
        # A move that keeps every machine's queue keeps the cost, except that crews are booked in the steps' order.
        changed = shop.rules.crews > 0
        # Two moves at once get past the balance cost, which resists any one change of machine.
        for _ in range(1 + evaluation % 4 // 3):
            index = below(rng, len(trial))
            while not free[trial[index].operation]:
                index = below(rng, len(trial))
            operation = shop.operations[trial[index].operation]
            if evaluation % 4 != 1:
                option = shop.options[operation.first + below(rng, operation.stop - operation.first)]
                changed |= option.machine != trial[index].machine
                _assign(trial[index], option)
            if evaluation % 4 != 0:
                changed |= _reposition(shop, trial, index, rng)


@inner_kernel
def _cost(shop: ShopArrays, frame: _Frame, steps: Array) -> float:
    tracks, ready = _reset(frame)
    lay_out(shop, steps, frame.intervals, plain(BALANCE), tracks, ready, frame.rota_copy, frame.spare, frame.nowhere)
    return planned_cost(shop.jobs, shop.rules, tracks, ready)


@inner_kernel
def _reset(frame: _Frame) -> tuple[Array, Array]:
    for k in range(len(frame.tracks)):
        frame.tracks_copy[k] = frame.tracks[k]
    for j in range(len(frame.ready)):
        frame.ready_copy[j] = frame.ready[j]
    copy_rota(frame.rota, frame.rota_copy)
    return frame.tracks_copy, frame.ready_copy


@inner_kernel
def _earliest_finish(shop: ShopArrays, frame: _Frame, steps: Array, free: Array) -> None:
    """Algorithm 2: each free operation, in turn, takes the machine that would end it first."""
    rules, (tracks, ready) = shop.rules, _reset(frame)
    for index in range(len(steps)):
        step = steps[index]
        track, row = tracks[step.machine], step.operation
        if row < 0:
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
                _assign(step, option)
        book(rules.plant, tracks[step.machine], ready, operation.job, row, step.time, step.start)


@inner_kernel
def _assign(step: Any, option: Any) -> None:
    step.machine, step.time, step.multiplier = option.machine, option.time, option.multiplier


@inner_kernel
def _reposition(shop: ShopArrays, steps: Array, index: int, rng: Array) -> bool:
    """V_op: move a step to a random place between those that it must follow and precede.

    Returns whether it passed a step of its machine.
    """
    operation, plant = steps[index].operation, shop.rules.plant
    low = high = index
    while low > 0 and not _precedes(plant, shop.operations, steps[low - 1].operation, operation):
        low -= 1
    while high < len(steps) - 1 and not _precedes(plant, shop.operations, operation, steps[high + 1].operation):
        high += 1
    target = low + below(rng, high - low + 1)
    machine, time, multiplier = steps[index].machine, steps[index].time, steps[index].multiplier
    direction, passed = 1 if target > index else -1, False
    for position in range(index, target, direction):
        steps[position] = steps[position + direction]
        passed |= steps[position].machine == machine
    moved = steps[target]
    moved.machine, moved.operation, moved.start = machine, operation, 0.0
    moved.time, moved.multiplier = time, multiplier
    return passed


@inlined_kernel
def _precedes(plant: Plant | None, operations: Array, earlier: int, later: int) -> bool:
    """Whether two steps must keep their order: they are of one job, or the later waits for the job of the earlier."""
    if earlier < 0 or later < 0:
        return False
    bound = operations[earlier].job == operations[later].job
    if plant is not None:
        for row in range(plant.details[later].first, plant.details[later].stop):
            bound |= plant.links[row].job == operations[earlier].job
    return bound
