"""The methods of a benchmark: each is a planner with a policy, or a policy that dispatches."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from optimizer.planners.own import NamedPlanner, OwnPlanner
from policies.descriptions import describe
from policies.lookup import AS_GIVEN, Named, resolve
from scenarios.errors import InputError
from shopworn.answers.titles import planner_title
from shopworn.commands.benchmark.summary import MethodFacts
from shopworn.commands.run.entries import planner_of, policy_of
from shopworn.studies.options import Options
from sim.protocol.policy import dispatches

T = TypeVar("T")

# The search under failures, the paper's method, a plain planner with PMs, and two dispatching rules.
BUNDLED = (
    ("dpso-vns", "robust"),
    ("dpso-vns", "feedback"),
    ("ga", "left-shift"),
    (None, "dispatch:rule=atc:pm=opportunistic"),
    (None, "dispatch:rule=spt:pm=optimal"),
)


class Method(NamedTuple):
    planner: NamedPlanner | None  # None if the policy dispatches
    policy: Named
    asked: bool

    @property
    def name(self) -> str:
        if self.planner is None:
            return self.policy.name
        return str(self.planner) if self.policy.name == AS_GIVEN else f"{self.planner} + {self.policy.name}"

    def facts(self) -> MethodFacts:
        title, planner = describe(self.policy.policy).title, self.planner
        if planner is not None:
            first = describe(planner.planner).title if isinstance(planner, OwnPlanner) else planner_title(planner)
            title = first if self.policy.name == AS_GIVEN else f"{first} with {title}"
        return MethodFacts(self.name, title, str(planner) if planner else None, self.policy.name, self.asked)


def methods_of(planners: Any, policies: Any, bundled: bool) -> list[Method]:
    """Each planner with each policy, then the bundled methods that are not among those.

    With no policy, a planner's plan runs as it is.
    """
    asked: list[Method] = []
    if planners is not None or policies is not None:
        first = _listed("--planners", Options.planner if planners is None else planners, planner_of)
        for policy in _listed("--policies", AS_GIVEN if policies is None else policies, policy_of):
            asked += [Method(planner, policy, True) for planner in ([None] if dispatches(policy.policy) else first)]
    names = [method.name for method in asked]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError.one(twice, "it is named twice", "Name each once, or give a dict by name")
    others = [Method(planner, resolve(policy), False) for planner, policy in BUNDLED if bundled]
    if not asked and not others:
        raise InputError.one("--alone", "no planner or policy is named", "Add --planners or --policies")
    return [*asked, *(method for method in others if method.name not in names)]


def _listed(flag: str, given: Any, read: Callable[..., T]) -> list[T]:
    if isinstance(given, Mapping):
        found = [read(entry, Path(), str(name)) for name, entry in given.items()]
    elif isinstance(given, str):
        found = [read(spec, Path()) for spec in given.split(",") if spec.strip()]
    else:
        found = [read(entry, Path()) for entry in (given if isinstance(given, Iterable) else [given])]
    if not found:
        raise InputError.one(flag, "none is named", "Name one or more, or leave it out")
    return found
