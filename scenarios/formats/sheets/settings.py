"""The table of settings: all of a scenario that is not a machine, a job or a covariance.

A nested key is written with dots, as `wear.frailty.variance`. A list takes a row for each of its values. The
settings `column.FIELD`, `ignore_column`, `table.KIND`, `ignore_table`, `read.WHAT`, `clock` and `wide` stand for
those flags. Those of the demand need no `demand.` before them.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from scenarios.errors import InputError, suggest
from scenarios.formats.keys import Key, keys_of
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.fields import read_values
from scenarios.formats.tables import Reading, Table
from scenarios.formats.tables.header import folded
from scenarios.shop import Scenario

OWN_TABLES = ("format", "machines", "jobs", "uncertainty", "calendars", "changeovers", "demand", "spares", "programme")
_DEMAND = {folded(prefix + name): name for name in layout.DEMAND_SETTINGS for prefix in ("", "demand.")}
_DEMAND |= {"runlength": "horizon", "warmupperiod": "warm_up", "warmuptime": "warm_up"}
_KEYWORDS = {"column": "columns", "table": "tables", "read": "read_as"}
_KEYWORDS |= {"ignorecolumn": "ignore_columns", "ignoretable": "ignore_tables"}
_CHOICE = re.compile(r"(column|table|read)s?[. ](.+)|(ignore.?column|ignore.?table|clock|wide)s?", re.IGNORECASE)


def setting_rows(data: Mapping[str, Any], prefix: str = "") -> Iterator[list[Any]]:
    for key, value in data.items():
        if not prefix and key == "demand":
            yield from ([name, value[name]] for name in layout.DEMAND_SETTINGS if name in value)
        if not prefix and key in OWN_TABLES:
            continue
        if isinstance(value, Mapping):
            yield from setting_rows(value, f"{prefix}{key}.")
        else:
            yield from ([prefix + key, item] for item in (value if isinstance(value, list) else [value]))


def read_settings(table: Table) -> tuple[dict[str, Any], dict[str, Table]]:
    """The settings as the nested data of a scenario file. One with a blank value is left out.

    Those of the demand come apart, each as its row, since they wait for the unit of time.
    """
    data, demand = dict[str, Any](), dict[str, Table]()
    keys = dict(_dotted_keys(Scenario))
    keys["due_time"] = keys["name"]
    spellings = {folded(name): name for name in keys} | {"note": "notes"}
    for index, text in enumerate(table.texts("setting")):
        if text is None:
            continue
        if choice := _CHOICE.fullmatch(text):
            if title := table.only([index]).texts("value", required=False)[0]:
                _choose(table, index, folded(choice[1] or choice[3]), choice[2], title)
        elif folded(text) == "duetime":
            data["due_time"] = table.only([index]).cells("value")[0]
        elif name := _DEMAND.get(folded(text)):
            if not (row := table.only([index])).is_blank("value") and demand.setdefault(name, row) is not row:
                table.complain(index, "setting", f"{name} is given twice", "Keep one")
        elif (name := spellings.get(folded(text))) is None:
            mend = suggest(text, [*keys, *layout.DEMAND_SETTINGS])
            table.complain(index, "setting", f"there is no setting {text!r:.60}", mend)
        elif (value := read_values(table.only([index]), "value", keys[name])[0]) is not None:
            value = int(value) if isinstance(value, float) and value.is_integer() else value
            *parents, last = name.split(".")
            section = data
            for parent in parents:
                section = section.setdefault(parent, {})
            if keys[name].listed:
                section.setdefault(last, []).append(value)
            elif section.setdefault(last, value) != value:
                table.complain(index, "setting", f"{name} is given twice", "Keep one")
    return data, demand


def _choose(table: Table, index: int, flag: str, name: str | None, value: str) -> None:
    keyword: Any = _KEYWORDS.get(flag, flag)
    try:
        table.reading.add(Reading(**{keyword: {name: value} if name else value}))  # type: ignore[arg-type]
    except InputError as error:
        table.complain(index, "value", error.problems[0].cause, error.problems[0].mend)


def _dotted_keys(kind: type, prefix: str = "") -> Iterator[tuple[str, Key]]:
    for name, key in keys_of(kind).items():
        if not key.nested:
            yield prefix + name, key
        elif name not in OWN_TABLES:
            yield from _dotted_keys(key.kind, f"{prefix}{name}.")
