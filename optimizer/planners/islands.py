"""Populations that evolve side by side, as DPSO, GA and JAYA do."""

from collections.abc import Callable

import numpy as np

from optimizer.planners.objective import new_clocks
from optimizer.planners.operators import GENE, Population
from optimizer.planners.options import SearchOptions
from optimizer.planners.run import Candidate, Run, best_of, ranked
from optimizer.planners.starts import first_plans

# Islands share their best plan this many times in a run.
MIGRATIONS = 10


class Island:
    """A population and the kernel that breeds it.

    `breed(shop, makespan, population, done, count, rng)` evaluates `count` new plans,
    after `done` earlier ones. Rows `0..size-1` hold the members, whose best never worsens. Each member has
    `layers` rows, `size` apart; the last two rows are scratch.
    """

    def __init__(
        self, run: Run, plans: list[Candidate], breed: Callable[..., None], rates: tuple[float, ...], layers: int
    ) -> None:
        shop, size = run.shop, len(plans)
        self._run, self._breed, self._done, self._rng = run, breed, 0, run.new_rng()
        values, sequences, choices = map(np.array, zip(*plans * layers, plans[0], plans[0], strict=True))
        genes = np.zeros(max(len(shop.operations), len(shop.jobs)), GENE)
        rates = tuple(map(float, rates))
        self._population = Population(sequences, choices, values, size, rates, genes, new_clocks(shop))
        self._values = values[:size]

    @property
    def value(self) -> float:
        return float(self._values.min())

    def best(self) -> Candidate:
        return self._member(int(self._values.argmin()))

    def members(self) -> list[Candidate]:
        return [self._member(row) for row in range(len(self._values))]

    def welcome(self, plan: Candidate) -> None:
        """Put `plan` in place of the worst member, if it beats the best."""
        if plan.value < self.value:
            row, population = self._values.argmax(), self._population
            population.values[row], population.sequences[row], population.choices[row] = plan

    def advance(self, work: int, progress: float) -> int:
        run = self._run
        count = work // run.evaluation_work
        self._breed(run.shop, run.makespan, self._population, self._done, count, self._rng)
        self._done += count
        return count * run.evaluation_work

    def _member(self, row: int) -> Candidate:
        population = self._population
        return Candidate(float(self._values[row]), population.sequences[row].copy(), population.choices[row].copy())


def evolve(
    run: Run,
    options: SearchOptions,
    breed: Callable[..., None],
    rates: tuple[float, ...],
    layers: int = 1,
    until: float = 1.0,
) -> list[Candidate]:
    """Breed first plans on islands, up to the share `until` of the budget.

    Returns the last members, best first.
    """
    plans = first_plans(run, options.population, options.dispatched)
    count = min(options.chains, len(plans))
    edges = [len(plans) * index // count for index in range(count + 1)]
    islands = [Island(run, plans[edges[index] : edges[index + 1]], breed, rates, layers) for index in range(count)]
    migrations = 1
    for _ in run.rounds(islands, until):
        if run.spent * MIGRATIONS >= migrations * until:
            migrations, best = migrations + 1, best_of(islands)
            for island in islands:
                island.welcome(best)
    return ranked(plan for island in islands for plan in island.members())
