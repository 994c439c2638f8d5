"""The time and the evaluations that a search takes."""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from optimizer.budget import Budget, counting
from optimizer.planners.context import PlannerContext
from optimizer.planners.own import NamedPlanner, OwnPlanner
from optimizer.planners.scheduling import schedule
from scenarios.shop import Scenario

T = TypeVar("T")
# Enough for a search to call each of its kernels.
TRIAL_EFFORT = 1e-4


class Spent(NamedTuple):
    seconds: float = 0.0
    evaluations: int = 0


def measured(search: Callable[[], T]) -> tuple[T, Spent]:
    began = time.perf_counter()
    with counting() as counts:
        found = search()
    return found, Spent(time.perf_counter() - began, sum(counts.values()))


def load_kernels(scenario: Scenario, planner: NamedPlanner, objective: str) -> None:
    """Compile or load what the planner will run, so that its clock does not count that. No user's code is run."""
    trial = Budget(effort=TRIAL_EFFORT)
    if not isinstance(planner, OwnPlanner):
        schedule(scenario, planner, objective, budget=trial, seed=0, workers=1)
        return
    context = PlannerContext(scenario, objective, trial, seed=0, workers=1)
    context.simulated_cost(schedule(scenario, budget=trial, seed=0, workers=1).plan, replications=1)
