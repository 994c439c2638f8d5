"""A steady-state genetic algorithm on the operators of section 4.2.3 (a rival in section 5.3.2)."""

from dataclasses import dataclass

from optimizer.planners.islands import evolve
from optimizer.planners.operators import Population, copy, cross_at_random, score, vary_at_random
from optimizer.planners.options import SearchOptions, require
from optimizer.planners.run import Candidate, Run
from optimizer.rng import below, uniform
from sim.arrays.shop import Array, ShopArrays
from sim.jit import inlined_kernel, kernel


@inlined_kernel
def tournament(values: Array, size: int, entrants: float, sign: float, rng: Array) -> int:
    """Of `entrants` random members the best, or with a `sign` of -1 the worst."""
    winner = below(rng, size)
    for _ in range(int(entrants) - 1):
        row = below(rng, size)
        winner = row if sign * values[row] < sign * values[winner] else winner
    return winner


@kernel
def breed(shop: ShopArrays, makespan: bool, population: Population, done: int, count: int, rng: Array) -> None:
    """Make `count` children. Each replaces the loser of a tournament, unless it is worse."""
    crossover, mutation, entrants, reassigned = population.rates
    values, size, child = population.values, population.size, population.size
    for _ in range(count):
        copy(population, tournament(values, size, entrants, 1.0, rng), child)
        crossed = uniform(rng) < crossover
        if crossed:
            mate = tournament(values, size, entrants, 1.0, rng)
            cross_at_random(shop, population, child, mate, size + 1, 0.5, rng)
        # A mere copy would waste its evaluation.
        if not crossed or uniform(rng) < mutation:
            vary_at_random(shop, population, child, reassigned, rng)
        score(shop, makespan, population, child)
        loser = tournament(values, size, entrants, -1.0, rng)
        if values[child] <= values[loser]:
            copy(population, child, loser)


@dataclass(frozen=True)
class Ga(SearchOptions):
    crossover: float = 0.9  # the chance that a child has two parents
    mutation: float = 1.0  # the chance that such a child mutates; the others always do
    tournament: int = 2
    reassigned: float = 2.0  # the mean number of operations in V_ma

    def __post_init__(self) -> None:
        super().__post_init__()
        require("crossover", self.crossover, 0, 1)
        require("mutation", self.mutation, 0, 1)
        require("tournament", self.tournament, 1, 100)
        require("reassigned", self.reassigned, 1, 1000)

    def search(self, run: Run) -> Candidate:
        return evolve(run, self, breed, (self.crossover, self.mutation, self.tournament, self.reassigned))[0]
