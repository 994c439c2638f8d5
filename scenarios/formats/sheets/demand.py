"""The table of demand, with a row for each stream of orders, and the settings that go with it."""

import re
from collections.abc import Mapping
from typing import Any

from scenarios.errors import Problem, suggest
from scenarios.formats.draft import Draft, Fields
from scenarios.formats.keys import keys_of
from scenarios.formats.sheets.fields import in_range, read_times, with_saved_dates
from scenarios.formats.sheets.lookalikes import ask
from scenarios.formats.sheets.routings import products
from scenarios.formats.tables import Table
from scenarios.formats.tables.durations import DAY, period_named
from scenarios.formats.tables.header import folded, words_of
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.vocabulary.shops import ARRIVALS
from scenarios.shop import Demand, Order
from scenarios.units import KNOWN, seconds_in

_KEYS = keys_of(Order) | keys_of(Demand)
_WITH_UNIT = re.compile(r"([\d.,]{1,30}) ?(?:/|(?:per|an?|pro|par|por) )? ?([^\W\d_]{1,10})")
_KINDS = {folded(word): kind for kind, words in ARRIVALS.items() for word in words.split()}


def read_demand(
    table: Table | None, as_jobs: Table | None, settings: Mapping[str, Table], draft: Draft, unit: str
) -> list[Problem]:
    """Put the demand into the draft's settings. Dates stay dates. Returns a problem if only a part is given.

    `settings` holds the row of each of the demand's. `as_jobs` is the first table of jobs, if that is `table` too.
    """
    given = {name: _setting(row, name, unit) for name, row in settings.items()}
    if not table and not given:
        return []
    own = draft.settings.get("demand")
    demand = draft.settings["demand"] = given | (own if isinstance(own, dict) else {})
    if table:
        demand["orders"] = _orders(table, as_jobs, draft, unit)
        draft.order_places["first"] = table.place(None, "first")
    if "orders" not in demand and draft.jobs:
        mend = "Add a table demand with the columns product and every (or orders per week), or leave the setting blank"
        return [Problem(next(iter(settings.values())).place(0, "value"), "no table says which orders arrive", mend)]
    if table and "horizon" not in demand:
        mend = "Add the setting horizon, the length of the run, such as 52 weeks"
        return [Problem(table.place(None), "orders keep arriving, but nothing says for how long", mend)]
    return []


def _setting(row: Table, name: str, unit: str) -> Any:
    """One that is a date saved as a number is asked about by its own name, and not as a `value`."""
    if name in ("horizon", "warm_up"):
        row = row.with_cells({"value": with_saved_dates(row.with_cells({name: row.cells("value")}), name).cells(name)})
        if row.holds_dates("value"):
            return row.moments("value")[0]
    return _lengths(row, "value", name, unit)[0]


def _orders(table: Table, as_jobs: Table | None, draft: Draft, unit: str) -> list[Fields]:
    columns = {
        "job": products.order_ids(as_jobs) if as_jobs else _jobs(table, draft),
        "every": _gaps(table, bool(as_jobs), unit),
        "arrivals": table.parsed("arrivals", _kind, required=False),
        "lead_time": _lengths(table, "lead_time", "lead_time", unit),
        "first": read_times(with_saved_dates(table, "first"), "first", unit, required=False),
    }
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for index, row in enumerate(rows if not table.problems else ()):
        # In a table of jobs, a row that says nothing of arrivals is a job that happens once.
        if row["every"] is None and not (as_jobs and row["arrivals"] is row["lead_time"] is row["first"] is None):
            column = next(name for name in ("every", "rate", "piece_rate") if name in table.columns)
            table.complain(index, column, "it has no value", "Say how often the orders come, or remove the row")
    return [{key: value for key, value in row.items() if value is not None} for row in rows if row["every"]]


def _jobs(table: Table, draft: Draft) -> list[str | None]:
    column, ids = "product" if table.is_blank("job") else "job", [job.id for job in draft.jobs]
    names, texts = Names(ids), table.texts(column)
    for index, text in enumerate(texts):
        if text and not names.find(text):
            mend = f"{suggest(text, ids)}. A product needs its own row among the jobs, if they have a table"
            table.complain(index, column, f"there is no job {text!r:.60}", mend.replace("?.", "?"))
    return [text and names.find(text) for text in texts]


def _gaps(table: Table, has_lots: bool, unit: str) -> list[float | None]:
    """The mean time between orders, from whichever column each row fills."""
    gaps, pieces = _lengths(table, "every", "every", unit), _periods(table, "piece_rate", unit)
    lots = table.numbers("quantity", required=False)
    if any(lots) and not has_lots:
        ask(table, table.title("quantity"), "the table of jobs says what an order is, so this would not count")
    if any(piece and not lot for piece, lot in zip(pieces, lots, strict=True)):
        mend = "Add a column quantity with the size of an order, or call this one orders per week or the like"
        table.complain(None, "piece_rate", "it may count pieces, and nothing says how many make an order", mend)
    by_lot = [piece and lot and piece * lot for piece, lot in zip(pieces, lots, strict=True)]
    for index, values in enumerate(zip(gaps, _periods(table, "rate", unit), by_lot, strict=True)):
        if (given := [value for value in values if value and value > 0]) and max(given) > 1.01 * min(given):
            table.complain(index, "", "its columns disagree on how often orders come", "Fill in only one of them")
        gaps[index] = next(iter(given), None)
    return gaps


def _periods(table: Table, column: str, unit: str) -> list[float | None]:
    """One over each rate of a column, in `unit`. The cell or else the header says what the rate is for."""
    if table.is_blank(column):
        return [None] * len(table)
    words = words_of(table.title(column))
    numbers, own = zip(*map(_split, table.cells(column)), strict=True)
    bare = table.only(range(len(table)), {column: list(numbers)})
    stated = next((word for word in reversed(words) if period_named(word) or word in ("shift", folded(unit))), None)
    periods: list[float | None] = []
    for index, rate in enumerate(in_range(table, column, bare.numbers(column, required=False), _KEYS["every"])):
        period = own[index] or stated
        seconds, size = period_named(period or ""), seconds_in(unit)
        if rate is not None and period is None:
            table.note(f"The column {table.title(column)} names no period, so it is taken to be for one {unit}.")
        elif rate is not None and period != folded(unit) and not (seconds and size):
            mend = f"Give the rate for one of {KNOWN}, month or year, and a time_unit of the clock"
            table.complain(index, column, f"a rate for a {period} cannot be converted to {unit}", mend)
        elif seconds == DAY:
            table.note(f"In the column {table.title(column)}, a day is one of the calendar, with seven in a week.")
        periods.append((seconds / size if seconds and size else 1.0) / rate if rate else None)
    return periods


def _lengths(table: Table, column: str, name: str, unit: str) -> list[Any]:
    cells = [f"1 {cell}" if isinstance(cell, str) and period_named(cell) else cell for cell in table.cells(column)]
    return in_range(
        table, column, table.with_cells({column: cells}).durations(column, unit, required=False), _KEYS[name]
    )


def _split(cell: Any) -> tuple[Any, str]:
    """A cell's number and its period, if it names one: "3 per week", "2 months" or "weekly"."""
    if isinstance(cell, str) and period_named(cell.casefold()):
        return "1", cell.casefold()
    match = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    return (match[1], match[2].casefold()) if match else (cell, "")


def _kind(cell: Any) -> str:
    if (kind := _KINDS.get(folded(str(cell)))) is None:
        raise Unreadable(f"{cell!r:.60} is no kind of arrivals", "Write poisson for orders at random, or regular")
    return kind
