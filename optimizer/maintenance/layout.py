"""A failure-free timeline, laid out with PMs by a rule."""

import numpy as np

from optimizer.maintenance.crews import crew_start, engage, new_rota
from optimizer.maintenance.rules import BALANCE, NO_PM
from optimizer.maintenance.stops import pm_here
from optimizer.maintenance.tracks import TRACK, maintain, operate, start_tracks
from scenarios.errors import InputError
from sim.arrays import Array, ShopArrays
from sim.jit import kernel
from sim.steps import STEP
from sim.timing import job_ready, operation_start

MOST_PMS_IN_A_ROW = 1000


@kernel
def lay_out(
    shop: ShopArrays,
    steps: Array,
    intervals: Array,
    rule: int,
    tracks: Array,
    ready: Array,
    rota: Array,
    spare: Array,
    out: Array,
) -> int:
    """Start each step as early as its own start, its machine and its job allow, with PMs by `rule`.

    Advances `tracks`, `rota` and each job's `ready`. Returns the count of steps made, and writes those that fit `out`.
    """
    count, rules = 0, shop.rules
    for index in range(len(steps)):
        step = steps[index]
        k, operation = step.machine, step.operation
        machine, track = shop.machines[k], tracks[k]
        if operation < 0:
            start = crew_start(rules, rota, track, step.start, machine.pm_time)
            maintain(track, machine, rules, start)
            engage(rota, start, track.free)
        else:
            job = shop.operations[operation].job
            earliest = job_ready(rules.plant, ready, job, operation)
            start = operation_start(rules.plant, track, operation, step.time, earliest, step.start)
            for _ in range(MOST_PMS_IN_A_ROW if intervals[k] < np.inf else 0):
                pm = pm_here(rules.plant, track, rules, machine, rota, steps, index, start, intervals[k], rule, spare)
                if pm == NO_PM:
                    break
                maintain(track, machine, rules, pm)
                engage(rota, pm, track.free)
                start = operation_start(rules.plant, track, operation, step.time, earliest, step.start)
                if count < len(out):
                    made = out[count]
                    made.machine, made.operation, made.start = k, -1, pm
                    made.time, made.multiplier = machine.pm_time, 1.0
                count += 1
            operate(track, machine, rules, step, start)
            ready[job] = track.free
        if count < len(out):
            out[count] = step
            out[count].start = start
        count += 1
    return count


class Timeline:
    """`steps` laid out from the shop's starting state, with the state in which they leave it."""

    def __init__(self, shop: ShopArrays, steps: Array, intervals: Array | None = None, rule: int = BALANCE) -> None:
        intervals = np.full(len(shop.machines), np.inf) if intervals is None else intervals
        count, spare = len(steps), np.empty(2, TRACK)
        while True:
            self.tracks, self.ready = start_tracks(shop.machines, shop.rules), shop.jobs["ready"].copy()
            self.steps, self.rota = np.empty(count, STEP), new_rota(shop.rules, len(steps) + _most_steps(shop))
            count = lay_out(shop, steps, intervals, rule, self.tracks, self.ready, self.rota, spare, self.steps)
            if count == len(self.steps):
                break
            check_count(shop, count)


def _most_steps(shop: ShopArrays) -> int:
    return 20 * len(shop.operations) + MOST_PMS_IN_A_ROW


def check_count(shop: ShopArrays, steps: int) -> None:
    """Refuse a plan that is nearly all PMs."""
    if steps > _most_steps(shop):
        cause = f"the PM intervals are so short that the plan would hold over {steps - len(shop.operations):,} PMs"
        raise InputError.one("the PM plan", cause, "Check that scales and intervals are in the unit of the times")
