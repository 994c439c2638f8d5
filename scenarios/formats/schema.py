"""Our own two formats: the plain data of their files, to and from drafts, scenarios and plans."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Annotated, Any

from annotated_types import MinLen

from scenarios.consistency import inconsistencies, misnamed
from scenarios.dates import Dates, dates_of
from scenarios.equipment_checks import missing_wear
from scenarios.errors import InputError, Problem
from scenarios.formats import limits
from scenarios.formats.draft import Draft, Entry, Fields, JobDraft, OperationDraft
from scenarios.formats.keys import file_key
from scenarios.formats.validation import validated
from scenarios.formats.written_dates import written_date
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from scenarios.values import Amount, Name

SCENARIO_FORMAT = "shopworn-scenario/1"
PLAN_FORMAT = "shopworn-plan/1"
# TOML has no null for a cell of a changeover matrix.
EMPTY_CELL = "-"

# A file's faults are told together, so a part of the wrong form waits among its owner's fields until the check:
# as it is, as `_MISSING`, or as `_Strays`.
_MISSING = object()


class _Strays(dict[int, Any]):
    """The items of a list that are not mappings, by position."""


@dataclasses.dataclass(frozen=True)
class _ActivityEntry:
    machine: Name
    start: Amount
    job: Name | None = None
    operation: int | None = None
    pm: bool | Annotated[tuple[Name, ...], MinLen(1)] = False
    date: Name | None = None  # of `start`, for people to read

    def activity(self) -> Activity:
        components = () if isinstance(self.pm, bool) else self.pm
        return Activity(self.machine, self.start, self.job, self.operation, components)


@dataclasses.dataclass(frozen=True)
class _PlanFile:
    activities: tuple[_ActivityEntry, ...]


def native_draft(data: Any, source: str) -> Draft:
    """The draft in the plain data of a scenario file. Uses up `data`."""
    draft = Draft(source, with_empty_cells(_body(data, SCENARIO_FORMAT, source), EMPTY_CELL, None), native=True)
    draft.machines = [Entry(_id(fields), fields) for fields in _take_mappings(draft.settings, "machines")]
    for fields in _take_mappings(draft.settings, "jobs"):
        route = [OperationDraft(_take_times(own), own) for own in _take_mappings(fields, "operations")]
        draft.jobs.append(JobDraft(_id(fields), fields, operations=route))
    return draft


def draft_scenario(draft: Draft) -> Scenario:
    """The scenario of a draft that lacks nothing. Raises `InputError` with all that is wrong."""
    operations = sum(len(job.operations) for job in draft.jobs)
    limits.check_size(draft.source, machines=len(draft.machines), operations=operations)
    machines = [_joined(machine.fields, id=machine.id) for machine in draft.machines]
    jobs = [
        _joined(job.fields, id=job.id, operations=[_joined(op.fields, times=op.times) for op in job.operations])
        for job in draft.jobs
    ]
    problems = list(_misleading_values(draft))
    try:
        scenario = validated(Scenario, _joined(draft.settings, machines=machines, jobs=jobs), draft.source)
    except InputError as error:
        raise InputError(draft.source, [*error.problems, *problems, *_misnamed(draft)]) from None
    if problems := problems + inconsistencies(scenario):
        raise InputError(draft.source, problems)
    return scenario


def scenario_to_data(scenario: Scenario) -> dict[str, Any]:
    """Plain data that reads back as an equal scenario. Defaults are left out."""
    data = to_plain(scenario)
    promised = with_lead_time(data)
    for job, entry in zip(scenario.jobs, data.setdefault("jobs", []), strict=True):
        if job.due is not None or job.id in promised:
            entry["tardiness_cost"] = to_plain(job.tardiness_cost)
        entry["operations"] = entry.pop("operations")
    data["machines"], data["jobs"] = data.pop("machines"), data.pop("jobs")
    return {"format": SCENARIO_FORMAT, "name": scenario.name, "time_unit": scenario.time_unit} | data


def demand_orders(data: Fields) -> list[Fields]:
    """The rows of the demand in a scenario's plain data, or in a draft's settings, as far as they have that form."""
    orders = demand.get("orders") if isinstance(demand := data.get("demand"), dict) else None
    return [order for order in orders if isinstance(order, dict)] if isinstance(orders, list) else []


def with_lead_time(data: Fields) -> set[str]:
    """The jobs whose orders are due by a lead time of their own."""
    return {str(order.get("job")) for order in demand_orders(data) if order.get("lead_time") is not None}


def with_empty_cells(data: dict[str, Any], old: str | None, new: str | None) -> dict[str, Any]:
    """`data`, after `new` has replaced `old` in its matrices of changeovers."""

    def items(value: Any, kind: type) -> list[Any]:
        return [item for item in value if isinstance(item, kind)] if isinstance(value, list) else []

    for row in items(data.get("changeovers"), dict):
        for line in (*items(row.get("times"), list), *items(row.get("costs"), list)):
            line[:] = [new if cell == old else cell for cell in line]
    return data


def checked(scenario: Scenario, source: str = "the scenario") -> Scenario:
    """A scenario that was built in code, held to the rules of a file."""
    return draft_scenario(native_draft(scenario_to_data(scenario), source))


def plan_from_data(data: Any, source: str, scenario: Scenario | None = None) -> Plan:
    """Check the form of parsed JSON and build the plan. Feasibility is a separate check.

    With `scenario`, the plan has a note if its dates are not those of its starts.
    """
    entries = validated(_PlanFile, _body(data, PLAN_FORMAT, source), source).activities
    mend = 'Give either a job and an operation, or "pm": true'
    problems = [
        Problem(f"activity {number}", "it is not clearly an operation or a PM", mend)
        for number, entry in enumerate(entries, 1)
        if (entry.job is None, entry.operation is None) != (bool(entry.pm),) * 2
    ]
    if problems:
        raise InputError(source, problems)
    return Plan((entry.activity() for entry in entries), _stale_dates(entries, scenario))


def plan_to_data(plan: Plan, scenario: Scenario | None = None) -> dict[str, Any]:
    """With a `scenario` that has a start, each activity also has its `date`."""

    def entry(activity: Activity) -> dict[str, Any]:
        work = {"job": activity.job, "operation": activity.operation}
        what = {"pm": list(activity.components) or True} if activity.pm else work
        when = {"date": dated} if (dated := _date_text(dates, activity.start)) else {}
        return {"machine": activity.machine, **what, **when, "start": to_plain(activity.start)}

    dates = dates_of(scenario) if scenario else None
    return {"format": PLAN_FORMAT, "activities": [entry(activity) for activity in plan]}


def _date_text(dates: Dates | None, time: float) -> str | None:
    moment = written_date(dates, time)
    return moment.isoformat(" ", "seconds" if moment.second else "minutes") if moment else None


def _stale_dates(entries: Sequence[_ActivityEntry], scenario: Scenario | None) -> Iterator[str]:
    dates = dates_of(scenario) if scenario else None
    stale = (entry for entry in entries if entry.date and entry.date != _date_text(dates, entry.start))
    if dates and (entry := next(stale, None)):
        yield (
            f"The plan has dates that are not those of its starts, first for {entry.activity()}, and the starts are "
            "assumed to be right. To move work by its date, convert the plan to a workbook and edit that."
        )


def to_plain(value: Any) -> Any:
    """`value` as the data of a file: dataclasses as dicts without their defaults, and dates as text."""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(value)
    if dataclasses.is_dataclass(value):
        kind: type = type(value)
        fields = ((key, getattr(value, name), default) for name, key, default in _fields(kind))
        return {key: to_plain(item) for key, item, default in fields if not _is_default(item, default)}
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return to_plain(value.tolist()) if hasattr(value, "tolist") else value


@cache
def _fields(kind: type) -> list[tuple[str, str, Any]]:
    """Each field's name, its key in a file, and its default."""
    return [
        (f.name, file_key(f.name), f.default if f.default_factory is dataclasses.MISSING else f.default_factory())
        for f in dataclasses.fields(kind)
    ]


