"""Values that the user gives for the fields that a file lacks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.completion.derived import MAINTENANCE
from scenarios.formats.draft import Entry, Fields, JobDraft, some
from scenarios.formats.keys import keys_of
from scenarios.formats.tables.dates import ISO_MEND, as_moment
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.numerals import Unreadable, number_of
from scenarios.shop import Job, Machine, Scenario

FIELDS = {
    "machine": (*MAINTENANCE, "age"),
    "job": ("due", "tardiness_cost", "release"),
    "shop": ("name", "time_unit", "start", "balance_cost", "pm_interval", "crews"),
}
_KEYS = keys_of(Scenario) | keys_of(Job) | keys_of(Machine)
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
        if name in settings and name != "name":
            yield _note(name, defaults[name], None)
        else:
            settings[name] = defaults[name]


def apply_defaults(entries: Sequence[Entry], noun: str, defaults: Mapping[str, Any]) -> Iterator[str]:
    """Fill the fields that machines or jobs lack. Yields a note on each default."""
    for name in (name for name in FIELDS[noun] if name in defaults):
        lacking = [entry for entry in entries if name not in entry.fields]
        for entry in lacking:
            entry.fields[name] = defaults[name]
            if name == "tardiness_cost" and isinstance(entry, JobDraft):
                entry.fields[name] *= entry.weight
        whom = some([entry.id for entry in lacking], len(entries), noun) if lacking else None
        yield _note(name, defaults[name], whom)


def _note(name: str, value: Any, whom: str | None) -> str:
    shown = f"{value:g}" if isinstance(value, float) else "none" if value is None else value
    use = "not used, because the shop has its own" if whom is None else f"used for {whom}"
    return f"The default {name} = {shown} is {use}."


def _value(name: str, value: Any) -> Any:
    if _KEYS[name].kind is str:
        return str(value)
    if name == "due" and str(value).casefold() == "none":
        return None
    if name in ("start", "due", "release") and (moment := as_moment(value)):
        return moment
    if name == "start":
        raise Unreadable(f"{value!r:.60} is not a date", ISO_MEND)
    number = number_of(str(value).strip(), set(), ".")
    if fault := _KEYS[name].out_of_range(number):
        raise Unreadable(*fault)
    return number
