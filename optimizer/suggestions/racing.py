"""The single changes that lower a plan's simulated cost most, found by racing them on growing samples."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.maintenance.crews import staffed
from optimizer.suggestions.changes import Change, Neighbourhood
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import is_pm
from sim.engines.lanes.kernel import Workspace, workspace
from sim.engines.lanes.replay import sampled_costs
from sim.engines.lanes.vectors import WIDTH
from sim.random.streams import stream

# Each stage replays this many steps for each step of the plan, within these limits.
WORK_PER_STEP, LEAST_WORK, MOST_WORK = 1.5e5, 2e6, 1e7
LEAST_CHANGES, MOST_REPLICATIONS = 40, 16384
# After each stage: the share of the changes that goes on, the least number, and how many may share a subject.
STAGES = ((0.2, 12, 4), (0.2, 8, 2), (0.0, 8, 1), (0.0, 8, 1))
# One in about so many of the steps that are tried is a PM.
PM_EVERY = 3
# From this many steps on, few replications can be afforded, and they are picked from so many times as many.
LEAST_STEPS_TO_PICK, POOL = 200, 4
# So many changes, or blocks, are handed to a thread at a time.
BATCH = 8


class Draws(NamedTuple):
    """The first `size` replications of the stream `key`, each of which stands for `weight` runs."""

    key: int
    size: int
    weight: float


class Advice(NamedTuple):
    old: Array | None  # the step that was taken out
    new: Array | None  # the step that was put in
    steps: Array  # the changed plan


def best_changes(
    shop: ShopArrays,
    steps: Array,
    weights: Array,
    key: int,
    threads: Executor,
    effort: float = 1.0,
    allowed: Callable[[Array], bool] | None = None,
) -> list[Advice]:
    """Changes that seem to save, best first. In a large shop only steps of high `weights` are tried.

    A change is raced only if its steps are `allowed`. Each stage adds its draws to those of the stages before.
    """
    near = Neighbourhood(shop, steps)
    work = min(effort * MOST_WORK, max(LEAST_WORK, WORK_PER_STEP * len(steps))) / len(steps)
    tried: dict[Change, None] = {}
    for index in _by_promise(steps, weights, key):
        tried |= {change: None for change in near.around(index) if not allowed or allowed(near.applied(change)[0])}
        if len(tried) > max(LEAST_CHANGES, work / WIDTH):
            break
    unchanged = staffed(shop, steps) if shop.rules.crews else steps
    changes, totals, now = list(tried), dict.fromkeys(tried, 0.0), 0.0
    for stage, (share, least, each) in enumerate(STAGES):
        count = WIDTH * max(1 + stage, round(min(MOST_REPLICATIONS, work / (1 + len(changes))) / WIDTH))
        draws = _telling_draws(shop, unchanged, stream(key, stage), count, len(changes), threads)
        now += _summed(shop, unchanged, draws, workspace(shop))
        size = min(BATCH, 1 + len(changes) // BATCH)
        batches = [changes[first : first + size] for first in range(0, len(changes), size)]
        for costs in threads.map(partial(_summed_costs, near, draws), batches):
            totals |= {change: totals[change] + cost for change, cost in costs.items()}
        taken: Counter[tuple[int, int]] = Counter()
        ahead = []
        for change in sorted(changes, key=totals.__getitem__):
            taken[change.subject] += 1
            saves = totals[change] < now * (1 - 1e-6) or stage < len(STAGES) - 1
            ahead += [change] * bool(saves and taken[change.subject] <= each)
        changes = ahead[: max(least, int(share * len(changes)))]
    found = []
    for change in changes:
        changed, new = near.applied(change)
        found.append(Advice(None if change.source is None else steps[change.source], new, changed))
    return found


def _by_promise(steps: Array, weights: Array, key: int) -> list[int]:
    """The steps by falling weight. A PM also bears on repairs, which no weight shows, so PMs come in between."""
    rng = np.random.default_rng(key)
    places = np.empty(len(steps))
    places[np.lexsort((rng.random(len(steps)), -weights))] = np.arange(len(steps))
    pms = np.flatnonzero(is_pm(steps))
    places[pms] = np.minimum(places[pms], PM_EVERY * (1 + rng.permutation(len(pms))))
    return np.argsort(places, kind="stable").tolist()


def _telling_draws(
    shop: ShopArrays, steps: Array, key: int, count: int, changes: int, threads: Executor
) -> list[Draws]:
    """Up to `count` replications that stand for so many.

    In a plan with slack, a change saves only in the few runs that go badly. So blocks of replications are picked
    from a pool with chances that grow with their cost, and weighted by the inverse.
    """
    if len(steps) < LEAST_STEPS_TO_PICK:
        return [Draws(key, count, 1.0)]
    blocks = count // WIDTH
    keys = [stream(key, block) for block in range(max(POOL * blocks, changes // POOL))]
    batches = [keys[first : first + BATCH] for first in range(0, len(keys), BATCH)]
    costs = np.concatenate(list(threads.map(partial(_block_costs, shop, steps), batches)))
    if not np.isfinite(costs).all() or costs.max() == costs.min():
        return [Draws(key, count, 1.0)]
    order = np.argsort(costs, kind="stable")
    excess = costs[order] - costs.min()
    chances = 0.8 * excess / excess.sum() + 0.2 / len(keys)
    picked = Counter(np.searchsorted(np.cumsum(chances), (np.arange(blocks) + 0.5) / blocks).tolist())
    return [Draws(keys[order[at]], WIDTH, times / (chances[at] * len(keys))) for at, times in picked.items()]


def _block_costs(shop: ShopArrays, steps: Array, keys: list[int]) -> list[float]:
    work = workspace(shop)
    return [float(sampled_costs(shop, steps, key, WIDTH, work=work).sum()) for key in keys]


def _summed(shop: ShopArrays, steps: Array, draws: list[Draws], work: Workspace) -> float:
    return sum(weight * float(sampled_costs(shop, steps, key, count, work=work).sum()) for key, count, weight in draws)


def _summed_costs(near: Neighbourhood, draws: list[Draws], changes: list[Change]) -> dict[Change, float]:
    work = workspace(near.shop)
    return {change: _summed(near.shop, near.timed(change)[0], draws, work) for change in changes}
