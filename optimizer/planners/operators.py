"""The mutations and crossovers of section 4.2.3, on the rows of a population."""

from typing import NamedTuple

import numpy as np

from optimizer.mutations import change_machine, shift
from optimizer.planners.objective import Clocks, evaluate
from optimizer.rng import below, uniform
from sim.arrays.shop import Array, ShopArrays, record
from sim.jit import by_reference, inlined_kernel

# Scratch space of a crossover, a row for each operation and for each job.
# `kept` marks the operations that the child takes from its first parent.
GENE = record(kept="?", upcoming="i8")


@by_reference
class Population(NamedTuple):
    """Encoded plans, one a row, and what their breeding needs."""

    sequences: Array  # int (rows, operations)
    choices: Array  # int (rows, operations)
    values: Array  # float (rows,)
    size: int  # the count of members
    rates: tuple[float, ...]  # the planner's own parameters
    genes: Array  # GENE
    clocks: Clocks


@inlined_kernel
def score(shop: ShopArrays, makespan: bool, population: Population, row: int) -> None:
    sequence, choice = population.sequences[row], population.choices[row]
    population.values[row] = evaluate(shop, makespan, sequence, choice, population.clocks)


@inlined_kernel
def copy(population: Population, source: int, target: int) -> None:
    for index in range(population.sequences.shape[1]):
        population.sequences[target, index] = population.sequences[source, index]
    for index in range(population.choices.shape[1]):
        population.choices[target, index] = population.choices[source, index]
    population.values[target] = population.values[source]


@inlined_kernel
def vary_machines(shop: ShopArrays, choice: Array, mean: float, rng: Array) -> None:
    """V_ma: draw `mean` operations on average, at least one, and give each another machine."""
    while True:
        change_machine(shop, choice, below(rng, len(choice)), rng)
        if uniform(rng) * mean < 1:
            return


@inlined_kernel
def vary_order(sequence: Array, rng: Array) -> None:
    """V_op: move one entry. Distances are log-uniform, since in a large shop few long moves pay."""
    source = below(rng, len(sequence))
    distance = int(len(sequence) ** uniform(rng))
    target = source + distance if uniform(rng) < 0.5 else source - distance
    shift(sequence, source, min(len(sequence) - 1, max(0, target)))


@inlined_kernel
def keep_jobs(shop: ShopArrays, genes: Array, share: float, rng: Array) -> None:
    """The mask of C_job: each job is kept whole, with chance `share`."""
    for job in range(len(shop.jobs)):
        kept = uniform(rng) < share
        for operation in range(shop.jobs[job].first, shop.jobs[job].stop):
            genes[operation].kept = kept


@inlined_kernel
def keep_operations(shop: ShopArrays, genes: Array, share: float, rng: Array) -> None:
    """The mask of C_op: each operation, and so each position of the first parent, is kept with that chance."""
    for operation in range(len(shop.operations)):
        genes[operation].kept = uniform(rng) < share


@inlined_kernel
def cross(shop: ShopArrays, population: Population, child: int, donor: int, spare: int) -> None:
    """Cross row `child` with row `donor`, in place. Overwrites row `spare`.

    Kept operations hold their positions and machines. The others take the donor's machines, and fill the
    free positions in the donor's order.
    """
    genes, sequence, queue = population.genes, population.sequences[child], population.sequences[spare]
    for job in range(len(shop.jobs)):
        genes[job].upcoming = shop.jobs[job].first
    count = 0
    for position in range(len(sequence)):
        job = population.sequences[donor, position]
        gene = genes[np.uint64(job)]
        queue[np.uint64(count)] = job
        count += 1 - genes[np.uint64(gene.upcoming)].kept
        gene.upcoming += 1
    for job in range(len(shop.jobs)):
        genes[job].upcoming = shop.jobs[job].first
    count = 0
    for position in range(len(sequence)):
        # Products stand in for branches, which a random mask would mispredict.
        gene = genes[np.uint64(sequence[position])]
        taken = 1 - genes[np.uint64(gene.upcoming)].kept
        sequence[position] += taken * (queue[np.uint64(count)] - sequence[position])
        count += taken
        gene.upcoming += 1
    own, given = population.choices[child], population.choices[donor]
    for operation in range(len(own)):
        own[operation] += (1 - genes[operation].kept) * (given[operation] - own[operation])


@inlined_kernel
def cross_at_random(
    shop: ShopArrays, population: Population, child: int, donor: int, spare: int, share: float, rng: Array
) -> None:
    """C_job or C_op, with equal chances. The child keeps `share` of itself on average."""
    if uniform(rng) < 0.5:
        keep_jobs(shop, population.genes, share, rng)
    else:
        keep_operations(shop, population.genes, share, rng)
    cross(shop, population, child, donor, spare)


@inlined_kernel
def vary_at_random(shop: ShopArrays, population: Population, row: int, reassigned: float, rng: Array) -> None:
    """V_ma or V_op, with equal chances."""
    if uniform(rng) < 0.5:
        vary_machines(shop, population.choices[row], reassigned, rng)
    else:
        vary_order(population.sequences[row], rng)
