"""The starts and ends of actuals, in the shop's time."""

from typing import Any

from scenarios.actuals import ROUNDING
from scenarios.formats.moment import shop_times
from scenarios.formats.sheets import clock_changes
from scenarios.formats.sheets.fields import dates_or_times, in_range, with_saved_dates
from scenarios.formats.tables import Table, numerals
from scenarios.formats.tables.dates import date_orders, moment_of, readings
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.saved_dates import look_like_dates
from scenarios.shop import Scenario

# Of two readings of a date, one that lies this many times as far from now as the other is not meant.
FAR = 10


def _date_orders(table: Table, scenario: Scenario, now: float) -> set[str]:
    """Day or month first: as the dates prove, or else the only way that puts them near now."""
    cells = [*table.cells("start"), *table.cells("end")]
    if not (table.holds_dates("start") or table.holds_dates("end")):
        return set()
    if proven := date_orders(cells):
        return proven
    reach: dict[str, float] = {}
    for text in {cell for cell in cells if isinstance(cell, str)}:
        for order, moment in readings(text).items():
            try:
                time = shop_times(moment, scenario)[0]
            except Unreadable:
                time = float("inf")
            reach[order] = max(reach.get(order, 0.0), abs(time - now) * (FAR if time > now else 1))
    reach.pop("", None)
    return {order for order, distance in reach.items() if distance <= FAR * min(reach.values())}


def _times(table: Table, name: str, scenario: Scenario, orders: set[str]) -> list[tuple[float, ...]]:
    """For each row, the times that its cell may be."""
    if not table.holds_dates(name):
        times = in_range(table, name, table.durations(name, scenario.time_unit, required=name == "start"))
        return [() if time is None else (time,) for time in times]

    def times_of(cell: Any) -> tuple[float, ...]:
        return shop_times(moment_of(cell, orders), scenario)

    return [times or () for times in table.parsed(name, times_of, required=name == "start")]


def read_spans(
    table: Table, scenario: Scenario, now: float, machines: list[str | None], jobs: list[str | None]
) -> tuple[list[float | None], list[float | None]]:
    """The starts and the ends. Only work keeps its machine and its job to itself: a repair lies within it."""
    orders, known = _date_orders(table, scenario, now), Names(scenario.job_index)
    firsts, lasts = (_times(table, name, scenario, orders) for name in ("start", "end"))
    rows = {
        index: clock_changes.Row(first, last, (machine, f"job {job}") if known.find(job or "") else ())
        for index, (first, last, machine, job) in enumerate(zip(firsts, lasts, machines, jobs, strict=True))
        if first and machine
    }
    starts, ends = ([next(iter(times), None) for times in column] for column in (firsts, lasts))
    for index, (start, end) in clock_changes.settled(table, rows, ROUNDING, now).items():
        starts[index], ends[index] = start, end if lasts[index] else None
    return starts, ends


def with_dates(table: Table, scenario: Scenario, now: float) -> Table:
    """Numbers that would all be after now may be dates."""
    table = with_saved_dates(table, "start", "end", ask=False)
    cells = [cell for cell in table.cells("start") if cell != ""]
    are_after_now = all(number > now for cell in cells for number in numerals.readings(as_text(cell)).values())
    if are_after_now and look_like_dates(cells, scenario.start and scenario.start.date(), called_dates=True):
        table.problems += [
            dates_or_times(table, name, cells[0]) for name in ("start", "end") if not table.is_blank(name)
        ]
        table.check()
    return table
