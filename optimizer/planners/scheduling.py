"""Stage I for a scenario, around the activities that are fixed."""

from typing import NamedTuple

from optimizer.budget import Budget
from optimizer.freezing import Split
from optimizer.planners.context import PlannerContext
from optimizer.planners.own import NamedPlanner, OwnPlanner
from optimizer.planners.registry import solve
from optimizer.planners.value import objective_value
from scenarios.in_hand import work_in_hand
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_plan, to_steps


class Schedule(NamedTuple):
    plan: Plan  # with no PM, but for fixed ones and those of a user's planner
    value: float  # of the objective
    evaluations: int
    bound: float | None  # no plan with that fixed part has a lower value


def schedule(
    shop: Scenario | Split,
    planner: NamedPlanner = "dpso-vns",
    objective: str = "cost",
    *,
    budget: Budget,
    seed: int,
    workers: int,
    start: Plan | None = None,
) -> Schedule:
    """`solve` for what follows the fixed part. Of a plain scenario, that part is the work in hand."""
    split = shop if isinstance(shop, Split) else Split(shop, work_in_hand(shop))
    scenario, rest = split.scenario, split.rest
    if not rest.jobs:
        return Schedule(split.fixed, objective_value(scenario, split.fixed, objective), 0, None)
    if isinstance(planner, OwnPlanner):
        context = PlannerContext(rest, objective, budget, seed, workers, None if start is None else split.cut(start))
        plan = split.joined(planner.plan(rest, context))
        value = objective_value(scenario, plan, objective)
        return Schedule(plan, value, context.evaluations, None)
    arrays = shop_arrays(rest)
    given = None if start is None else to_steps(rest, arrays, split.cut(start))
    steps, value, evaluations, bound = solve(
        arrays, planner, objective, budget=budget, seed=seed, workers=workers, start=given
    )
    plan = split.joined(to_plan(rest, arrays, steps))
    if rest is scenario:
        return Schedule(plan, value, evaluations, bound)
    whole = objective_value(scenario, plan, objective)
    if bound is not None:
        # The fixed part adds to the cost, and may end after all the rest.
        bound = (whole if whole > value + 1e-9 else bound) if objective == "makespan" else bound + whole - value
    return Schedule(plan, whole, evaluations, None if bound is None else min(bound, whole))
