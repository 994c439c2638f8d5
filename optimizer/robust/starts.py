"""The plans from which the robust planner starts."""

import contextlib
import math
import time

import numpy as np

from optimizer.budget import Budget
from optimizer.maintenance.crews import staffed
from optimizer.maintenance.feedback import ROUNDS, feedback_loop
from optimizer.maintenance.placement import place_pms
from optimizer.maintenance.renewal import delay_prices, with_cheapest_pms
from optimizer.maintenance.rescheduling import default_evaluations
from optimizer.maintenance.rules import ADVANCE, POSTPONE
from optimizer.rng import new_rng
from scenarios.errors import InputError
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import is_pm
from sim.random.streams import stream

# No start is made that would end past this share of a time limit, by a rough guess at its time.
TIME_SHARE, SECONDS_PER_PM_AND_STEP = 0.2, 5e-7


def starting_plans(shop: ShopArrays, steps: Array, budget: Budget, seed: int) -> list[Array]:
    """`steps`, and its operations with PMs placed in several ways."""
    bare = steps[~is_pm(steps)]
    deadline = budget.began + TIME_SHARE * budget.seconds if budget.seconds else math.inf
    evaluations = default_evaluations(len(bare), 0.1 * min(1.0, budget.effort))
    plans = [staffed(shop, steps), with_cheapest_pms(shop, bare, np.zeros(len(shop.machines)))]
    placing = SECONDS_PER_PM_AND_STEP * (len(plans[1]) - len(bare)) * len(bare)
    rng = new_rng(stream(seed, "robust", "start"))
    makers = (
        lambda: with_cheapest_pms(shop, bare, delay_prices(shop, bare, stream(seed, "robust", "prices"))),
        lambda: place_pms(shop, bare, ADVANCE).steps,
        lambda: place_pms(shop, bare, POSTPONE).steps,
        lambda: feedback_loop(shop, bare, ROUNDS, evaluations, rng, deadline),
    )
    for make in makers:
        # A rule may refuse a shop in which it would place absurdly many PMs. The search does without it.
        with contextlib.suppress(InputError):
            if time.perf_counter() + placing < deadline:
                plans.append(make())
    return plans
