"""Running a policy's first half, and checking what it returns."""

import copy
from typing import Any, NamedTuple

from policies.lookup import Named
from scenarios.errors import InputError
from scenarios.feasibility import violations
from scenarios.formats.schema import plan_from_data, plan_to_data
from scenarios.in_hand import in_hand_first, work_in_hand
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from sim.protocol.policy import Context, PolicyError, describe, dispatches, events_of


class Prepared(NamedTuple):
    name: str
    plan: Plan
    policy: Any = None  # as `prepare` left it; None if it does not react


def prepare(entry: Named, scenario: Scenario, plan: Plan, context: Context) -> Prepared:
    """Prepare a copy of the policy. Raises `PolicyError` if it fails or its plan is infeasible."""
    if dispatches(entry.policy):
        raise InputError.one(entry.name, "it dispatches, and so makes no plan", "Run it with compare, tune or stress")
    where = f"policy {entry.name}, preparing its plan"
    policy = copied(entry.policy, where)
    if hasattr(policy, "prepare"):
        plan = checked_plan(policy, scenario, plan, context, where)
    return Prepared(entry.name, plan, copied(policy, where) if events_of(policy) else None)


def checked_plan(policy: Any, scenario: Scenario, plan: Plan, context: Context, where: str) -> Plan:
    """What `policy` prepares from `plan`. A `PolicyError` starts with `where`."""
    try:
        plan = policy.prepare(scenario, plan, context)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise PolicyError(f"{where}: it raised {describe(error)}") from error
    if not isinstance(plan, Plan) or not all(isinstance(activity, Activity) for activity in plan):
        raise PolicyError(f"{where}: it returned {plan!r:.80}; return a Plan of Activity objects")
    try:
        plan = plan_from_data(plan_to_data(plan), "its plan") if len(plan) else plan
    except InputError as error:
        raise PolicyError(f"{where}: {error}") from error
    # A policy need not know of work in hand.
    if work_in_hand(scenario) and not violations(scenario, plan, started=()):
        plan = in_hand_first(scenario, plan)
    if problems := violations(scenario, plan):
        raise PolicyError(f"{where}: the plan is infeasible. " + " ".join(map(str, problems[:5])))
    return plan


def copied(policy: Any, where: str) -> Any:
    try:
        return copy.deepcopy(policy)
    except Exception as error:
        mend = "Each replication needs its own copy, so keep no open file or lock in it"
        raise PolicyError(f"{where}: it cannot be copied ({error}). {mend}") from error
