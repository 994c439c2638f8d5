"""How often a task is done: "6 weeks", "quarterly", 500 with a unit in the header or in a column beside it."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from scenarios.formats.draft import Draft, Fields, components_in
from scenarios.formats.sheets.equipment.components_in import machines_of_rows
from scenarios.formats.sheets.fields import in_range
from scenarios.formats.tables import Table
from scenarios.formats.tables.durations import DAY, period_named, unit_in
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.header import folded, words_of
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.numerals import readings
from scenarios.formats.tables.reading import left_out, read_as
from scenarios.formats.vocabulary.equipment import SENSORS
from scenarios.formats.vocabulary.times import PER, RUNNING
from scenarios.questions import Flag, answer
from scenarios.units import seconds_in

_COLUMNS = {"pm_interval": "pm", "inspection_interval": "inspect"}
_FREQUENCY = re.compile("fr[eé]q|frec|频率")
# Two intervals agree within this share, as 30 days do with a month.
_AGREEMENT = 0.02


class Interval(NamedTuple):
    length: float
    by_calendar: bool  # it is stated in days or longer periods
    by_running: bool  # it is said to be of running time


def read_intervals(table: Table, column: str, unit: str, required: bool = True) -> list[Interval | None]:
    title, units = table.title(column), table.cells("every_unit")
    cells = ["0" if folded(as_text(cell)) in SENSORS else cell for cell in table.cells(column)]
    cells = [
        f"{cell} {own}" if own and readings(as_text(cell)) else cell for cell, own in zip(cells, units, strict=True)
    ]
    table, words = table.with_cells({column: cells}), words_of(title)
    stated = table.remark(column) if period_named(table.remark(column)) else next(filter(period_named, words[::-1]), "")
    if stated and not set(words).isdisjoint(PER):
        lengths = _from_counts(table, column, stated, unit, required)
    else:
        remark = stated or ("" if set(words_of(table.remark(column))) <= set(RUNNING) else None)
        lengths = in_range(table, column, table.durations(column, unit, required=required, remark=remark))
    if (
        not stated
        and _FREQUENCY.search(folded(title))
        and any(readings(text) for text in table.preview(column) - {"0"})
    ):
        answers = (answer(f"if it counts {word}", read_as(title, word)) for word in ("days", "weeks", "hours"))
        table.ask(None, column, "it does not say in what unit it counts", *answers)

    def interval(length: float, cell: object) -> Interval:
        running = not set(RUNNING).isdisjoint([*words, *words_of(as_text(cell))])
        return Interval(length, not running and (period_named(unit_in(cell) or stated) or 0) >= DAY, running)

    return [None if length is None else interval(length, cell) for length, cell in zip(lengths, cells, strict=True)]


def _from_counts(table: Table, column: str, period: str, unit: str, required: bool) -> list[float | None]:
    """From how many times a task is done in a `period`."""
    whole = table.only([0], {column: [f"1 {period}"]}).durations(column, unit, remark="")[0] or 0.0
    return [count and whole / count for count in in_range(table, column, table.numbers(column, required=required))]


def add_interval_columns(tables: Sequence[Table], programme: list[Fields], draft: Draft, unit: str) -> None:
    """An interval beside a machine or a component is a row of the programme, unless that has the task already."""
    listed = list(programme)
    for table, column in ((table, column) for table in tables for column in _COLUMNS if column in table.columns):
        intervals, kind = read_intervals(table, column, unit, required=False), _COLUMNS[column]
        columns = machines_of_rows(table, draft), table.texts("component", required=False), intervals
        for index, (machines, name, interval) in enumerate(zip(*columns, strict=True)):
            for machine in machines if interval else ():
                component = Names(each["id"] for each in components_in(machine)).find(name or "")
                own = (row for row in listed if (row["machine"], row["task"]) == (machine.id, kind))
                others = [row["every"] for row in own if component in (None, row.get("component", component))]
                assert interval is not None
                if not others:
                    row = {"machine": machine.id, "task": kind, "every": interval.length}
                    row |= {"component": component} if component else {}
                    programme.append(row | ({"clock": "calendar"} if interval.by_calendar else {}))
                elif not _agrees(interval.length, others):
                    _ask_which_holds(table, index, column, interval.length, others, unit)


def _agrees(length: float, others: list[float]) -> bool:
    return any(math.isclose(length, other, rel_tol=_AGREEMENT) for other in others)


def _ask_which_holds(table: Table, index: int, column: str, length: float, others: list[float], unit: str) -> None:
    title, size = table.title(column), seconds_in(unit) or math.nan
    answers = [answer("if the programme is right", left_out(title))]
    for other in () if table.unit(column) else ("h", "d"):
        if _agrees(length * (seconds_in(other) or 0.0) / size, others):
            answers.append(answer(f"if all times with no unit are in {other}", Flag("--default", f"time_unit={other}")))
    cause = f"it disagrees with the programme, which has no such interval for it ('{length:g} {unit}')"
    table.ask(index, column, cause, *answers, otherwise="Otherwise mend the programme")
