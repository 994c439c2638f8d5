"""Discrete particle swarm optimisation (section 4.2)."""

from dataclasses import dataclass

from optimizer.planners.islands import evolve
from optimizer.planners.operators import Population, copy, cross_at_random, score, vary_at_random
from optimizer.planners.options import SearchOptions, require
from optimizer.planners.run import Candidate, Run
from optimizer.rng import uniform
from sim.arrays.shop import Array, ShopArrays
from sim.jit import inlined_kernel, kernel

LEAST_INERTIA, MOST_INERTIA = 0.4, 0.9


@inlined_kernel
def inertia(value: float, best: float) -> float:
    """Eqs. 37 and 38 with fitness 1/value: the further a particle is from the best, the more it mutates."""
    gap = (value - best) / (value + best) if value > best else 0.0
    return LEAST_INERTIA + (MOST_INERTIA - LEAST_INERTIA) * 2 * gap / (gap + 1)


@kernel
def fly(shop: ShopArrays, makespan: bool, swarm: Population, done: int, count: int, rng: Array) -> None:
    """Move `count` particles in turn. Row `i` is a particle's own best, row `size + i` its position."""
    personal, social, kept, reassigned = swarm.rates
    values, size = swarm.values, swarm.size
    leader = done % size
    for row in range(size):
        leader = row if values[row] < values[leader] else leader
    for turn in range(done, done + count):
        own = turn % size
        particle = size + own
        # Eqs. 39 to 41, chained as in Eq. 35.
        if uniform(rng) < inertia(values[particle], values[leader]):
            vary_at_random(shop, swarm, particle, reassigned, rng)
        for guide, confidence in ((own, personal), (leader, social)):
            if uniform(rng) < confidence:
                cross_at_random(shop, swarm, particle, guide, 2 * size, kept, rng)
        score(shop, makespan, swarm, particle)
        if values[particle] <= values[own]:
            copy(swarm, particle, own)
            leader = own if values[own] <= values[leader] else leader


@dataclass(frozen=True)
class Dpso(SearchOptions):
    population: int = 400
    c1: float = 0.3  # the chance of a crossover with the particle's own best
    c2: float = 0.4  # the same with the swarm's best
    kept: float = 0.5  # the share of itself that a particle keeps in a crossover
    reassigned: float = 2.0  # the mean number of operations in V_ma

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("c1", "c2", "kept"):
            require(name, getattr(self, name), 0, 1)
        require("reassigned", self.reassigned, 1, 1000)

    def swarm(self, run: Run, until: float = 1.0) -> list[Candidate]:
        """Each particle's best plan once that share of the budget is spent, best first."""
        return evolve(run, self, fly, (self.c1, self.c2, self.kept, self.reassigned), layers=2, until=until)

    def search(self, run: Run) -> Candidate:
        return self.swarm(run)[0]
