"""The things that one stress test varies."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.schema import checked
from scenarios.shop import Scenario
from shopworn.studies.options import Value, values_of
from shopworn.studies.truths import AS_GIVEN, KINDS, Kind

# With no factor named: each of these alone, and the grid of the two in BATTERY_MAP.
BATTERY: dict[str, tuple[Value, ...]] = {
    "scale": (0.5, 0.7, 0.85, 1, 1.2, 1.5, 2),
    "repair_time": (0.25, 0.5, 1, 1.5, 2),
    "shape": (0.6, 0.8, 1, 1.25, 1.5),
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
}
BATTERY_MAP = ("scale", "repair_time")


@dataclass(frozen=True)
class Factor:
    """`name` is as the user wrote it, and `base` the value that the scenario believes."""

    name: str
    kind: Kind
    machine: str | None
    base: Value
    values: tuple[Value, ...]

    @property
    def continuous(self) -> bool:
        return self.kind.continuous and not any(isinstance(value, str) for value in (self.base, *self.values))

    @property
    def sweep(self) -> list[Value]:
        """Its values and its base, in order if they have one."""
        values = list(dict.fromkeys((self.base, *self.values)))
        return sorted(values) if self.continuous else values

    def facts(self) -> dict[str, Any]:
        """What a summary says of it."""
        return {
            "base": self.base,
            "values": list(self.values),
            "continuous": self.continuous,
            "multiplier": bool(self.kind.words),
        }

    def apply(self, scenario: Scenario, value: Value) -> Scenario:
        return scenario if value == self.base else self.kind.apply(scenario, value, self.machine)

    def phrase(self, value: Value) -> str:
        """As in "machine life is 22 % shorter than assumed"."""
        where = f" on {self.machine}" if self.machine else ""
        if self.kind.words and not isinstance(value, str):
            change = abs(100 * (value - 1))
            return (
                f"{self.kind.subject} {change:.{int(change < 1)}f} % {self.kind.words[value > 1]} than assumed{where}"
            )
        return f"{self.kind.subject} {value if isinstance(value, str) else format(value, '.3g')}{where}"


def truth(scenario: Scenario, factors: Iterable[Factor], values: Iterable[Value]) -> Scenario:
    for factor, value in zip(factors, values, strict=True):
        scenario = factor.apply(scenario, value)
    return scenario


def factors_of(scenario: Scenario, vary: Mapping[str, Any], source: str = "--vary") -> list[Factor]:
    """Raises `InputError` with every name and value that is wrong."""
    factors: list[Factor] = []
    problems: list[Problem] = []
    for name, given in vary.items():
        try:
            factor = _factor(scenario, str(name), given)
            if any((other.kind, other.machine) == (factor.kind, factor.machine) for other in factors):
                raise InputError.one(source, "it is varied twice", "Keep one")
            factors.append(factor)
        except InputError as error:
            problems += [Problem(str(name), problem.cause, problem.mend) for problem in error.problems[:1]]
    problems += _lost_frailty(scenario, factors)
    if problems:
        raise InputError(source, problems)
    return factors


def battery(scenario: Scenario, with_crews: bool) -> list[Factor]:
    """The standard factors, without the values that this shop cannot take."""
    vary = dict(BATTERY)
    if with_crews and len(scenario.machines) > 1:
        vary["crews"] = (math.ceil(len(scenario.machines) / 8),)
    if scenario.changeovers:
        vary["changeover_time"] = (0.5, 1, 1.5, 2)
    if scenario.demand:
        vary["demand"] = (0.8, 0.9, 1, 1.1, 1.2)
    if scenario.uncertainty:
        vary["parameters"] = ("fixed", "drawn")
    factors = []
    for name, values in vary.items():
        factor = Factor(name, KINDS[name], None, KINDS[name].base(scenario, None), values)
        usable = tuple(value for value in values if not _fault(scenario, factor, value))
        factors.append(Factor(name, factor.kind, None, factor.base, usable))
    return factors


def _factor(scenario: Scenario, name: str, given: Any) -> Factor:
    field, machine = name.strip(), None
    if match := re.fullmatch(r"([\w-]+)\s*[@:]\s*(.+)", field):
        field, machine = match[1], match[2]
    elif (match := re.fullmatch(r"(.+)\.([\w-]+)", field)) and (match[1] != "wear" or "wear" in scenario.machine_index):
        field, machine = match[2], match[1]
    field = field.removeprefix("wear.").replace("-", "_").lower()
    if field not in KINDS:
        raise InputError.one(name, f"{field!r} cannot be varied", suggest(field, KINDS))
    kind = KINDS[field]
    if machine is not None and not kind.by_machine:
        raise InputError.one(name, f"{field} holds for the whole shop", "Name no machine")
    if machine is not None and machine not in scenario.machine_index:
        raise InputError.one(name, f"there is no machine {machine!r}", suggest(machine, scenario.machine_index))
    if field == "changeover_time" and kind.apply(scenario, 2.0, machine).changeovers == scenario.changeovers:
        raise InputError.one(name, f"{machine or 'the shop'} has no changeover that takes time", "Leave it out")
    if field == "demand" and not scenario.demand:
        raise InputError.one(name, "the scenario has no `demand`", "Leave it out")
    if field == "wear_cost" and scenario.demand:
        raise InputError.one(name, "a long run pays for wear as it comes, and charges none at its end", "Leave it out")
    values = tuple(value.lower() if isinstance(value, str) else value for value in values_of(given))
    if not values:
        raise InputError.one(name, "it has no value", "Write NAME=v1,v2")
    factor = Factor(name.strip(), kind, machine, kind.base(scenario, machine), values)
    for value in values:
        if fault := _fault(scenario, factor, value):
            raise InputError.one(name, f"the value {value!r} cannot be used: {fault.cause}", fault.mend)
    return factor


def _lost_frailty(scenario: Scenario, factors: Iterable[Factor]) -> list[Problem]:
    """A shop has one frailty, by machine or shared, so one of these two factors can undo the other."""
    both = [factor for factor in factors if factor.kind in (KINDS["frailty"], KINDS["shared_frailty"])]
    for values in itertools.product(*(factor.values for factor in both)):
        world = truth(scenario, both, values)
        if any(value not in (0, AS_GIVEN, f.kind.base(world, None)) for f, value in zip(both, values, strict=True)):
            cell = " with ".join(f"{factor.name}={value}" for factor, value in zip(both, values, strict=True))
            cause = f"a shop has one frailty, by machine or shared, so {cell} would lose one of them"
            return [Problem(both[-1].name, cause, "Vary only one of the two at a time")]
    return []


def _fault(scenario: Scenario, factor: Factor, value: Value) -> Problem | None:
    words = (factor.base, "auto") if factor.kind is KINDS["wear_cost"] else (factor.base,)
    if factor.kind.continuous and isinstance(value, str) and value not in words:
        return Problem("", "it is not a number", "Write numbers with a point and apart by commas, as in 0.8,1,1.2")
    try:
        checked(factor.apply(scenario, value))
    except InputError as error:
        return Problem("", f"at {error.problems[0].place}, {error.problems[0].cause}", error.problems[0].mend)
    return None
