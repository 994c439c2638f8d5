"""One chain of simulated annealing whose moves are raced on common random numbers."""

import math
from typing import NamedTuple

import numpy as np

from optimizer.maintenance.rules import SLACK
from optimizer.rng import below, new_rng, uniform
from optimizer.robust.genes import Built, Genes, build, copy_genes, new_built, to_genes
from optimizer.robust.moves import mutate, sort_by_start
from sim.arrays import Array, ShopArrays
from sim.compiled_engine.kernel import Workspace, replay_lanes, workspace
from sim.compiled_engine.lanes import WIDTH
from sim.compiled_engine.replay import sampled_costs
from sim.jit import inner_kernel, kernel
from sim.metrics import TOTAL_COST

TIDY_REPLICATIONS, TIDY_WORK = 64, 30_000


class Round(NamedTuple):
    """One stretch of annealing, on one sample."""

    key: int  # of the sample's stream
    blocks: int  # its size, in blocks of WIDTH replications
    temperature: float  # as a share of the cost of one operation
    work: int  # the blocks that the round may replay
    tail: float  # the share of the worst replications whose mean is minimised; 1 for all


class _Room(NamedTuple):
    trial: Genes
    built: Built
    trial_built: Built
    starts: Array
    work: Workspace


class Chain:
    """Owns all that it writes, so chains can run on threads."""

    def __init__(self, shop: ShopArrays, steps: Array, key: int) -> None:
        self.shop, self.genes, self.rng = shop, to_genes(shop, steps), new_rng(key)
        trial, count = Genes(*(array.copy() for array in self.genes)), len(shop.operations)
        self._room = _Room(trial, new_built(shop), new_built(shop), np.empty(count), workspace(shop))

    def steps(self) -> Array:
        built = self._room.built
        return built.steps[: build(self.shop, self.genes, built)].copy()

    def tidy(self, key: int) -> None:
        """Drop the waiting that gains nothing, which annealing leaves wherever it is free."""
        floors = self.genes.floor
        costs = sampled_costs(self.shop, self.steps(), key, TIDY_REPLICATIONS)

        def attempt(changed: Array) -> None:
            before, floors[:] = floors.copy(), changed
            if (sampled_costs(self.shop, self.steps(), key, TIDY_REPLICATIONS) > costs * (1 + 1e-9)).any():
                floors[:] = before

        attempt(np.zeros_like(floors))
        attempt(np.maximum(0.0, floors - self.steps()["start"].min()))
        for operation in np.argsort(-floors)[: min(np.count_nonzero(floors), TIDY_WORK // len(floors))]:
            attempt(np.where(np.arange(len(floors)) == operation, 0.0, floors))

    def anneal(self, round: Round) -> None:
        # A tail needs counted failures; for the mean, the hazard is less noisy.
        size, smooth = round.blocks * WIDTH, round.tail == 1
        costs = sampled_costs(self.shop, self.steps(), round.key, size, smooth, self._room.work)
        if costs[0] == np.inf:
            return
        # Rockafellar and Uryasev (2000): the mean of the tail is the least, over v, of v + E[(cost - v)+] / tail.
        cutoff = float(np.quantile(costs, 1 - round.tail)) if round.tail < 1 else 0.0
        heat = round.temperature * float(costs.mean()) / len(self.shop.operations)
        _anneal(self.shop, self.genes, round, heat, cutoff, self._room, costs, np.empty(size), self.rng)


@kernel
def _anneal(
    shop: ShopArrays,
    genes: Genes,
    round: Round,
    heat: float,
    cutoff: float,
    room: _Room,
    costs: Array,
    trial_costs: Array,
    rng: Array,
) -> None:
    """`room.built` and `costs` are those of `genes`, before and after."""
    built, trial_built, spent = room.built, room.trial_built, float(round.blocks)
    size = round.blocks * WIDTH
    while spent < round.work:
        spent += 0.1
        copy_genes(genes, room.trial)
        mutate(shop, room.trial, built, rng)
        count = build(shop, room.trial, trial_built)
        accepted = True
        if not _same(genes, room.trial, built, trial_built):
            allowed, first = -heat * math.log(1 - uniform(rng)), below(rng, round.blocks)
            total = squares = 0.0
            for done in range(1, round.blocks + 1):
                block = (first + done) % round.blocks
                spent += 1
                steps = trial_built.steps[:count]
                accepted = replay_lanes(shop, steps, round.key, block * WIDTH, round.tail == 1, room.work) < 0
                for index in range(block * WIDTH, (block + 1) * WIDTH):
                    trial_costs[index] = room.work.metrics[TOTAL_COST, index % WIDTH]
                    change = (max(trial_costs[index], cutoff) - max(costs[index], cutoff)) / round.tail
                    total += change
                    squares += change * change
                seen = done * WIDTH
                variance = max(0.0, squares / seen - (total / seen) ** 2) / (seen - 1) * (1 - seen / size)
                # A move is dropped as soon as it trails by a standard error.
                judged = seen * round.tail >= 4 or seen == size
                if not accepted or (judged and total / seen - math.sqrt(variance) > allowed):
                    accepted = False
                    break
            if accepted:
                costs, trial_costs = trial_costs, costs
        if accepted:
            copy_genes(room.trial, genes)
            sort_by_start(shop, genes, trial_built, count, room.starts)
            built, trial_built = trial_built, built


@inner_kernel
def _same(genes: Genes, trial: Genes, built: Built, trial_built: Built) -> bool:
    for operation in range(len(genes.choice)):
        if (
            genes.choice[operation] != trial.choice[operation]
            or genes.pm[operation] != trial.pm[operation]
            or built.start[operation] != trial_built.start[operation]
            or abs(built.pm_start[operation] - trial_built.pm_start[operation]) > SLACK
            or built.before[operation] != trial_built.before[operation]
        ):
            return False
    return True
