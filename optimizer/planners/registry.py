"""The planners by name."""

import numpy as np

from optimizer.budget import Budget
from optimizer.dice import new_dice
from optimizer.encoding import decode
from optimizer.planners.descent import descend
from optimizer.planners.objective import Outcome, evaluate, new_clocks
from scenarios.errors import InputError, suggest
from scenarios.specs import parse_spec
from sim.arrays import ShopArrays
from sim.streams import stream

PLANNERS = ("dpso-vns", "dpso", "vns", "ga", "jaya", "cp-sat")


def check_planner(spec: str) -> None:
    """Raise `InputError` unless `spec` names a planner."""
    name, _ = parse_spec(spec)
    if name not in PLANNERS:
        raise InputError.one(spec, f"there is no planner {name!r}", suggest(name, PLANNERS))


def solve(
    shop: ShopArrays,
    planner: str = "dpso-vns",
    objective: str = "cost",
    *,
    budget: Budget,
    seed: int,
    workers: int,
) -> Outcome:
    """A plan for `shop`. So far every name runs Algorithm 3 alone."""
    check_planner(planner)
    key, makespan, clocks = stream(seed, "planner"), objective == "makespan", new_clocks(shop)
    sequence = np.random.default_rng(key).permutation(shop.operations["job"])
    choice, dice, evaluations = shop.operations["first"].copy(), new_dice(key), 0
    while len(sequence) and budget.spent(evaluations, 200_000) < 1:
        descend(shop, makespan, sequence, choice, 100, clocks, dice)
        evaluations += 200
    return Outcome(
        decode(shop, sequence, choice), evaluate(shop, makespan, sequence, choice, clocks), evaluations
    )
