"""Values that the user gives for the fields that a file lacks."""

from collections.abc import Mapping
from typing import Any

from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.completion.draft import MAINTENANCE
from scenarios.formats.ranges import out_of_range
from scenarios.formats.shop_time import as_moment
from scenarios.formats.tables.dates import ISO_MEND
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.numerals import Unreadable, number_of

FIELDS = {
    "machines": (*MAINTENANCE, "age"),
    "jobs": ("due", "tardiness_cost", "release"),
    "shop": ("name", "time_unit", "start", "balance_cost", "pm_interval", "crews"),
}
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


def _value(name: str, value: Any) -> Any:
    if name in ("name", "time_unit"):
        return str(value)
    if name == "due" and str(value).casefold() == "none":
        return None
    if name in ("start", "due", "release") and (moment := as_moment(value)):
        return moment
    if name == "start":
        raise Unreadable(f"{value!r:.60} is not a date", ISO_MEND)
    number = number_of(str(value).strip(), set(), ".")
    if fault := out_of_range(name, number):
        raise Unreadable(*fault)
    return number
