"""The table of settings: all of a scenario that is not a machine, a job or a covariance.

A nested key is written with dots, as `wear.frailty.variance`. A list takes a row for each of its values.
"""

import dataclasses
from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

from scenarios.errors import suggest
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from scenarios.shop import Scenario

OWN_TABLES = ("format", "machines", "jobs", "uncertainty")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def setting_rows(data: Mapping[str, Any], prefix: str = "") -> Iterator[list[Any]]:
    for key, value in data.items():
        if isinstance(value, Mapping):
            yield from setting_rows(value, f"{prefix}{key}.")
        elif prefix or key not in OWN_TABLES:
            yield from ([prefix + key, item] for item in (value if isinstance(value, list) else [value]))


def read_settings(table: Table) -> dict[str, Any]:
    """The settings as the nested data of a scenario file. One with a blank value is left out."""
    data: dict[str, Any] = {}
    hints = _hints(Scenario)
    spellings = {folded(key): key for key in hints} | {"note": "notes"}
    for index, text in enumerate(table.texts("setting")):
        if text is None:
            continue
        if (key := spellings.get(folded(text))) is None:
            table.complain(index, "setting", f"there is no setting {text!r:.60}", suggest(text, hints))
        elif (value := _value(table.only([index]), hints[key])) is not None:
            *parents, last = key.split(".")
            section = data
            for parent in parents:
                section = section.setdefault(parent, {})
            if get_origin(hints[key]) is tuple:
                section.setdefault(last, []).append(value)
            elif section.setdefault(last, value) != value:
                table.complain(index, "setting", f"{key} is given twice", "Keep one")
    return data


@cache
def _hints(kind: type) -> dict[str, Any]:
    hints = {}
    for name, hint in get_type_hints(kind).items():
        nested = [option for option in (hint, *get_args(hint)) if dataclasses.is_dataclass(option)]
        if not nested:
            hints[name] = hint
        elif name not in OWN_TABLES:
            hints |= {f"{name}.{key}": inner for key, inner in _hints(nested[0]).items()}  # type: ignore[arg-type]
    return hints


def _value(row: Table, hint: Any) -> Any:
    options = (hint, *get_args(hint))
    choices = [option for option in options if isinstance(option, str)]
    if datetime in options:
        return row.moments("value", required=False)[0]
    if not (choices or str in options or bool in options):
        number = row.numbers("value", required=False)[0]
        return int(number) if number is not None and number.is_integer() else number
    text = row.texts("value", required=False)[0]
    if text is None or str in options:
        return text
    return _TRUTH.get(text.lower(), text) if bool in options else text.lower()
