"""One chain of simulated annealing against the rough replay.

A sample serves `MOVES` moves, all at about one place in the plan. What comes before that place is laid out and
replayed once for them all.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from optimizer.encoding import defer_assemblies
from optimizer.job_costs import cost_of_jobs
from optimizer.rng import below, new_rng, uniform
from optimizer.robust.genes import (
    Front,
    Genes,
    copy,
    copy_front,
    copy_genes,
    lay_out,
    new_front,
    start_front,
    to_genes,
    to_steps,
)
from optimizer.robust.judging import Sample, added_by_delays, cutoff, race, replay
from optimizer.robust.moves import mutate
from optimizer.robust.places import Places, first_change, holds, new_places, sort_by_start, survey
from optimizer.robust.reassigning import deviation
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import STEP
from sim.engines.lanes.replay import sampled_costs
from sim.engines.lanes.rough.replay import Rough, begin, copy_slot, follow, new_rough
from sim.engines.lanes.vectors import ROUGH_WIDTH, aligned, load, store
from sim.jit import by_reference, inner_kernel, kernel
from sim.random.draws import child

TIDY_REPLICATIONS, TIDY_WORK = 64, 30_000
# The moves that a sample serves.
MOVES = 150
# Before a replay, a move is charged this share of the tardiness that its timeline forecasts, and is trusted to save
# up to this multiple of the cost of the PMs that it adds.
FORECAST_SHARE, PM_PAYBACK = 0.8, 4.0
# The work of laying out a step, and of making a move, against that of replaying a step for one block.
LAYOUT_WORK, MOVE_WORK = 0.15, 3.0


class Round(NamedTuple):
    """One stretch of annealing."""

    key: int  # of its samples' stream
    blocks: int  # their size, in blocks of ROUGH_WIDTH replications
    temperature: float  # as a share of the cost of one operation
    work: int  # as much as it takes to replay the whole plan for this many blocks
    tail: float  # the share of the worst replications whose mean is minimised; 1 for all


@by_reference
class _Room(NamedTuple):
    trial: Genes
    places: Places
    front: Front
    saved: Front  # at the place from which moves are laid out
    steps: Array
    trial_steps: Array
    planned: Array  # by job: its completion
    completions: Array  # the same in a block of replications
    by_job: Array  # (2, jobs) whole numbers: room to work
    numbers: Array  # by operation or machine: room to work


class Chain:
    """Owns all that it writes, so chains can run on threads."""

    def __init__(self, shop: ShopArrays, steps: Array, key: int) -> None:
        self.shop, self.genes, self.rng, self._key = shop, to_genes(shop, steps), new_rng(key), key
        count, jobs = len(shop.operations), len(shop.jobs)
        self._room = _Room(
            Genes(*(array.copy() for array in self.genes)),
            new_places(shop),
            new_front(shop),
            new_front(shop),
            np.zeros(2 * count, STEP),
            np.zeros(2 * count, STEP),
            np.zeros(jobs),
            aligned(jobs, ROUGH_WIDTH, dtype=np.float32),
            np.zeros((2, jobs), np.int64),
            np.zeros(max(count, len(shop.machines))),
        )
        self._rough: Rough | None = None
        self._sunk = _sunk(shop)

    def steps(self) -> Array:
        return to_steps(self.shop, self.genes)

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
        if self._rough is None or len(self._rough.times) <= round.blocks:
            self._rough = new_rough(self.shop, 2 * round.blocks, self._key)
        costs = aligned(2, round.blocks, ROUGH_WIDTH, dtype=np.float32)
        sample = Sample(round.key, round.blocks, float(round.tail))
        heat, work = float(round.temperature), float(round.work)
        _anneal(self.shop, self.genes, sample, heat, work, self._sunk, self._room, self._rough, costs, self.rng)


def _sunk(shop: ShopArrays) -> float:
    """The tardiness and holding that no plan avoids, since each job takes at least its work."""
    operations, jobs = shop.operations, shop.jobs
    bounds = np.column_stack([operations["first"], operations["stop"]]).ravel()
    least = np.minimum.reduceat(np.append(shop.options["time"], 0.0), bounds)[::2]
    ends = jobs["ready"] + np.bincount(operations["job"], least, len(jobs))
    return cost_of_jobs(jobs, ends)


@kernel
def _anneal(
    shop: ShopArrays,
    genes: Genes,
    samples: Sample,
    temperature: float,
    work: float,
    sunk: float,
    room: _Room,
    rough: Rough,
    tables: Array,
    rng: Array,
) -> None:
    """Anneal `genes` in place. `tables` is room for the costs of the present plan and of a trial, by block."""
    n, machines = len(shop.operations), len(shop.machines)
    trial, places, front, saved, loads = room.trial, room.places, room.front, room.saved, room.numbers[:machines]
    costs, trial_costs = tables[0], tables[1]
    left, number = work * (n + machines), 0
    defer_assemblies(shop.rules.plant, shop.jobs, genes.sequence, room.by_job[0], room.by_job[1])
    start_front(shop, front)
    count = lay_out(shop, genes, front, n, room.steps)
    while left > 0:
        number += 1
        key: Any = np.int64(child(np.uint64(samples.key), number) >> np.uint64(1))
        sample = Sample(key, samples.blocks, samples.tail)
        # Its moves are those of the entries from `low` to `high`, and most change nothing before `mark`.
        width = 1 + machines
        focus = below(rng, n + width - 1) - width + 1
        low, high = max(0, focus), min(n, focus + width)
        mark = max(0, focus - machines)
        sort_by_start(shop.operations, room.steps[:count], genes.sequence, room.numbers)
        start_front(shop, saved)
        done = lay_out(shop, genes, saved, mark, room.steps)
        copy_front(saved, front)
        count = lay_out(shop, genes, front, n, room.steps)
        survey(shop.machines, room.steps[:count], places)
        certain, upkeep, mean = _certain(shop, front, loads), front.tally[0].pm_cost, 0.0
        for block in range(sample.blocks):
            begin(shop, rough, sample.key)
            follow(shop, rough, room.steps[:done], sample.key, block, sample.tail == 1)
            copy_slot(rough, 0, 1 + block)
            # A constant True would have Numba compile the replay once more.
            mean += replay(shop, rough, sample, room.steps[done:count], block, block >= 0, costs) / sample.blocks
        _remember(room.planned, room.completions, front.ready, rough.times[0])
        unit = max(0.0, mean + certain + upkeep - sunk) / n
        if not unit < np.inf:
            return
        floor = cutoff(costs, sample)
        left -= (sample.blocks + 1) * (n + machines)
        for _ in range(int(MOVES * (high - low) / width)):
            if left <= 0:
                break
            left -= MOVE_WORK + n / 100
            allowed = -temperature * unit * math.log(1 - uniform(rng))
            # What a move may seem to cost before it is replayed, since the replay may find a saving.
            hope = allowed - unit * math.log(1 - uniform(rng))
            copy_genes(genes, trial)
            if not mutate(shop, trial, places, places.order[low + below(rng, high - low)], hope, loads, rng):
                continue
            defer_assemblies(shop.rules.plant, shop.jobs, trial.sequence, room.by_job[0], room.by_job[1])
            changed = first_change(genes, trial, places.entry)
            if changed == n:
                continue
            resumed, since = changed >= mark, done if changed >= mark else 0
            if resumed:
                copy_front(saved, front)
            else:
                start_front(shop, front)
            trial_count = lay_out(shop, trial, front, n, room.trial_steps)
            steps = room.trial_steps[since:trial_count]
            left -= LAYOUT_WORK * len(steps)
            trial_certain, trial_upkeep = _certain(shop, front, loads), front.tally[0].pm_cost
            if not holds(places, steps):
                forecast = added_by_delays(shop.jobs, room.completions, room.planned, front.ready)
                payback = PM_PAYBACK * max(0.0, trial_upkeep - upkeep)
                if trial_certain - certain + FORECAST_SHARE * forecast > hope + payback:
                    continue
                allowed -= trial_certain - certain + trial_upkeep - upkeep
                first = below(rng, sample.blocks)
                won, blocks = race(shop, rough, sample, steps, resumed, first, costs, trial_costs, floor, allowed)
                left -= blocks * (len(steps) + machines)
                if not won:
                    continue
                costs, trial_costs = trial_costs, costs
                _remember(room.planned, room.completions, front.ready, rough.times[0])
            count, certain, upkeep = trial_count, trial_certain, trial_upkeep
            copy_genes(trial, genes)
            copy(steps, room.steps[since:count])
            survey(shop.machines, room.steps[:count], places)
            if not resumed:
                break


@inner_kernel
def _certain(shop: ShopArrays, front: Front, loads: Array) -> float:
    """The costs of balance and changeovers. `loads` is room to work."""
    changeovers = 0.0
    for k in range(len(loads)):
        loads[k], changeovers = front.clocks[k].load, changeovers + front.clocks[k].changeover_cost
    return shop.rules.balance_cost * deviation(loads) + changeovers


@inner_kernel
def _remember(planned: Array, completions: Array, new_planned: Array, new_completions: Array) -> None:
    for j in range(len(planned)):
        planned[j] = new_planned[j]
        store(completions, j, load(new_completions, j))
