"""When shifts begin and end. The clock is judged for the whole table, since 8:00 to 4:30 is seldom a night shift."""

import re
from datetime import timedelta
from typing import Any, Literal

from scenarios import clock
from scenarios.formats.tables import Table
from scenarios.formats.tables.dates import clock_text, time_of_day_in
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.reading import read_as
from scenarios.formats.vocabulary.times import CLOSED, UP_TO
from scenarios.questions import Answer, answer

Hours = tuple[str, str] | Literal["closed"] | None

HALF_DAY, ONE_PM = timedelta(hours=12), timedelta(hours=13)
# Hardly any shift begins in the night before this.
EARLIEST_START = timedelta(hours=4)
_DASH = re.compile(rf"\s*(?:[-–—~至]|\b(?:{'|'.join(UP_TO)})\b(?!\.?m))\s*")
_HALF = re.compile(r"[ap]\.?m\.?$", re.IGNORECASE)
_CLOSED = set(map(folded, CLOSED))


def with_ends(table: Table) -> Table:
    """With `from` and `to`, where one column holds both, as in 06:00-14:00."""
    if not table.is_blank("from") or table.is_blank("hours"):
        return table
    halves = [[*_DASH.split(as_text(cell), maxsplit=1), ""] for cell in table.cells("hours")]
    return table.with_cells({"from": [each[0] for each in halves], "to": [each[1] for each in halves]})


def read_hours(table: Table) -> list[Hours]:
    """Each row's `from` and `to` as a scenario holds them, or "closed". None after a complaint."""
    rows = list(zip(table.cells("from"), table.cells("to"), strict=True))
    worked = [index for index, cells in enumerate(rows) if not _is_closed(cells)]
    part = table.only(worked)
    spans = dict(zip(worked, zip(*(part.parsed(end, clock_text) for end in ("from", "to")), strict=True), strict=True))
    hours: list[Hours] = ["closed"] * len(table)
    times = [time_of_day_in(text) for span in spans.values() for text in span if text]
    for index, (opens, closes) in spans.items():
        hours[index] = _settled(table, index, opens, closes, rows[index], times) if opens and closes else None
    return hours


def _is_closed(cells: tuple[Any, Any]) -> bool:
    return any(folded(as_text(cell)) in _CLOSED for cell in cells) or all(cell in ("-", "–", "—") for cell in cells)


def _settled(
    table: Table, index: int, opens: str, closes: str, cells: tuple[Any, Any], times: list[timedelta]
) -> Hours:
    """`times` are all those of the table."""
    span = _span(time_of_day_in(opens), time_of_day_in(closes))
    if meaning := table.reading.meaning(span, _hours_in):
        return _hours_in(meaning)
    is_as_written = table.reading.is_own and cells == (opens, closes)
    if not is_as_written and (doubt := _doubt(span, cells, times)):
        table.ask(index, "to", *doubt)
    return opens, closes


def _doubt(span: str, cells: tuple[Any, Any], times: list[timedelta]) -> tuple[str, Answer, Answer] | None:
    """The cause and the answers of a question, if the shift may be meant otherwise."""
    opens, closes = map(time_of_day_in, cells)
    if opens == closes == timedelta():
        closed = answer("if there is no work then", read_as(span, "closed"))
        whole = answer("if it is worked round the clock", read_as(span, _span(opens, clock.DAY)))
        return ("00:00 to 00:00 may be a day off, or 24 hours", closed, whole) if any(times) else None
    # Those who keep a clock of 24 hours write the small hours as 01:00, and not as 1:00.
    is_padded = not isinstance(cells[1], str) or cells[1].startswith("0")
    if (max(times) >= ONE_PM and is_padded) or _HALF.search(as_text(cells[1])) or opens == closes:
        return None
    later = opens + HALF_DAY * (timedelta() < opens < EARLIEST_START and not _HALF.search(as_text(cells[0])))
    if not timedelta() < closes <= later < closes + HALF_DAY or opens >= ONE_PM:
        return None
    meant, length = _span(later, closes + HALF_DAY), (closes - opens) % clock.DAY / timedelta(hours=1)
    afternoon = answer(f"if it ends at {clock.written(closes + HALF_DAY)}", read_as(span, meant))
    night = answer(f"if it lasts {length:g} hours, to {clock.written(closes)} at night", read_as(span, span))
    return f"{span} may be on a clock of 12 hours", afternoon, night


def _span(opens: timedelta, closes: timedelta) -> str:
    return f"{clock.written(opens)}-{clock.written(closes)}"


def _hours_in(meaning: str) -> Hours:
    if folded(meaning) in _CLOSED:
        return "closed"
    try:
        opens, closes = map(clock_text, _DASH.split(meaning))
    except (Unreadable, ValueError):
        return None
    return opens, closes
