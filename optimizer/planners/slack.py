"""A short search for slack, among the plans that cost about as much as stage I's.

Where nothing is late, many plans cost the same however slow or tight they are, and a breakdown tells them apart. So a
job is also charged a little for its time in the shop, and more as it nears its due date.
"""

import math
from typing import NamedTuple

from optimizer.mutations import change_machine, shift
from optimizer.planners.objective import Clocks, evaluate, new_clocks
from optimizer.rng import below, new_rng, uniform
from sim.arrays.shop import Array, ShopArrays
from sim.jit import inlined_kernel, kernel
from sim.random.streams import stream
from sim.timing.outages import outages

# A job is charged as if, with this chance, it were held up for an exponential time.
DELAY_CHANCE = 0.5
# A unit of a job's time in the shop costs this share of the mean rate of tardiness.
FLOW_SHARE = 0.005
# The first temperature, as a share of what one operation's time costs a late job.
HEAT = 0.02
# Of the moves, those below the first number only change a machine, and those above the second only the sequence.
MACHINE_ONLY, SEQUENCE_ONLY = 0.35, 0.6
# An operation moves by at most this many entries for each job.
REACH = 3


class Weights(NamedTuple):
    delay: float  # the mean of that exponential time
    flow: float
    heat: float
    ceiling: float  # no plan is taken whose stage-I cost is above it


def with_slack(
    shop: ShopArrays, sequence: Array, choice: Array, evaluations: int, seed: int, ceiling: float = math.inf
) -> tuple[Array, Array]:
    """The `sequence` and `choice` that annealing finds from these, at a stage-I cost of at most `ceiling`."""
    time, rate = float(shop.options["time"][choice].mean()), float(shop.jobs["rate"].mean()) or 1.0
    delay = float(outages(shop.machines, shop.rules).mean()) or time or 1.0
    weights, best = Weights(delay, FLOW_SHARE * rate, HEAT * rate * time, ceiling), (sequence.copy(), choice.copy())
    rng = new_rng(stream(seed, "slack"))
    _anneal(shop, weights, sequence.copy(), choice.copy(), *best, new_clocks(shop), evaluations, rng)
    return best


@inlined_kernel
def _cost(shop: ShopArrays, weights: Weights, sequence: Array, choice: Array, clocks: Clocks) -> float:
    cost = evaluate(shop, False, sequence, choice, clocks)
    if cost > weights.ceiling:
        return math.inf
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
        if draw > SEQUENCE_ONLY or not change_machine(shop, choice, operation, rng) or draw > MACHINE_ONLY:
            distance = 1 + int(uniform(rng) ** 2 * min(count, REACH * len(shop.jobs)))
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
