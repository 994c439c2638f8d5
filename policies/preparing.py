"""Running a policy's first half, and checking what it returns."""

from typing import Any, NamedTuple

from optimizer.plugins.calls import Caller
from policies.lookup import Named
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.protocol.policy import Context, dispatches, events_of, follows_programme


class Prepared(NamedTuple):
    name: str
    plan: Plan
    policy: Any = None  # as `prepare` left it; None if it neither reacts nor follows the programme


def prepare(entry: Named, scenario: Scenario, plan: Plan, context: Context) -> Prepared:
    """Prepare a copy of the policy. Raises `PolicyError` if it fails or its plan is infeasible."""
    entry = entry.fitted_to(scenario)
    if dispatches(entry.policy):
        raise InputError.one(entry.name, "it dispatches, and so makes no plan", "Run it with compare, tune or stress")
    caller = Caller(f"policy {entry.name}, preparing its plan")
    policy = caller.copied(entry.policy)
    if hasattr(policy, "prepare"):
        plan = caller.plan_from(policy.prepare, scenario, plan, context)
    return Prepared(entry.name, plan, caller.copied(policy) if events_of(policy) or follows_programme(policy) else None)
