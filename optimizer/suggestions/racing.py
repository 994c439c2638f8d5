"""The single changes that lower a plan's simulated cost most, found by racing them on growing samples."""

from collections import Counter
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.maintenance.crews import staffed
from optimizer.suggestions.changes import Change, Neighbourhood
from sim.arrays import Array, ShopArrays
from sim.compiled_engine.replay import sampled_costs
from sim.streams import stream

# Each stage replays this many steps for each step of the plan, within these limits.
WORK_PER_STEP, LEAST_WORK, MOST_WORK = 1.5e5, 2e6, 6e7
LEAST_REPLICATIONS, MOST_REPLICATIONS = 64, 16384
# After each stage: how many changes go on, and how many of them may share a subject.
STAGES = ((32, 3), (10, 1), (10, 1))


class Advice(NamedTuple):
    old: Array | None  # the step that was taken out
    new: Array | None  # the step that was put in
    steps: Array  # the changed plan


def best_changes(shop: ShopArrays, steps: Array, weights: Array, key: int, threads: Executor) -> list[Advice]:
    """Changes that seem to save, best first. In a large shop only operations of high `weights` are tried."""
    near = Neighbourhood(shop, steps)
    work = min(MOST_WORK, max(LEAST_WORK, WORK_PER_STEP * len(steps)))
    by_step = np.where(steps["operation"] >= 0, weights[steps["operation"]], np.quantile(weights, 0.9))
    tried: dict[Change, None] = {}
    for index in np.lexsort((np.random.default_rng(key).random(len(steps)), -by_step)).tolist():
        tried |= dict.fromkeys(near.around(index))
        if len(tried) * len(steps) * LEAST_REPLICATIONS > work:
            break
    changes, unchanged = list(tried), staffed(shop, steps) if shop.rules.crews else steps
    for stage, (survivors, each) in enumerate(STAGES):
        count = int(min(MOST_REPLICATIONS, max(LEAST_REPLICATIONS, work / len(steps) / (1 + len(changes)))))
        draws = stream(key, stage)
        now = sampled_costs(shop, unchanged, draws, count).mean()
        costs = list(threads.map(partial(_mean_cost, near, draws, count), changes))
        taken: Counter[tuple[int, int]] = Counter()
        ahead = []
        for index in np.argsort(costs, kind="stable"):
            taken[changes[index].subject] += 1
            saves = costs[index] < now * (1 - 1e-6) or stage < len(STAGES) - 1
            ahead += [changes[index]] * bool(saves and taken[changes[index].subject] <= each)
        changes = ahead[:survivors]
    found = []
    for change in changes:
        changed, new = near.applied(change)
        found.append(Advice(None if change.source is None else steps[change.source], new, changed))
    return found


def _mean_cost(near: Neighbourhood, key: int, count: int, change: Change) -> float:
    return float(sampled_costs(near.shop, near.applied(change)[0], key, count).mean())
