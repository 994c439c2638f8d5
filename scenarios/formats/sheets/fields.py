"""The columns that hold fields of the shop, each read as the field's annotation asks."""

import re
from datetime import date, datetime
from typing import Any

from scenarios.formats.keys import Key, keys_of
from scenarios.formats.sheets import layout
from scenarios.formats.tables import Table
from scenarios.formats.tables.cells import is_blank
from scenarios.formats.tables.dates import is_date, is_whole_day
from scenarios.formats.tables.durations import period_named
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.header import folded, split_remark, words_of
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.reading import read_as
from scenarios.formats.tables.saved_dates import as_date_cell, look_like_dates
from scenarios.formats.vocabulary.equipment import LAWS
from scenarios.formats.vocabulary.shops import NO, YES
from scenarios.questions import Question, answer, question
from scenarios.shop import Job
from scenarios.units import KNOWN, seconds_in

DATES = "dates"
_DATE_WORD = re.compile("date|datum|termin|fecha|日期")
_LAWS = {folded(name): law for law, names in LAWS.items() for name in names}
_TRUTH = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)
_ANY_TIME = keys_of(Job)["release"]


def read_field(table: Table, name: str, key: Key, unit: str) -> list[Any]:
    """The column of a field of a machine, a job or an operation, with times and prices in the shop's `unit`."""
    if name in layout.MOMENTS:
        table = with_saved_dates(table, name)
        times = read_times(table, name, unit, required=False, key=key)
        return (
            [_due(cell, time) for cell, time in zip(table.cells(name), times, strict=True)] if name == "due" else times
        )
    if name == "law":
        return table.parsed(name, _law, required=False)
    if key.kind is not float:
        return read_values(table, layout.column_of(name), key)
    timed = name in (*layout.TIMES, *layout.STATE_TIMES)
    values = table.durations(name, unit, required=False) if timed else read_values(table, name, key)
    if name in layout.RATES:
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
    if key.is_choice and key.bounds:  # A word or a number.
        return [
            text.lower() if text and text[0].isalpha() else table.only([row]).numbers(column, required=False)[0]
            for row, text in enumerate(texts)
        ]
    if key.kind is bool:
        return [text and _TRUTH.get(text.lower(), text) for text in texts]
    return [text and text.lower() for text in texts] if key.is_choice else texts


def in_range(table: Table, column: str, values: list[Any], key: Key = _ANY_TIME) -> list[Any]:
    """`values`, with a complaint about each number that `key` would not take."""
    faults = {value: fault for value in set(values) if isinstance(value, float) and (fault := key.out_of_range(value))}
    for index, value in enumerate(values if faults else ()):
        if value in faults:
            table.complain(index, column, *faults[value])
    return values


def read_times(
    table: Table, column: str, unit: str, *, required: bool, anchor: date | None = None, key: Key = _ANY_TIME
) -> list[Any]:
    """A column of dates, or else of times in `unit` that `key` takes."""
    if table.holds_dates(column):
        return table.moments(column, required=required, anchor=anchor, local=True)
    return in_range(table, column, table.durations(column, unit, required=required), key)


def with_saved_dates(table: Table, *columns: str, ask: bool = True) -> Table:
    """`table` with dates in place of the numbers in those `columns` that the user says are dates.

    With `ask`, it is asked what numbers are that look like dates, and for which nothing states a unit.
    """
    for column in columns:
        title, cells = table.title(column), table.cells(column)
        numbers = [cell for cell in _distinct(cells) if not is_blank(cell) and not is_date(cell)]
        if numbers and table.reading.meaning(title, DATES.__eq__):
            table = table.with_cells({column: list(map(as_date_cell, cells))})
        elif ask and not (table.reading.is_own or period_named(table.remark(column))):
            called_dates = bool(_DATE_WORD.search(folded(title)))
            if look_like_dates(numbers, table.reading.start, called_dates):
                table.problems.append(dates_or_times(table, column, numbers[0]))
    return table


def _distinct(cells: list[Any]) -> list[Any]:
    """A DataFrame's cell may be a list, which no set can hold."""
    return list({cell if isinstance(cell, str) else (type(cell), str(cell)): cell for cell in cells}.values())


def dates_or_times(table: Table, column: str, first: Any, times_too: bool = True) -> Question:
    """The question about a column whose `first` number may be a date."""
    title = table.title(column)
    dates = answer(f"if {as_text(first)} is {as_date_cell(first)}", read_as(title, DATES))
    lengths = f"If they are times, add their unit to the header or to each, as in {as_text(first)} min" * times_too
    cause = "these seem to be dates that a spreadsheet saved as numbers"
    return question(table.place(None, column), cause, dates, otherwise=lengths)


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


def _law(cell: Any) -> str:
    if (law := _LAWS.get(folded(str(cell)))) is None:
        raise Unreadable(f"there is no law {cell!r:.60}", f"Use one of {', '.join(LAWS)}")
    return law


def _due(cell: Any, time: Any) -> Any:
    """A date with no time of day stays a date, since a setting says when on that day it is due."""
    if isinstance(time, datetime) and is_whole_day(cell):
        return time.date()
    return layout.NO_DUE_DATE if str(cell).lower() == layout.NO_DUE_DATE else time


def _rate_factor(table: Table, name: str, unit: str) -> float:
    """What turns a price per the unit in the header, such as "(€/h)", into one per the shop's unit."""
    remark = table.remark(name)
    *price, per = re.split(r"/|\bper\b", remark, flags=re.IGNORECASE)
    periods = (period_named(word) for word in (per, *words_of(split_remark(table.title(name))[0])[::-1]))
    stated, size = next(filter(None, periods), None), seconds_in(unit)
    if stated and size:
        return size / stated
    if (stated or price) and folded(per) not in (folded(unit), "timeunit", "unit"):
        table.complain(None, name, f"a price per {per.strip()} cannot be converted", f"Use units among {KNOWN}")
    return 1.0
