"""A discrete JAYA (a rival in section 5.3.2): each plan moves towards the best and away from the worst."""

from dataclasses import dataclass

from optimizer.planners.islands import evolve
from optimizer.planners.operators import Population, copy, cross, score, vary_at_random
from optimizer.planners.options import SearchOptions, require
from optimizer.planners.run import Candidate, Run
from optimizer.rng import uniform
from sim.arrays.shop import Array, ShopArrays
from sim.jit import inner_kernel, kernel


@inner_kernel
def keep_unlike(
    shop: ShopArrays, population: Population, row: int, worst: int, towards: float, away: float, rng: Array
) -> None:
    """Mark the operations of `row` to keep.

    A whole job is given up with chance `towards`. An operation that has the machine and the position that
    it has in `worst` is given up with chance `away`.
    """
    genes, sequences, choices = population.genes, population.sequences, population.choices
    for job in range(len(shop.jobs)):
        genes[job].upcoming, kept = shop.jobs[job].first, uniform(rng) >= towards
        for operation in range(shop.jobs[job].first, shop.jobs[job].stop):
            genes[operation].kept = kept
    for position in range(sequences.shape[1]):
        job = sequences[row, position]
        operation = genes[job].upcoming
        genes[job].upcoming += 1
        if job == sequences[worst, position] and choices[row, operation] == choices[worst, operation]:
            genes[operation].kept &= uniform(rng) >= away


@kernel
def improve(shop: ShopArrays, makespan: bool, population: Population, done: int, count: int, rng: Array) -> None:
    """Move `count` members in turn, each only if that does not make it worse."""
    towards, away, mutation, reassigned = population.rates
    values, size, trial = population.values, population.size, population.size
    best = worst = done % size
    for turn in range(done, done + count):
        own = turn % size
        if turn == done or own == 0:
            for row in range(size):
                best = row if values[row] < values[best] else best
                worst = row if values[row] > values[worst] else worst
        copy(population, own, trial)
        # As in the continuous method, both strengths are drawn anew for each move.
        keep_unlike(shop, population, own, worst, towards * uniform(rng), away * uniform(rng), rng)
        cross(shop, population, trial, best, size + 1)
        if uniform(rng) < mutation:
            vary_at_random(shop, population, trial, reassigned, rng)
        score(shop, makespan, population, trial)
        if values[trial] <= values[own]:
            copy(population, trial, own)


@dataclass(frozen=True)
class Jaya(SearchOptions):
    population: int = 400
    towards: float = 0.6  # the largest share of jobs taken from the best plan
    away: float = 0.1  # the largest share given up of what a plan has in common with the worst
    mutation: float = 1.0  # the chance of V_ma or V_op, without which the population would collapse
    reassigned: float = 2.0  # the mean number of operations in V_ma

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("towards", "away", "mutation"):
            require(name, getattr(self, name), 0, 1)
        require("reassigned", self.reassigned, 1, 1000)

    def search(self, run: Run) -> Candidate:
        return evolve(run, self, improve, (self.towards, self.away, self.mutation, self.reassigned))[0]
