"""The values in a table of machines or of jobs."""

import difflib
import re
from collections.abc import Collection, Sequence
from typing import Any

from scenarios.formats.completion.draft import Draft
from scenarios.formats.ranges import out_of_range
from scenarios.formats.sheets import layout
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded, split_remark
from scenarios.units import KNOWN, seconds_in

_TIMES = ("scale", "pm_time", "repair_time", "age", "due", "release")


def read_fields(
    table: Table,
    section: str,
    ids: Sequence[str | None],
    unit: str,
    draft: Draft,
    *,
    prefix: str = "",
    flat: bool = False,
) -> dict[str, dict[str, Any]]:
    """The fields that are filled in, by id. Notes in `draft` where each stands.

    A `flat` table is one of operations, where an id comes on many rows that must agree.
    """
    sheet = layout.SHEETS[section]
    columns = {c.name: _values(table, c.name, unit) for c in sheet.columns[1:] if c.name in table.columns}
    places = list(columns)
    if not flat:
        columns |= {name: read_list(table, name) for name in sheet.lists}
    if section == "machines" and not flat and table.is_blank("shape") and (title := table.find("beta")):
        mend = "Name it shape, or beta_1 if it is the coefficient of a condition"
        table.complain(None, title, "it could be the Weibull shape", mend)
    found: dict[str, dict[str, Any]] = {}
    for index, id in enumerate(ids):
        if id is None:
            continue
        if id in found and not flat:
            table.complain(index, sheet.key, f"{id} has more than one row", f"Give each {sheet.key} one row")
            continue
        if id not in found:
            draft.places |= {(section, id, name): prefix + table.place(index, name) for name in places}
        values = found.setdefault(id, {})
        for name, column in columns.items():
            if (value := column[index]) is not None and values.setdefault(name, value) != value:
                table.complain(index, name, f"an earlier row gives {id} another value", "Make them agree")
    for values in found.values():
        if values.get("due") == layout.NO_DUE_DATE:
            values["due"] = None
    return found


def in_range(table: Table, column: str, values: Sequence[Any], field: str) -> list[Any]:
    """`values`, with a complaint about each number that `field` of the shop would not take."""
    for index, value in enumerate(values):
        if isinstance(value, float) and (fault := out_of_range(field, value)):
            table.complain(index, column, *fault)
    return list(values)


def read_times(table: Table, column: str, unit: str, **options: Any) -> list[Any]:
    """A column of dates, or else of times from 0 on in `unit`."""
    if table.holds_dates(column):
        return table.moments(column, **options)
    times = table.durations(column, unit, required=options.get("required", True))
    return in_range(table, column, times, "release")


def read_list(table: Table, field: str) -> list[list[float] | None]:
    """For each row, the numbers in the columns `field_1`, `field_2`..., or None if all are blank."""
    numbered = sorted((n, title) for title in table.others if (n := layout.list_number(field, title)) is not None)
    if not numbered:
        return [None] * len(table)
    titles = [title for _, title in numbered]
    if [n - min(numbered[0][0], 1) for n, _ in numbered] != list(range(len(numbered))):
        table.complain(None, titles[-1], f"the columns of {field} skip or repeat a number", "Number them 1, 2, 3")
    lists: list[list[float] | None] = [[] for _ in range(len(table))]
    filled = [i for i, cell in enumerate(table.cells(titles[0])) if str(cell).lower() != layout.EMPTY_LIST]
    part = table.only(filled)
    for row, values in enumerate(zip(*(part.numbers(title, required=False) for title in titles), strict=True)):
        numbers = [value for value in values if value is not None]
        if None in values[: len(numbers)]:
            part.complain(row, titles[values.index(None)], "it has no value, but a later column has", "Fill it in")
        lists[filled[row]] = numbers or None
    return lists


def unused_columns(table: Table, sheet: layout.Sheet, name: str, known: Collection[str] = ()) -> list[str]:
    """Complains of columns that must not be passed over. Returns a note on the others that hold figures."""
    absent = {folded(a): c.name for c in sheet.columns if not table.has(c.name) for a in (c.name, *c.aliases)}
    figures = []
    for title in table.others:
        bare = split_remark(title)[0]
        if folded(bare) in known or any(layout.list_number(field, title) is not None for field in sheet.lists):
            continue
        cells = table.preview(title)
        if feature := layout.unmodelled(bare):
            if not cells <= ({"1"} if folded(bare) == "capacity" else {"0"}):
                mend = "Remove the column, if the result means something without it"
                table.complain(None, title, f"Shopworn does not model {feature}", mend)
        elif cells and (near := difflib.get_close_matches(folded(bare), absent, n=1, cutoff=0.85)):
            mend = f"Name it {absent[near[0]]}, or something unlike that if it is to be left out"
            table.complain(None, title, f"it looks like {absent[near[0]]} misspelt", mend)
        elif cells and all(re.match(r"\W*\d", cell) for cell in cells):
            figures.append(title)
    return [f"These columns of {name} are not used: {', '.join(figures):.300}."] if figures else []


def _values(table: Table, name: str, unit: str) -> list[Any]:
    values: list[Any]
    if name in ("due", "release"):
        values = read_times(table, name, unit, required=False)
        if name == "due":
            stated = (str(cell).lower() == layout.NO_DUE_DATE for cell in table.cells(name))
            values = [layout.NO_DUE_DATE if none else value for none, value in zip(stated, values, strict=True)]
        return values
    values = table.durations(name, unit, required=False) if name in _TIMES else table.numbers(name, required=False)
    if name == "tardiness_cost" and (factor := _rate_factor(table, name, unit)) != 1:
        values = [value and value * factor for value in values]
    return in_range(table, name, values, name)


def _rate_factor(table: Table, name: str, unit: str) -> float:
    """What turns a price per the unit in the header, such as "(€/h)", into one per the shop's unit."""
    remark = split_remark(table.title(name))[1]
    *price, per = re.split(r"/|\bper\b", remark, flags=re.IGNORECASE)
    stated, size = seconds_in(per), seconds_in(unit)
    if stated and size:
        return size / stated
    if (stated or price) and folded(per) not in (folded(unit), "timeunit", "unit"):
        table.complain(None, name, f"a price per {per.strip()} cannot be converted", f"Use units among {KNOWN}")
    return 1.0
