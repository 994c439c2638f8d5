"""Scenarios and plans to and from the plain data of their files. Pydantic is used here and nowhere else."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from scenarios import shop
from scenarios.consistency import inconsistencies, misnamed
from scenarios.errors import InputError, Problem, suggest
from scenarios.formats import limits
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario

SCENARIO_FORMAT = "shopworn-scenario/1"
PLAN_FORMAT = "shopworn-plan/1"

Location = tuple[str | int, ...]


@dataclasses.dataclass(frozen=True)
class _ActivityEntry:
    machine: shop.Name
    start: shop.Amount
    job: shop.Name | None = None
    operation: int | None = None
    pm: bool = False


@dataclasses.dataclass(frozen=True)
class _PlanFile:
    activities: tuple[_ActivityEntry, ...]


# The class that the value of each key must fit.
_SECTIONS: dict[str, type] = {
    "machines": shop.Machine,
    "jobs": shop.Job,
    "operations": shop.Operation,
    "wear": shop.Wear,
    "frailty": shop.Frailty,
    "durations": shop.Durations,
    "processing": shop.Spread,
    "repair": shop.Spread,
    "pm": shop.Spread,
    "uncertainty": shop.Uncertainty,
    "activities": _ActivityEntry,
}
_SINGULAR = {"machines": "machine", "jobs": "job", "operations": "operation", "activities": "activity"}


def scenario_from_data(data: Any, source: str) -> Scenario:
    """Check parsed JSON or TOML and build the scenario. Raises `InputError` with all that is wrong."""
    body = _body(data, SCENARIO_FORMAT, source)
    operations = sum(len(entries(job, "operations")) for job in entries(body, "jobs"))
    limits.check_size(source, machines=len(entries(body, "machines")), operations=operations)
    problems = [*_numeric_start(body), *_unpriced_due_dates(body)]
    try:
        scenario: Scenario = _validated(Scenario, body, source)
    except InputError as error:
        raise InputError(source, [*error.problems, *problems, *_misnamed(body)]) from None
    problems += inconsistencies(scenario)
    if problems:
        raise InputError(source, problems)
    return scenario


def scenario_to_data(scenario: Scenario) -> dict[str, Any]:
    """Plain data that `scenario_from_data` turns back into an equal scenario. Defaults are left out."""
    data = to_plain(scenario)
    for job, entry in zip(scenario.jobs, data["jobs"], strict=True):
        if job.due is not None:
            entry["tardiness_cost"] = to_plain(job.tardiness_cost)
        entry["operations"] = entry.pop("operations")
    data["machines"], data["jobs"] = data.pop("machines"), data.pop("jobs")
    return {"format": SCENARIO_FORMAT, "name": scenario.name, "time_unit": scenario.time_unit} | data


def checked(scenario: Scenario, source: str = "the scenario") -> Scenario:
    """A scenario that was built in code, held to the rules of a file."""
    return scenario_from_data(scenario_to_data(scenario), source)


def plan_from_data(data: Any, source: str) -> Plan:
    """Check the form of parsed JSON and build the plan. Feasibility is a separate check."""
    entries = _validated(_PlanFile, _body(data, PLAN_FORMAT, source), source).activities
    mend = 'Give either a job and an operation, or "pm": true'
    problems = [
        Problem(f"activity {number}", "it is not clearly an operation or a PM", mend)
        for number, entry in enumerate(entries, 1)
        if (entry.job is None, entry.operation is None) != (entry.pm, entry.pm)
    ]
    if problems:
        raise InputError(source, problems)
    return Plan(Activity(entry.machine, entry.start, entry.job, entry.operation) for entry in entries)


def plan_to_data(plan: Plan) -> dict[str, Any]:
    def entry(activity: Activity) -> dict[str, Any]:
        what = {"pm": True} if activity.pm else {"job": activity.job, "operation": activity.operation}
        return {"machine": activity.machine, **what, "start": to_plain(activity.start)}

    return {"format": PLAN_FORMAT, "activities": [entry(activity) for activity in plan]}


def entries(data: Any, key: str) -> list[dict[str, Any]]:
    """The mappings listed under `key` of data that is not checked yet."""
    listed = data.get(key) if isinstance(data, dict) else None
    return [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list | tuple) else []


def to_plain(value: Any) -> Any:
    """`value` as the data of a file: dataclasses as dicts without their defaults, and dates as text."""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(value)
    if dataclasses.is_dataclass(value):
        pairs = ((f, getattr(value, f.name)) for f in dataclasses.fields(value))
        return {f.name: to_plain(item) for f, item in pairs if not _is_default(f, item)}
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return to_plain(value.tolist()) if hasattr(value, "tolist") else value


def _is_default(field: dataclasses.Field[Any], value: Any) -> bool:
    default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    return not hasattr(value, "tolist") and value == default


def _body(data: Any, expected: str, source: str) -> dict[str, Any]:
    found = data.get("format") if isinstance(data, dict) else None
    if found == expected:
        return {key: value for key, value in data.items() if key != "format"}
    if isinstance(found, str) and found.partition("/")[0] == expected.partition("/")[0]:
        cause = f"this release reads {expected!r}, not {found!r}"
        raise InputError.one(source, cause, "Upgrade Shopworn", "format")
    cause = "the key is missing" if found is None else f"it is {found!r}"
    raise InputError.one(source, cause, f"Give a file whose format is {expected!r}", "format")


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    # A stdlib dataclass inherits its configuration only from an enclosing type, hence the tuple.
    config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)
    return TypeAdapter(tuple[kind], config=config)  # type: ignore[valid-type]


def _validated(kind: type, body: dict[str, Any], source: str) -> Any:
    problems = [
        Problem(_place(body, location), "true or false makes no sense here", "Give a number or a name")
        for location in _stray_booleans(body, ())
    ]
    try:
        (value,) = _adapter(kind).validate_python((body,))
    except ValidationError as error:
        details = error.errors(include_url=False)
        # A list whose only entries are bad is also reported as too short, which would mislead.
        problems += [_explain(kind, body, d) for d in details if d["type"] != "too_short" or not d["input"]]
    if problems:
        raise InputError(source, problems)
    return value


def _stray_booleans(value: dict[str, Any] | list[Any], location: Location) -> Iterator[Location]:
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(item, dict | list):
            yield from _stray_booleans(item, (*location, key))
        elif isinstance(item, bool) and (key not in ("shared", "pm") or location[-1:] == ("times",)):
            yield (*location, key)


def _unpriced_due_dates(data: dict[str, Any]) -> Iterator[Problem]:
    for job in entries(data, "jobs"):
        if job.get("due") is not None and "tardiness_cost" not in job:
            mend = "Give tardiness_cost, the cost of each time unit past due"
            yield Problem(f"job {job.get('id')}", "it has a due date but no price for lateness", mend)


def _numeric_start(data: dict[str, Any]) -> Iterator[Problem]:
    # Pydantic would take a number as seconds since 1970.
    start = data.get("start")
    if isinstance(start, int | float) or (isinstance(start, str) and start[4:5] != "-"):
        yield Problem("start", f"{start!r:.60} is not a date and time", "Write it like 2026-03-31 14:30")


def _misnamed(data: dict[str, Any]) -> list[Problem]:
    """The faults of ids in data that fails the schema, so that they are told along with the rest."""
    machines = [str(machine["id"]) for machine in entries(data, "machines") if "id" in machine]
    jobs = [
        (str(job["id"]), [list(map(str, times)) if isinstance(times, dict) else None for times in route])
        for job in entries(data, "jobs")
        if "id" in job
        for route in [[operation.get("times") for operation in entries(job, "operations")]]
    ]
    return list(misnamed(machines, jobs)) if machines else []


def _explain(root: type, body: dict[str, Any], detail: Any) -> Problem:
    location, kind, bounds = detail["loc"][1:], detail["type"], detail.get("ctx", {})
    if kind == "unexpected_keyword_argument":
        key = str(location[-1])
        return Problem(_place(body, location[:-1]), f"unknown key {key!r}", _key_mend(root, location))
    if kind == "missing":
        return Problem(_place(body, location[:-1]), f"{location[-1]} is missing", "Add it")
    place, value = _place(body, location), f"{detail['input']!r:.60}"
    if kind in ("too_short", "string_too_short"):
        return Problem(place, "it is empty", "Fill it in")
    if kind == "literal_error":
        return Problem(place, f"{value} is not a choice", f"Use {bounds['expected']}")
    if isinstance(detail["input"], float) and math.isnan(detail["input"]):
        return Problem(place, "NaN is not a number", "Give a finite number")
    for key, cause, mend in (
        ("gt", "too small", "more than {:g}"),
        ("ge", "too small", "{:g} or more"),
        ("le", "too large", "{:g} or less"),
    ):
        if key in bounds:
            return Problem(place, f"{value} is {cause}", f"Give {mend.format(bounds[key])}")
    wanted = {
        "finite": "a finite number",
        "float": "a number",
        "int": "a whole number",
        "string": "a name",
        "bool": "true or false",
        "tuple": "a list",
        "datetime": "a date and time",
    }.get(kind.partition("_")[0], "a set of keys and values")
    return Problem(place, f"{value} is not {wanted}", f"Give {wanted}")


def _key_mend(root: type, location: Sequence[str | int]) -> str:
    key = str(location[-1])
    parents = [step for step in location[:-1] if isinstance(step, str)]
    section = _SECTIONS.get(parents[-1], root) if parents else root
    if root is Scenario:
        homes = [f"under {name}" for name, kind in _SECTIONS.items() if key in _keys(kind)]
        homes += ["at the top level"] * (key in _keys(root))
        if homes := [home for home in homes if home != "under activities"]:
            return "It belongs " + " or ".join(homes)
    return suggest(key, _keys(section))


def _keys(kind: type) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def _place(body: Any, location: Sequence[str | int]) -> str:
    """A location such as ("jobs", 0, "operations", 2) in the file's words: "job P1, operation 3"."""
    words: list[str] = []
    for step in location:
        try:
            body = body[step]
        except (LookupError, TypeError):
            body = None
        if isinstance(step, int) and words:
            id = body.get("id") if isinstance(body, dict) else None
            words[-1] = f"{_SINGULAR.get(words[-1], words[-1])} {id or step + 1!s:.60}"
        else:
            words.append(str(step))
    return ", ".join(words)
