"""The things that one stress test varies."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from scenarios.errors import InputError, Problem
from scenarios.formats.schema import checked
from scenarios.shop import Scenario
from shopworn.studies.options import Value, values_of
from shopworn.studies.truths.kind import AS_GIVEN, Kind
from shopworn.studies.truths.named import KINDS, assumption
from shopworn.studies.truths.places import Place
from shopworn.text import lowered

# With no factor named: each of these alone that the shop has, and the grid of the two in BATTERY_MAP.
BATTERY: dict[str, tuple[Value, ...]] = {
    "scale": (0.5, 0.7, 0.85, 1, 1.2, 1.5, 2),
    "repair_time": (0.25, 0.5, 1, 1.5, 2),
    "shape": (0.6, 0.8, 1, 1.25, 1.5),
    "law": ("weibull", "lognormal", "gamma"),
    "beta": (0, 0.5, 1, 1.5, 2),
    "repair_cost": (0.5, 1, 2),
    "pm_time": (0.5, 1, 2),
    "pm_cost": (0.5, 1, 2),
    "idle": ("held", "baseline", "paused"),
    "model": ("phm", "aft"),
    "pm_restores": (0.5, 0.75, 1),
    "interrupted": ("resume", "restart"),
    "frailty": (0, 0.5),
    "processing_cv": (0, 0.1),
    "repair_cv": (0, 0.5),
    "changeover_time": (0.5, 1, 1.5, 2),
    "demand": (0.8, 0.9, 1, 1.1, 1.2),
    "detection": (0.5, 0.75, 1),
    "warning": (0.5, 1, 2),
    "lead_time": (0.5, 1, 2),
}
BATTERY_MAP = ("scale", "repair_time")
MACHINES_FOR_A_CREW = 8


@dataclass(frozen=True)
class Factor:
    """`name` is as the user wrote it, and `base` the value that the scenario believes."""

    name: str
    kind: Kind
    place: Place
    base: Value
    values: tuple[Value, ...]

    @classmethod
    def named(cls, scenario: Scenario, name: str, values: Iterable[Value]) -> "Factor":
        """Its values are not checked."""
        kind, place = assumption(scenario, name)
        return cls(name, kind, place, kind.base(scenario, place), tuple(values))

    @property
    def continuous(self) -> bool:
        return self.kind.continuous and not any(isinstance(value, str) for value in (self.base, *self.values))

    @property
    def sweep(self) -> list[Value]:
        """Its values and its base, in order if they have one."""
        values = list(dict.fromkeys((self.base, *self.values)))
        return sorted(values) if self.continuous else values

    @property
    def title(self) -> str:
        """For an axis."""
        where = f" ({self.place.name})" * bool(self.place.name)
        return self.kind.title + where + ", times the assumed" * self.kind.multiplies

    def apply(self, scenario: Scenario, value: Value) -> Scenario:
        return scenario if value == self.base else self.kind.apply(scenario, value, self.place)

    def phrase(self, value: Value) -> str:
        """As in "machines last 30 % longer"."""
        return self.kind.clause(value, self.place)

    def brief(self, value: Value) -> str:
        """As in "life +30 %", for where there is little room."""
        if not self.kind.multiplies:
            return self.phrase(value)
        where = f" ({self.place.name})" * bool(self.place.name)
        return f"{lowered(self.kind.title)}{where} {100 * (float(value) - 1):+,.4g} %"


def truth(scenario: Scenario, factors: Iterable[Factor], values: Iterable[Value]) -> Scenario:
    """Values that are set come before multipliers, and the law last, so the order of the factors does not matter."""

    def turn(entry: tuple[Factor, Value]) -> tuple[bool, bool]:
        return entry[0].kind is KINDS["law"], not entry[0].kind.by_key

    for factor, value in sorted(zip(factors, values, strict=True), key=turn):
        scenario = factor.apply(scenario, value)
    return scenario


def described(factors: Iterable[Factor], values: Iterable[Value]) -> str:
    """A truth in words. Empty if all is as assumed."""
    pairs = zip(factors, values, strict=True)
    return " and ".join(factor.phrase(value) for factor, value in pairs if value != factor.base)


def factors_of(scenario: Scenario, vary: Mapping[str, Any], source: str = "--vary") -> list[Factor]:
    """Raises `InputError` with every name and value that is wrong."""
    factors: list[Factor] = []
    problems: list[Problem] = []
    for name, given in vary.items():
        try:
            factor = _factor(scenario, str(name).strip(), given)
            if any((other.kind, other.place) == (factor.kind, factor.place) for other in factors):
                raise InputError.one(source, "it is varied twice", "Keep one")
            factors.append(factor)
        except InputError as error:
            problems += [Problem(str(name), problem.cause, problem.mend) for problem in error.problems[:1]]
    problems += _lost_frailty(scenario, factors)
    if problems:
        raise InputError(source, problems)
    return factors


def battery(scenario: Scenario) -> list[Factor]:
    """The standard factors, without those that this shop lacks and the values that it cannot take."""
    vary = {name: values for name, values in BATTERY.items() if not KINDS[name].lacks(scenario, Place())}
    if len(scenario.machines) > 1:
        vary["crews"] = (math.ceil(len(scenario.machines) / MACHINES_FOR_A_CREW),)
    if scenario.uncertainty:
        vary["parameters"] = ("fixed", "drawn")
    factors = (Factor.named(scenario, name, values) for name, values in vary.items())
    return [replace(each, values=tuple(v for v in each.values if not _fault(scenario, each, v))) for each in factors]


def _factor(scenario: Scenario, name: str, given: Any) -> Factor:
    factor = Factor.named(scenario, name, values_of(given))
    if not factor.values:
        raise InputError.one(name, "it has no value", "Write NAME=v1,v2")
    if not factor.kind.by_key:
        factor = replace(factor, values=tuple(v.lower() if isinstance(v, str) else v for v in factor.values))
    for value in factor.values:
        if fault := _fault(scenario, factor, value):
            raise InputError.one(name, f"the value {value!r} cannot be used: {fault.cause}", fault.mend)
    return factor


def _lost_frailty(scenario: Scenario, factors: Sequence[Factor]) -> list[Problem]:
    """A shop has one frailty, by machine or shared, so one of these two factors can undo the other."""
    both = [factor for factor in factors if factor.kind in (KINDS["frailty"], KINDS["shared_frailty"])]
    for values in itertools.product(*(factor.values for factor in both)):
        world, pairs = truth(scenario, both, values), list(zip(both, values, strict=True))
        if any(value not in (0, AS_GIVEN, factor.kind.base(world, factor.place)) for factor, value in pairs):
            cell = " with ".join(f"{factor.name}={value}" for factor, value in pairs)
            cause = f"a shop has one frailty, by machine or shared, so {cell} would lose one of them"
            return [Problem(both[-1].name, cause, "Vary only one of the two at a time")]
    return []


def _fault(scenario: Scenario, factor: Factor, value: Value) -> Problem | None:
    kind = factor.kind
    is_known_word = value == factor.base or (isinstance(kind.says, Mapping) and value in kind.says)
    if kind.continuous and isinstance(value, str) and not (is_known_word or kind.by_key):
        return Problem("", "it is not a number", "Write numbers with a point and apart by commas, as in 0.8,1,1.2")
    if kind is KINDS["scale"] and not float(value) > 0:
        return Problem("", "a life must be above 0", "Give a multiplier such as 0.7 or 1.3")
    try:
        checked(factor.apply(scenario, value))
    except InputError as error:
        return Problem("", f"at {error.problems[0].place}, {error.problems[0].cause}", error.problems[0].mend)
    return None
