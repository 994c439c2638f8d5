"""The columns that hold fields of the shop, each read as the field's annotation asks."""

import difflib
import re
from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Any

from scenarios.formats.draft import Entry
from scenarios.formats.keys import Key, keys_of
from scenarios.formats.sheets import layout
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded, split_remark
from scenarios.shop import Job
from scenarios.units import KNOWN, seconds_in

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_ANY_TIME = keys_of(Job)["release"]


def read_entries(
    table: Table, sheet: layout.Sheet, ids: Sequence[str | None], unit: str, *, flat: bool = False
) -> dict[str, Entry]:
    """The machines or the jobs by id, with the fields that are filled in.

    A `flat` table is one of operations, where an id comes on many rows that must agree.
    """
    plain = [name for name in sheet.fields if name in table.columns]
    columns = {name: read_field(table, name, sheet.fields[name], unit) for name in plain}
    if not flat:
        columns |= {name: read_list(table, name) for name in sheet.lists}
    if sheet.key == "machine" and not flat and table.is_blank("shape") and (title := table.find("beta")):
        mend = "Name it shape, or beta_1 if it is the coefficient of a condition"
        table.complain(None, title, "it could be the Weibull shape", mend)
    found: dict[str, Entry] = {}
    for index, id in enumerate(ids):
        if id is None:
            continue
        if id in found and not flat:
            table.complain(index, sheet.key, f"{id} has more than one row", f"Give each {sheet.key} one row")
            continue
        if id not in found:
            found[id] = Entry(id, places={name: table.place(index, name) for name in plain})
        for name, column in columns.items():
            if (value := column[index]) is not None and found[id].fields.setdefault(name, value) != value:
                table.complain(index, name, f"an earlier row gives {id} another value", "Make them agree")
    for entry in found.values():
        if entry.fields.get("due") == layout.NO_DUE_DATE:
            entry.fields["due"] = None
    return found


def read_field(table: Table, name: str, key: Key, unit: str) -> list[Any]:
    """The column of a field of a machine, a job or an operation, with times and prices in the shop's `unit`."""
    if name in ("due", "release"):
        times = zip(table.cells(name), read_times(table, name, unit, required=False), strict=True)
        never = layout.NO_DUE_DATE
        return [never if name == "due" and str(cell).lower() == never else time for cell, time in times]
    if key.kind is not float:
        return read_values(table, layout.column_of(name), key)
    values = table.durations(name, unit, required=False) if name in layout.TIMES else read_values(table, name, key)
    if name == "tardiness_cost":
        factor = _rate_factor(table, name, unit)
        values = [value and value * factor for value in values]
    return in_range(table, name, values, key)


def read_values(table: Table, column: str, key: Key) -> list[Any]:
    """A column as the kind of value that `key` takes, None where blank."""
    if key.kind is datetime:
        return table.moments(column, required=False)
    if key.kind in (int, float):
        return table.numbers(column, required=False)
    texts = table.texts(column, required=False)
    if key.kind is bool:
        return [text and _TRUTH.get(text.lower(), text) for text in texts]
    return [text and text.lower() for text in texts] if key.is_choice else texts


def in_range(table: Table, column: str, values: list[Any], key: Key = _ANY_TIME) -> list[Any]:
    """`values`, with a complaint about each number that `key` would not take."""
    for index, value in enumerate(values):
        if isinstance(value, float) and (fault := key.out_of_range(value)):
            table.complain(index, column, *fault)
    return values


def read_times(table: Table, column: str, unit: str, *, required: bool, anchor: date | None = None) -> list[Any]:
    """A column of dates, or else of times from 0 on in `unit`."""
    if table.holds_dates(column):
        return table.moments(column, required=required, anchor=anchor)
    return in_range(table, column, table.durations(column, unit, required=required))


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