def _is_default(value: Any, default: Any) -> bool:
    return value is default or (not hasattr(value, "tolist") and value == default)


def _body(data: Any, expected: str, source: str) -> dict[str, Any]:
    found = data.get("format") if isinstance(data, dict) else None
    if found == expected:
        return {key: value for key, value in data.items() if key != "format"}
    if isinstance(found, str) and found.partition("/")[0] == expected.partition("/")[0]:
        cause = f"this release reads {expected!r}, not {found!r}"
        raise InputError.one(source, cause, "Upgrade Shopworn", "format")
    cause = "the key is missing" if found is None else f"it is {found!r}"
    raise InputError.one(source, cause, f"Give a file whose format is {expected!r}", "format")


def _id(fields: Fields) -> str:
    if isinstance(id := fields.setdefault("id", _MISSING), float) and id.is_integer():
        fields["id"] = id = int(id)
    return str(None if id is _MISSING else id)


def _take_times(fields: Fields) -> dict[str, float]:
    return fields.pop("times") if isinstance(fields.setdefault("times", _MISSING), dict) else {}


def _take_mappings(fields: Fields, key: str) -> list[Fields]:
    if not isinstance(listed := fields.setdefault(key, _MISSING), list):
        return []
    fields[key] = _Strays((index, item) for index, item in enumerate(listed) if not isinstance(item, dict))
    return [item for item in listed if isinstance(item, dict)]


def _joined(fields: Fields, **parts: Any) -> Fields:
    """`fields` with `parts`, or with what the file had in their place."""
    data = fields | parts
    for key in parts.keys() & fields.keys():
        if fields[key] is _MISSING:
            del data[key]
        elif isinstance(fields[key], _Strays):
            for index, item in fields[key].items():
                data[key].insert(index, item)
        else:
            data[key] = fields[key]
    return data


def _misleading_values(draft: Draft) -> Iterator[Problem]:
    """Pydantic would take a number as seconds since 1970, and lateness with no price as free."""
    start = draft.settings.get("start")
    if isinstance(start, int | float) or (isinstance(start, str) and start[4:5] != "-"):
        yield Problem("start", f"{start!r:.60} is not a date and time", "Write it like 2026-03-31 14:30")
    for job in draft.jobs:
        if job.fields.get("due") is not None and "tardiness_cost" not in job.fields:
            mend = "Give tardiness_cost, the cost of each time unit past due"
            yield Problem(f"job {job.id}", "it has a due date but no price for lateness", mend)


def _misnamed(draft: Draft) -> list[Problem]:
    """Bad ids and missing wear in a draft that fails the schema, so that they are told along with the rest."""
    machines = [machine.id for machine in draft.machines if machine.fields.get("id") is not _MISSING]
    jobs = [
        (job.id, [None if "times" in op.fields else list(map(str, op.times)) for op in job.operations])
        for job in draft.jobs
        if job.fields.get("id") is not _MISSING
    ]
    lacking = [problem for each in draft.machines for problem in missing_wear(each.id, each.fields)]
    return [*lacking, *(misnamed(machines, jobs) if machines else ())]
