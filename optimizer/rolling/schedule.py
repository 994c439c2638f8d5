"""Stage I on a rolling horizon: the planner's schedule, then a short search for slack.

With no balance cost, every schedule in which nothing is late costs the same, however slow or tight it is. So a job is
also charged a little for its time in the shop, and more as it nears its due date.
"""

import math
from typing import NamedTuple

import numpy as np

from optimizer.budget import Budget
from optimizer.encoding import decode, encode
from optimizer.maintenance.downtime import outages
from optimizer.mutations import change_machine, shift
from optimizer.planners.objective import Clocks, evaluate, new_clocks
from optimizer.planners.registry import solve
from optimizer.rng import below, new_rng, uniform
from scenarios.formats.specs import parse_spec
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import STEP
from sim.jit import inlined_kernel, kernel
from sim.random.streams import stream

# The evaluations of the planner and of the search for slack, for each operation, in a shop without calendars or
# changeovers. One with them gets this share.
PLANNER_EVALUATIONS, SLACK_EVALUATIONS, PLANT_SHARE = 100, 300, 0.25
SHORT = {"population": 10, "chains": 1}
# Neither search visits more operations than this, so that a planning stays short however much work waits.
MOST_VISITS = 2e6
# A job is charged as if, with this chance, it were held up for an exponential time.
DELAY_CHANCE = 0.5
# A unit of a job's time in the shop costs this share of the mean rate of tardiness.
FLOW_SHARE = 0.005
# The first temperature, as a share of what one operation's time costs a late job.
HEAT = 0.02


class Weights(NamedTuple):
    delay: float  # the mean of that exponential time
    flow: float
    heat: float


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

    steps = solve(shop, planner, budget=Budget(evaluations(PLANNER_EVALUATIONS)), seed=seed, workers=1).steps
    time, rate = float(steps["time"].mean()), float(shop.jobs["rate"].mean()) or 1.0
    weights = Weights(
        float(outages(shop.machines, shop.rules).mean()) or time or 1.0, FLOW_SHARE * rate, HEAT * rate * time
    )
    sequence, choice = encode(shop, steps[np.argsort(steps["start"], kind="stable")])
    rng = new_rng(stream(seed, "slack"))
    best = sequence.copy(), choice.copy()
    _anneal(shop, weights, sequence, choice, *best, new_clocks(shop), evaluations(SLACK_EVALUATIONS), rng)
    return decode(shop, *best)


@inlined_kernel
def _cost(shop: ShopArrays, weights: Weights, sequence: Array, choice: Array, clocks: Clocks) -> float:
    cost = evaluate(shop, False, sequence, choice, clocks)
    for j in range(len(shop.jobs)):
        job, end = shop.jobs[j], clocks.ready[j]
        risk = DELAY_CHANCE * weights.delay * math.exp(min(0.0, end - job.due) / weights.delay)
        cost += job.rate * risk + weights.flow * (end - job.ready)
    return cost


@kernel
def _anneal(
    shop: ShopArrays,
    weights: Weights,
    sequence: Array,
    choice: Array,
    best_sequence: Array,
    best_choice: Array,
    clocks: Clocks,
    evaluations: int,
    rng: Array,
) -> None:
    """The paper's two moves, alone and together. The best plan met is left in `best_sequence` and `best_choice`."""
    count = len(sequence)
    best = cost = _cost(shop, weights, sequence, choice, clocks)
    for done in range(evaluations):
        source = target = below(rng, count)
        operation = shop.jobs[sequence[source]].first
        for position in range(source):
            operation += sequence[position] == sequence[source]
        option, draw = choice[operation], uniform(rng)
        if draw > 0.6 or not change_machine(shop, choice, operation, rng) or draw > 0.35:
            distance = 1 + int(uniform(rng) ** 2 * min(count, 3 * len(shop.jobs)))
            target = max(0, source - distance) if uniform(rng) < 0.5 else min(count - 1, source + distance)
        shift(sequence, source, target)
        trial = _cost(shop, weights, sequence, choice, clocks)
        if trial <= cost - weights.heat * (1 - done / evaluations) ** 2 * math.log(1 - uniform(rng)):
            cost = trial
        else:
            shift(sequence, target, source)
            choice[operation] = option
        if cost < best:
            best = cost
            for index in range(count):
                best_sequence[index], best_choice[index] = sequence[index], choice[index]
