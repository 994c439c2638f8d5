"""Stage I on a rolling horizon: the planner's schedule, then a short search for slack, for which it may pay."""

import math

import numpy as np

from optimizer.budget import Budget
from optimizer.encoding import decode, encode
from optimizer.planners.registry import solve
from optimizer.planners.slack import with_slack
from scenarios.formats.specs import parse_spec
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import STEP

# The evaluations of the planner and of the search for slack, for each operation, in a shop without calendars or
# changeovers. One with them gets this share.
PLANNER_EVALUATIONS, SLACK_EVALUATIONS, PLANT_SHARE = 100, 300, 0.25
SHORT = {"population": 10, "chains": 1}
# Neither search visits more operations than this, so that a planning stays short however much work waits.
MOST_VISITS = 2e6


def short(planner: str) -> str:
    """The spec of `planner`, with the options that suit a short search where it has them and they are not given."""
    name, given = parse_spec(planner)
    return planner + "".join(f":{key}={value}" for key, value in SHORT.items() if key not in given and name != "cp-sat")


def schedule(shop: ShopArrays, planner: str, effort: float, seed: int) -> Array:
    """Steps for all of `shop`, each as early as it can be."""
    if not (count := len(shop.operations)):
        return np.empty(0, STEP)
    if len(shop.jobs) == 1 and (shop.operations["stop"] - shop.operations["first"] == 1).all():
        return decode(shop, shop.operations["job"].copy(), shop.operations["first"].copy())

    def evaluations(each: int) -> int:
        return math.ceil(effort * min(each * count, MOST_VISITS / count) * (PLANT_SHARE if shop.rules.plant else 1))

    steps = solve(
        shop, planner, budget=Budget(evaluations(PLANNER_EVALUATIONS)), seed=seed, workers=1, slack=False
    ).steps
    sequence, choice = encode(shop, steps[np.argsort(steps["start"], kind="stable")])
    return decode(shop, *with_slack(shop, sequence, choice, evaluations(SLACK_EVALUATIONS), seed))
