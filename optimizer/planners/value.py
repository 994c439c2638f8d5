"""The stage-I objective of a finished plan."""

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.accounting.planned import planned_metrics


def objective_value(scenario: Scenario, plan: Plan, objective: str) -> float:
    """What stage I minimises, for a plan as it is timed, with its PMs and its waiting."""
    metrics = planned_metrics(scenario, plan)
    parts = (
        ("makespan",)
        if objective == "makespan"
        else ("tardiness_cost", "balance_cost", "changeover_cost", "holding_cost")
    )
    return sum(metrics[part] for part in parts)
