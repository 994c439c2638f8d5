"""Strategy V (section 3.3.2): PM timing and rescheduling in turn, each on the other's last result."""

import math
import time

import numpy as np

from optimizer.maintenance.intervals import cycle_intervals
from optimizer.maintenance.layout import Timeline
from optimizer.maintenance.placement import place_pms
from optimizer.maintenance.rescheduling import reschedule
from optimizer.maintenance.rules import BALANCE
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import is_pm

# The default cap on reschedulings while a plan is prepared.
ROUNDS = 30


def feedback_loop(
    shop: ShopArrays, steps: Array, rounds: int, evaluations: int, rng: Array, deadline: float = math.inf
) -> Array:
    """Place PMs up to the first that clashes, reschedule all that starts from then on, and repeat.

    After `rounds` reschedulings, or past `deadline` on `time.perf_counter`, clashes are settled by shifting.
    """
    for _ in range(rounds):
        if time.perf_counter() > deadline:
            break
        steps, clash = place_pms(shop, steps, BALANCE, stop_at_clash=True)
        if clash is None:
            return steps
        steps = reschedule_from(shop, steps, clash, evaluations, rng)
    return place_pms(shop, steps, BALANCE).steps


def reschedule_from(shop: ShopArrays, steps: Array, moment: float, evaluations: int, rng: Array) -> Array:
    """Keep what starts before `moment` and a PM that starts at it; drop later PMs and reschedule the rest."""
    operations = ~is_pm(steps)
    kept = np.where(operations, steps["start"] < moment, steps["start"] <= moment)
    frozen, rest = Timeline(shop, steps[kept]), steps[operations & ~kept]
    intervals = cycle_intervals(shop, frozen.tracks, rest)
    return reschedule(shop, frozen, rest, np.ones(len(rest), np.bool_), intervals, evaluations, rng)
