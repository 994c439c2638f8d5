"""From what a user calls a planner to the planner, and running one that is the user's own."""

from dataclasses import dataclass
from typing import Any

from optimizer.planners.context import Planner, PlannerContext
from optimizer.planners.registry import PLANNERS, ROBUST
from optimizer.plugins.calls import Caller
from optimizer.plugins.catalogue import Catalogue, digest_of, made, name_of
from scenarios.errors import InputError
from scenarios.formats.specs import parse_spec
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.protocol.policy import PolicyError

CATALOGUE = Catalogue("planner", "shopworn.planners", (*PLANNERS, ROBUST))


class PlannerError(PolicyError):
    """A planner raised an exception, or returned a plan that the shop cannot follow."""


@dataclass(frozen=True, eq=False)
class OwnPlanner:
    """As text it is its name, so it can stand wherever the spec of a bundled planner does."""

    name: str
    planner: Planner  # never mutated
    digest: str  # of its code and options

    def __str__(self) -> str:
        return self.name

    def plan(self, scenario: Scenario, context: PlannerContext) -> Plan:
        caller = Caller(f"planner {self.name}, on {scenario.name}", PlannerError)
        try:
            return caller.plan_from(caller.copied(self.planner).plan, scenario, context)
        except InputError as error:
            raise PlannerError(f"{caller.where}: {error}") from error


# A bundled planner is known by its spec alone.
NamedPlanner = str | OwnPlanner


def resolve_planner(planner: Any) -> NamedPlanner:
    """`planner` is a spec, a class or an instance. The options of a bundled one are not checked here."""
    if isinstance(planner, OwnPlanner):
        return planner
    if not isinstance(planner, str):
        instance = made(planner, {}, planner.__name__) if isinstance(planner, type) else planner
        return _checked(OwnPlanner(name_of(instance), instance, digest_of(instance)))
    name, options = parse_spec(planner)
    if name in CATALOGUE.bundled:
        return planner
    kind, code = CATALOGUE.class_named(name)
    return _checked(OwnPlanner(planner.strip(), made(kind, options, planner), f"{code} {sorted(options.items())}"))


def _checked(own: OwnPlanner) -> OwnPlanner:
    if not callable(getattr(own.planner, "plan", None)):
        raise InputError.one(own.name, "it is not a planner", "Give it a method plan(self, scenario, context)")
    return own
