"""Calling a user's code for a plan, which is never trusted unchecked."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from scenarios.errors import InputError
from scenarios.feasibility import violations
from scenarios.formats.schema import plan_from_data, plan_to_data
from scenarios.in_hand import in_hand_first, work_in_hand
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from sim.protocol.policy import PolicyError, describe

T = TypeVar("T")
SHOWN_VIOLATIONS = 5


@dataclass(frozen=True)
class Caller:
    """What goes wrong is raised as an `error` whose message starts with `where`."""

    where: str
    error: type[Exception] = PolicyError

    def copied(self, plugin: T) -> T:
        try:
            return copy.deepcopy(plugin)
        except Exception as error:
            mend = "Each replication needs its own copy, so keep no open file or lock in it"
            raise self.error(f"{self.where}: it cannot be copied ({error}). {mend}") from error

    def plan_from(self, method: Callable[..., Any], scenario: Scenario, *arguments: Any) -> Plan:
        """What `method(scenario, *arguments)` returns, if that is a feasible plan."""
        try:
            plan = method(scenario, *arguments)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            raise self.error(f"{self.where}: it raised {describe(error)}") from error
        if not isinstance(plan, Plan) or not all(isinstance(activity, Activity) for activity in plan):
            raise self.error(f"{self.where}: it returned {plan!r:.80}; return a Plan of Activity objects")
        try:
            plan = plan_from_data(plan_to_data(plan), "its plan") if len(plan) else plan
        except InputError as error:
            raise self.error(f"{self.where}: {error}") from error
        # A user's code need not know of work in hand.
        if work_in_hand(scenario) and not violations(scenario, plan, started=()):
            plan = in_hand_first(scenario, plan)
        if problems := violations(scenario, plan):
            raise self.error(
                f"{self.where}: the plan is infeasible. " + " ".join(map(str, problems[:SHOWN_VIOLATIONS]))
            )
        return plan
