"""What a user's planner is given. docs/researchers.md is the guide."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np

from optimizer.budget import Budget
from optimizer.planners.value import objective_value
from scenarios.errors import InputError
from scenarios.feasibility import check_contents, check_plan
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from scenarios.timing import earliest_starts
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.planned import check_hazard
from sim.engines.choice import compiled_for
from sim.random.streams import stream

# The evaluations that a planner has at an effort of 1, unless it has a time limit.
DEFAULT_EVALUATIONS = 1000
DEFAULT_REPLICATIONS = 256


class PlannerContext:
    """A planner's random numbers, its budget, and the costs of the plans that it tries.

    Attributes:
        seed, rng: Fixed by the study's seed, and not those of the failures. Use no other randomness.
        objective: "cost" or "makespan", as the user asked.
        start: The plan to improve, or None.
        effort, time_limit, workers: As the user gave them. The result must not depend on `workers`.
        evaluations: How many plans it has had judged, by `value` or by `simulated_cost`.
    """

    def __init__(
        self, scenario: Scenario, objective: str, budget: Budget, seed: int, workers: int, start: Plan | None = None
    ) -> None:
        self._scenario, self._budget, self._source = scenario, budget, "the plan that it tried"
        self.seed = stream(seed, "own planner")
        self.rng = np.random.default_rng(self.seed)
        self.objective, self.start, self.workers = objective, start, workers
        self.effort, self.time_limit = budget.effort, budget.seconds
        self.evaluations = 0

    @property
    def spent(self) -> float:
        """The share of the budget that is used: of `time_limit`, or else of 1,000 evaluations times `effort`."""
        return self._budget.spent(self.evaluations, DEFAULT_EVALUATIONS)

    def timed(self, activities: Iterable[Activity]) -> Plan:
        """Each machine does its activities in the order given, as early as it can but not before their own starts."""
        activities = list(activities)
        check_contents(self._scenario, Plan(activities), self._source)
        return Plan(earliest_starts(self._scenario, activities, self._source))

    def value(self, plan: Plan) -> float:
        """The `objective` if nothing fails, which the bundled stage-I planners minimise. It is one evaluation."""
        self._count(plan)
        return objective_value(self._scenario, plan, self.objective)

    def simulated_cost(self, plan: Plan, replications: int = DEFAULT_REPLICATIONS, sample: int = 0) -> float:
        """The mean total cost under failures, with the plan's sequences kept. It is one evaluation.

        All plans meet the same luck in one `sample`. No result is ever reported on these draws.
        """
        if not (isinstance(replications, int | np.integer) and replications > 0):
            raise InputError.one(
                "simulated_cost", f"replications is {replications!r:.60}", "Give a whole number above 0"
            )
        self._count(plan)
        check_hazard(self._scenario, plan)
        engine = compiled_for(self._scenario, plan)
        key = stream(self.seed, "search", int(sample))
        return float(engine.run(key, 0, int(replications)).metrics[TOTAL_COST].mean())

    def _count(self, plan: Plan) -> None:
        if not isinstance(plan, Plan):
            raise InputError.one(self._source, f"{plan!r:.60} is not a Plan", "Make one with Plan or context.timed")
        check_plan(self._scenario, plan, self._source)
        self.evaluations += 1


class Planner(Protocol):
    def plan(self, scenario: Scenario, context: PlannerContext) -> Plan:
        """A feasible plan for all of `scenario`, with or without PMs. Each call is on a fresh copy of the planner."""
