"""PMs after each machine's last known operation, by a rule with an interval."""

import numpy as np

from optimizer.maintenance.crews import staffed
from optimizer.maintenance.intervals import cycle_intervals
from optimizer.maintenance.layout import MOST_PMS_IN_A_ROW, Timeline
from optimizer.maintenance.rules import ADVANCE, BALANCE, INSIST, NEAREST, POSTPONE, SLACK
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import NO_OPERATION, STEP, is_pm
from sim.jit import kernel
from sim.timing.rule import work_end
from sim.wear.ageing import PAUSED

# A rule puts a PM before an operation if its interval runs out within this share of it.
BEFORE = {POSTPONE: 0.0, ADVANCE: 1.0, INSIST: 1.0, BALANCE: 0.5, NEAREST: 0.5}


def kept_up(shop: ShopArrays, steps: Array, until: float | None, rule: int, fixed: Array | None = None) -> Array:
    """`steps`, then the PMs that fall due and can start before `until`: at the `fixed` intervals, or else the optimal.

    A machine that does not age while idle gets a PM at once if `rule` would put one before its shortest operation.
    """
    if until is None:
        return steps
    work, next_time = steps[~is_pm(steps)], np.full(len(shop.machines), np.inf)
    np.minimum.at(next_time, work["machine"], work["time"])
    reach = BEFORE[rule] * np.nan_to_num(next_time, posinf=0.0)
    wanting = np.ones(len(shop.machines), np.bool_)
    for _ in range(MOST_PMS_IN_A_ROW):
        tracks = Timeline(shop, steps).tracks
        intervals = cycle_intervals(shop, tracks, steps[:0]) if fixed is None else fixed
        left = intervals - tracks["elapsed"]
        if shop.rules.idle == PAUSED:
            wanting &= (tracks["elapsed"] > SLACK) & ((left <= SLACK) | (left < reach - SLACK))
            left[:] = 0.0
        else:
            wanting &= (intervals > SLACK) & (intervals < np.inf) & (tracks["on"] > 0)
        due = np.where(wanting, left.clip(0.0), 0.0)
        _after_idling(shop.rules.plant, tracks, due)
        wanting &= due < until
        if not wanting.any():
            break
        machines = np.flatnonzero(wanting)[np.argsort(due[wanting], kind="stable")]
        longer = staffed(shop, np.concatenate([steps, pm_steps(shop, machines, due[machines])], dtype=STEP))
        wanting[machines] = in_time = longer["start"][len(steps) :] < until
        steps = np.concatenate([steps, longer[len(steps) :][in_time]], dtype=STEP)
    return steps


def before_upkeep(steps: Array) -> Array:
    """Which of `steps` come no later than their machine's last operation."""
    work, last = np.flatnonzero(~is_pm(steps)), np.full(steps["machine"].max(initial=0) + 1, -1)
    np.maximum.at(last, steps["machine"][work], work)
    return np.arange(len(steps)) <= last[steps["machine"]]


def pm_steps(shop: ShopArrays, machines: Array, starts: Array) -> Array:
    pms = np.empty(len(machines), STEP)
    pms["machine"], pms["operation"], pms["start"] = machines, NO_OPERATION, starts
    pms["time"], pms["multiplier"] = shop.machines["pm_time"][machines], 1.0
    return pms


@kernel
def _after_idling(plant: Plant | None, tracks: Array, times: Array) -> None:
    """Turn each machine's open time into the moment at which it has idled for that long."""
    for k in range(len(tracks)):
        times[k] = work_end(plant, tracks[k], tracks[k].free, times[k]) if times[k] > 0 else tracks[k].free
