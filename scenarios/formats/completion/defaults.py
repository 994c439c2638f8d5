"""Values that the user gives for the fields that a file lacks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.completion.derived import MAINTENANCE
from scenarios.formats.completion.equipment import component_entries
from scenarios.formats.draft import Draft, Entry, Fields, JobDraft, components_in, some
from scenarios.formats.keys import keys_of
from scenarios.formats.tables.dates import ISO_MEND, as_moment, clock_text, is_whole_day
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.numerals import Unreadable, number_of
from scenarios.formats.vocabulary.shops import NO, YES
from scenarios.shop import Job, Machine, Operation, Scenario

FIELDS = {
    "machine": (*MAINTENANCE, "age", "mtbf", "ready", "downtime_cost", "stop_time", "stop_cost"),
    "job": ("due", "tardiness_cost", "release", "known", "family", "holding_cost", "flaw_cost"),
    "operation": ("transfer", "unbroken"),
    "shop": (
        *("name", "time_unit", "start", "balance_cost", "pm_interval", "crews", "wear_cost", "currency"),
        *("time_zone", "calendar", "maintenance_calendar", "changeover_needs_job"),
    ),
    "tables": ("due_time", "quantity"),
}
_KEYS = (
    keys_of(Operation)
    | keys_of(Scenario)
    | keys_of(Job)
    | keys_of(Machine)
    | dict.fromkeys(("mtbf", "quantity"), keys_of(Machine)["scale"])
)
_SPELLINGS = {folded(name): name for names in FIELDS.values() for name in names}


def checked_defaults(defaults: Mapping[str, Any] | None) -> dict[str, Any]:
    """The defaults as numbers, dates and text. A `due` of None or "none" means that no job is ever late."""
    if not isinstance(defaults, Mapping | None):
        raise InputError.one("defaults", "it is not a mapping", 'Give one like {"shape": 2.5}')
    values, problems = {}, []
    for key, value in (defaults or {}).items():
        name = _SPELLINGS.get(folded(str(key)))
        try:
            if name is None:
                raise Unreadable("no such field takes a default", suggest(str(key), _SPELLINGS.values()))
            if name in values:
                raise Unreadable("it is given twice", "Give it once")
            values[name] = _value(name, value)
        except Unreadable as error:
            problems.append(Problem(str(key), *error.args))
    if problems:
        raise InputError("defaults", problems)
    return values


def apply_settings(settings: Fields, defaults: Mapping[str, Any]) -> Iterator[str]:
    """Fill the settings that are missing, and replace the name. Yields a note on each default that is not used."""
    for name in (name for name in FIELDS["shop"] if name in defaults):
        if name in settings and name != "name" and not (name.endswith("calendar") and settings[name] == defaults[name]):
            yield _note(name, defaults[name], None)
        else:
            settings[name] = defaults[name]


def apply_defaults(draft: Draft, defaults: Mapping[str, Any]) -> Iterator[str]:
    """Fill the fields that machines, jobs or operations lack. Yields a note on each default."""
    steps = (Entry(f"{job.id}.{n}", op.fields) for job in draft.jobs for n, op in enumerate(job.operations, 1))
    operations = list(steps) if defaults.keys() & FIELDS["operation"] else []
    groups: dict[str, Sequence[Entry]] = {"machine": draft.machines, "job": draft.jobs, "operation": operations}
    for noun in groups:
        for name in (name for name in FIELDS[noun] if name in defaults):
            same = {"scale", "mtbf"} if name in ("scale", "mtbf") else {name}
            entries = _wearing(draft, name) if name in (*MAINTENANCE, "age", "mtbf") else groups[noun]
            lacking = [entry for entry in entries if same.isdisjoint(entry.fields)]
            for entry in lacking:
                entry.fields[name] = defaults[name]
                if name == "known" and defaults[name] == "release":
                    entry.fields[name] = entry.fields.get("release", 0.0)
                if name == "tardiness_cost" and isinstance(entry, JobDraft):
                    entry.fields[name] *= entry.weight
            whom = some([entry.id for entry in lacking], len(entries), noun) if lacking else None
            yield _note(name, defaults[name], whom)


def _wearing(draft: Draft, name: str) -> list[Entry]:
    """The machines that list no components, and the components that need the field `name`. A PM is optional."""
    lives = ("shape", "scale", "mtbf")
    components = [
        c for c in component_entries(draft) if name not in lives or c.fields.get("law", "weibull") == "weibull"
    ]
    return [machine for machine in draft.machines if not components_in(machine)] + components * (name[:3] != "pm_")


def _note(name: str, value: Any, whom: str | None) -> str:
    shown = f"{value:g}" if isinstance(value, float) else "none" if value is None else value
    use = "not used, because the shop has its own" if whom is None else f"used for {whom}"
    return f"The default {name} = {shown} is {use}."


def _value(name: str, value: Any) -> Any:
    if name == "due_time":
        return clock_text(value)
    if (name, word := str(value).casefold()) in (("wear_cost", "auto"), ("known", "release")):
        return word
    if _KEYS[name].kind is str and not _KEYS[name].bounds:
        return str(value)
    if _KEYS[name].kind is bool:
        if word not in (*YES, *NO):
            raise Unreadable(f"{value!r:.60} is not true or false", "Give one of those")
        return word in YES
    if name == "due" and str(value).casefold() == "none":
        return None
    if name in ("start", "due", "release", "known", "ready") and (moment := as_moment(value)):
        return moment.date() if name == "due" and is_whole_day(value) else moment
    if name == "start":
        raise Unreadable(f"{value!r:.60} is not a date", ISO_MEND)
    number = number_of(str(value).strip(), set(), ".")
    if fault := _KEYS[name].out_of_range(number):
        raise Unreadable(*fault)
    return number
