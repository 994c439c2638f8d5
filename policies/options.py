"""Options that need a shop to be understood: `interval=6 weeks` and `interval@M1=336`."""

import inspect
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from scenarios.errors import InputError, suggest
from scenarios.formats.specs import converted, kinds_of
from scenarios.formats.tables.durations import seconds_of
from scenarios.formats.tables.numerals import Unreadable, number_of
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from sim.jit.records import Array

# One value for all machines, or values by machine. A machine that is left out has the policy's default.
ByMachine = float | Mapping[str, float]
MACHINE_MARK = "@"
# Until the shop is known, times with a unit are checked in this one.
PROVISIONAL_UNIT = "h"


class Options(NamedTuple):
    plain: dict[str, str]  # times are in the shop's unit
    by_machine: dict[str, dict[str, Any]]
    need_a_shop: bool


def read_options(
    kind: Any, given: Mapping[str, str], source: str, scenario: Scenario | None, times: Collection[str] | None
) -> Options:
    """`times` names the options that may have a unit; if None, any that takes only numbers may."""
    plain, by_machine, has_units = dict[str, str](), dict[str, dict[str, Any]](), False
    for key, text in given.items():
        written, marked, machine = (piece.strip() for piece in key.partition(MACHINE_MARK))
        name = written.replace("-", "_")
        kinds = kinds_of(_parameters(kind).get(name))
        if name in times if times is not None else "str" not in kinds or name == "replan_every":
            timed = _in_unit(text, scenario.time_unit if scenario else PROVISIONAL_UNIT, source)
            text, has_units = timed or text, has_units or timed is not None
        if not marked:
            plain[written] = text
            continue
        _check_takes_machines(kind, name, source)
        by_machine.setdefault(name, {})[machine] = converted(text, kinds - {"None"}, key, source)
    for name, values in by_machine.items():
        common = plain.pop(name, None) or plain.pop(name.replace("_", "-"), None)
        parameter = _parameters(kind)[name]
        others = parameter.default if common is None else converted(common, kinds_of(parameter), name, source)
        if scenario:
            _check_machines(values, scenario, source)
        if others is not None and others is not parameter.empty and not isinstance(others, Mapping):
            ids = scenario.machine_index if scenario else [""] * (common is not None)
            by_machine[name] = dict.fromkeys(ids, others) | values
    return Options(plain, by_machine, has_units or bool(by_machine))


def for_machines(value: ByMachine | None, scenario: Scenario, defaults: Array | float, source: str) -> Array:
    """An option's value for each machine of the shop, in their order."""
    values = np.broadcast_to(defaults, len(scenario.machines)).astype(float)
    if isinstance(value, Mapping):
        _check_machines(value, scenario, source)
        values[[scenario.machine_index[id] for id in value]] = list(value.values())
    elif value is not None:
        values[:] = value
    return values


def require_positive(name: str, value: ByMachine | None) -> None:
    for machine, each in value.items() if isinstance(value, Mapping) else [("", value)]:
        if each is not None and not each > 0:
            raise ValueError(f"{name}{MACHINE_MARK * bool(machine)}{machine} is {each:g}, and must be above 0")


def _parameters(kind: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(kind).parameters
    except (TypeError, ValueError):
        return {}


def _in_unit(text: str, unit: str, source: str) -> str | None:
    """A time that says its unit, as a number in `unit`. None for any other text."""
    try:
        seconds = seconds_of(text, "h:mm", lambda count: number_of(count, set(), "."))
    except Unreadable as error:
        raise InputError.one(source, *error.args[:2]) from error
    if seconds is None:
        return None
    if (size := seconds_in(unit)) is None:
        raise InputError.one(source, f"{text!r} cannot be turned into {unit!r}", f"Give a number alone, in {unit}")
    return repr(seconds / size).removesuffix(".0")


def _check_takes_machines(kind: Any, name: str, source: str) -> None:
    parameters = _parameters(kind)
    able = [key for key, each in parameters.items() if kinds_of(each) & {"Mapping", "dict", "Dict"}]
    if name not in parameters and name != "replan_every":
        raise InputError.one(source, f"there is no option {name!r}", suggest(name, parameters) or "It takes none")
    if name not in able:
        mend = f"Give {name}=VALUE" + (f". By machine it takes {', '.join(able)}" if able else "")
        raise InputError.one(source, f"{name} has one value for all machines", mend)


def _check_machines(values: Mapping[str, Any], scenario: Scenario, source: str) -> None:
    for id in values:
        if id not in scenario.machine_index:
            raise InputError.one(source, f"there is no machine {id!r}", suggest(str(id), scenario.machine_index))
