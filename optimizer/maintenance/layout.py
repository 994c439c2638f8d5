"""A failure-free timeline, laid out with PMs by a rule."""

from typing import Any, NamedTuple

import numpy as np

from optimizer.maintenance.crews import copy_rota, crew_start, engage, new_rota
from optimizer.maintenance.rules import BALANCE, NO_PM
from optimizer.maintenance.stops import Placing, pm_here
from optimizer.maintenance.tracks import TRACK, maintain, operate, start_tracks
from scenarios.errors import InputError
from sim.arrays.shop import Array, ShopArrays, record
from sim.arrays.steps import NO_OPERATION, STEP, is_pm
from sim.jit import by_reference, inlined_kernel, inner_kernel, kernel
from sim.timing.rule import job_ready, operation_start

MOST_PMS_IN_A_ROW = 1000
# The index of the step that an activity is, or that it is a PM for; and the last index that was looked at by then.
ORIGIN = record(index="i8", seen="i8")


@by_reference
class State(NamedTuple):
    """How far a layout has come."""

    tracks: Array
    ready: Array  # by job
    rota: Array
    spare: Array  # two TRACKs to work on

    def blank(self) -> "State":
        """Room for a state like this one, for `restore` to fill."""
        return State(np.empty_like(self.tracks), np.empty_like(self.ready), np.empty_like(self.rota), self.spare)


@by_reference
class Trail(NamedTuple):
    """A row for each activity laid out. With `tracks` and `origins`, a layout can be taken up at any step."""

    steps: Array
    tracks: Array  # its machine's, after it
    origins: Array


def start_state(shop: ShopArrays, pms: int) -> State:
    """The shop's starting state, with room to book so many PMs."""
    tracks = start_tracks(shop.machines, shop.rules)
    return State(tracks, shop.jobs["ready"].copy(), new_rota(shop.rules, shop.machines, pms), np.empty(2, TRACK))


def new_trail(rows: int, resumable: bool = False) -> Trail:
    return Trail(np.empty(rows, STEP), np.empty(rows * resumable, TRACK), np.empty(rows * resumable, ORIGIN))


@kernel
def lay_out(
    shop: ShopArrays, steps: Array, intervals: Array, rule: int, state: State, trail: Trail, first: int, row: int
) -> int:
    """Start each step from `first` on as early as its own start, its machine and its job allow, with PMs by `rule`.

    Advances `state`, and writes what fits `trail` from `row` on. Returns the count of rows that it takes in all.
    """
    rules, tracks, ready, rota, spare = shop.rules, state.tracks, state.ready, state.rota, state.spare
    placing = Placing(rules, rota, steps, intervals, rule, spare)
    for index in range(first, len(steps)):
        step, seen = steps[index], index
        k, operation = step.machine, step.operation
        machine, track = shop.machines[k], tracks[k]
        if is_pm(step):
            start = crew_start(rules, rota, track, step.start, machine.pm_time)
            maintain(track, machine, rules, start)
            engage(rota, start, track.free)
        else:
            job = shop.operations[operation].job
            earliest = job_ready(rules.plant, ready, job, operation)
            start = operation_start(rules.plant, track, operation, step.time, earliest, step.start)
            for _ in range(MOST_PMS_IN_A_ROW if intervals[k] < np.inf else 0):
                pm, last = pm_here(rules.plant, placing, track, machine, index, start)
                seen = max(seen, last)
                if pm == NO_PM:
                    break
                maintain(track, machine, rules, pm)
                engage(rota, pm, track.free)
                start = operation_start(rules.plant, track, operation, step.time, earliest, step.start)
                if row < len(trail.steps):
                    made = trail.steps[row]
                    made.machine, made.operation, made.start = k, NO_OPERATION, pm
                    made.time, made.multiplier = machine.pm_time, 1.0
                    _note(trail, row, track, index, seen)
                row += 1
            operate(track, machine, rules, step, start)
            ready[job] = track.free
        if row < len(trail.steps):
            trail.steps[row] = step
            trail.steps[row].start = start
            _note(trail, row, track, index, seen)
        row += 1
    return row


@inlined_kernel
def _note(trail: Trail, row: int, track: Any, index: int, seen: int) -> None:
    if len(trail.tracks):
        trail.tracks[row] = track
        trail.origins[row].index, trail.origins[row].seen = index, seen


@inner_kernel
def restore(source: State, target: State) -> None:
    for k in range(len(source.tracks)):
        target.tracks[k] = source.tracks[k]
    for j in range(len(source.ready)):
        target.ready[j] = source.ready[j]
    copy_rota(source.rota, target.rota)


@inner_kernel
def take_up(operations: Array, trail: Trail, changed: int, state: State) -> tuple[int, int]:
    """Advance `state` along a layout that began there, as far as steps from index `changed` on had no say in it.

    Returns the step and the row from which to lay out the rest. `changed` is the index of a step of the trail.
    """
    rows = 0
    while trail.origins[rows].seen < changed:
        rows += 1
    first = trail.origins[rows].index
    while rows and trail.origins[rows - 1].index == first:
        rows -= 1
    for row in range(rows):
        step, track = trail.steps[row], trail.tracks[row]
        state.tracks[step.machine] = track
        if not is_pm(step):
            state.ready[operations[step.operation].job] = track.free
        else:
            engage(state.rota, step.start, track.free)
    return first, rows


class Timeline:
    """`steps` laid out from the shop's starting state, with the state in which they leave it."""

    def __init__(self, shop: ShopArrays, steps: Array, intervals: Array | None = None, rule: int = BALANCE) -> None:
        intervals = np.full(len(shop.machines), np.inf) if intervals is None else intervals
        count = len(steps)
        while True:
            self.state, trail = start_state(shop, len(steps) + most_steps(shop)), new_trail(count)
            count = lay_out(shop, steps, intervals, rule, self.state, trail, 0, 0)
            if count == len(trail.steps):
                break
            check_count(shop, count)
        self.steps, (self.tracks, self.ready, self.rota) = trail.steps, self.state[:3]


def most_steps(shop: ShopArrays) -> int:
    return 20 * len(shop.operations) + MOST_PMS_IN_A_ROW


def check_count(shop: ShopArrays, steps: int) -> None:
    """Refuse a plan that is nearly all PMs."""
    if steps > most_steps(shop):
        cause = f"the PM intervals are so short that the plan would hold over {steps - len(shop.operations):,} PMs"
        raise InputError.one("the PM plan", cause, "Check that scales and intervals are in the unit of the times")
