"""One call of a planner: its shop, its budget, its random streams and its threads.

Work is counted in visits to one operation. Decoding a whole plan is one *evaluation*; a search that
retimes only part of a plan is charged for the nodes that it visits. Searches advance in rounds and share
nothing within one, so the number of threads changes no result.
"""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from optimizer.budget import Budget
from optimizer.job_costs import cost_of_jobs
from optimizer.rng import new_rng
from sim.arrays.shop import Array, ShopArrays
from sim.random.streams import stream

# Independent populations or chains, and so the most threads that a planner can use, unless it is told.
CHAINS = 2

# The default budget is this much work for a shop of this many operations. It falls steeply below, where
# searches soon run out of plans to try, and grows with the square root above, up to a cap.
REFERENCE_WORK, REFERENCE_SIZE, LARGEST_SIZE = 9e8, 60, 4000
LEAST_WORK = 2e5
# A visit takes about this many times as long in a plant, whose default budget is smaller by as much.
PLANT_VISIT_COST = 4

# A budget is cut into about this many rounds, of at most so much work for each search.
ROUNDS, LONGEST_ROUND = 100, 2_000_000
# Only sizes the rounds of a budget in seconds.
WORK_PER_SECOND = 1e8


class Candidate(NamedTuple):
    """An encoded plan and its objective."""

    value: float
    sequence: Array
    choice: Array


class Search(Protocol):
    @property
    def value(self) -> float:
        """The objective of the best plan so far."""

    def best(self) -> Candidate:
        """A copy of the best plan so far."""

    def advance(self, work: int, progress: float) -> int:
        """Do about `work`, at `progress` from 0 to 1 of the present phase. Returns the work done."""


def best_of(searches: Sequence[Search]) -> Candidate:
    return min(searches, key=lambda search: search.value).best()


def ranked(plans: Iterable[Candidate]) -> list[Candidate]:
    """Best first."""
    return sorted(plans, key=lambda plan: plan.value)


def default_work(operations: int) -> float:
    size = min(operations, LARGEST_SIZE) / REFERENCE_SIZE
    return max(LEAST_WORK, REFERENCE_WORK * min(size**2.5, size**0.5))


class Run:
    """The share `reserve` of the budget is kept from the planner, for whoever calls `take_reserve` after it."""

    def __init__(
        self,
        shop: ShopArrays,
        makespan: bool,
        budget: Budget,
        seed: int,
        threads: Executor | None = None,
        reserve: float = 0.0,
    ) -> None:
        self.shop, self.makespan, self.budget, self.seed = shop, makespan, budget, seed
        self.threads, self.reserve = threads, reserve
        self.given: Candidate | None = None  # a plan to improve
        self.work = 0
        self.evaluation_work = len(shop.operations) + len(shop.jobs) + len(shop.machines)
        self.visit_cost = PLANT_VISIT_COST if shop.rules.plant else 1
        self._default = round(default_work(len(shop.operations)) / self.visit_cost / self.evaluation_work)
        self._streams = 0

    @property
    def evaluations(self) -> int:
        return self.work // self.evaluation_work

    @property
    def spent(self) -> float:
        """The share of the planner's budget that is used."""
        return self.budget.spent(self.evaluations, self._default) / (1 - self.reserve)

    def take_reserve(self) -> int:
        """The evaluations that the reserve allows one thread, which count as made."""
        work = self.expected_work / (1 - self.reserve) * self.reserve
        if self.budget.seconds:
            work = min(work / CHAINS, default_work(len(self.shop.operations)) / self.visit_cost)
        self.work += (evaluations := int(work / self.evaluation_work)) * self.evaluation_work
        self.budget.spent(self.evaluations, self._default)
        return evaluations

    @cached_property
    def expected_work(self) -> float:
        """The planner's budget as work; for one in seconds, a guess."""
        budget = self.budget
        limits = [budget.seconds * WORK_PER_SECOND / self.visit_cost * CHAINS] if budget.seconds else []
        if budget.evaluations or not limits:
            limits.append((budget.evaluations or self._default * budget.effort) * self.evaluation_work)
        return min(limits) * (1 - self.reserve)

    @cached_property
    def shortest(self) -> Array:
        """Each operation's least time."""
        edges = np.column_stack([self.shop.operations["first"], self.shop.operations["stop"]]).ravel()
        return np.minimum.reduceat(np.append(self.shop.options["time"], 0.0), edges)[::2]

    @cached_property
    def changeover_cost(self) -> float:
        """The mean of the changeover costs that are not 0, or 0."""
        costs = plant.setups["cost"] if (plant := self.shop.rules.plant) else np.zeros(0)
        return float(costs[costs > 0].mean()) if costs.any() else 0.0

    @cached_property
    def floor(self) -> float:
        """A value that no plan beats: each job alone, and for the makespan also all work spread evenly."""
        jobs, machines = self.shop.jobs, self.shop.machines
        ends = jobs["ready"] + np.bincount(self.shop.operations["job"], self.shortest, len(jobs))
        if self.makespan:
            return float(max(ends.max(), machines["ready"].min() + self.shortest.sum() / len(machines)))
        return cost_of_jobs(jobs, ends)

    def new_rng(self) -> Array:
        """A generator of its own for each call."""
        self._streams += 1
        return new_rng(stream(self.seed, "planner", self._streams))

    def rounds(self, searches: Sequence[Search], until: float = 1.0) -> Iterator[None]:
        """Advance `searches` until that share of the budget is spent, or one of them reaches `floor`.

        Yields after each round, when the caller may look into the searches and replace them.
        """
        began = self.spent
        while (spent := self.spent) < until and min(search.value for search in searches) > self.floor:
            share = min((until - began) / ROUNDS, until - spent) * self.expected_work / len(searches)
            work = int(max(self.evaluation_work, min(share, LONGEST_ROUND * CHAINS / len(searches))))
            progress = (spent - began) / (until - began)
            if self.threads and work > 50_000:
                calls = [self.threads.submit(search.advance, work, progress) for search in searches]
                self.work += sum(call.result() for call in calls)
            else:
                self.work += sum(search.advance(work, progress) for search in searches)
            yield

    def finish(self, searches: Sequence[Search], until: float = 1.0) -> None:
        """`rounds`, with nothing done between them."""
        for _ in self.rounds(searches, until):
            pass
