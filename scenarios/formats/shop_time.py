"""Between dates and the shop's time, which counts from `Scenario.start`."""

from datetime import date, datetime, time
from typing import Any

from scenarios.formats.tables import dates
from scenarios.formats.tables.numerals import Unreadable
from scenarios.units import KNOWN, seconds_in

START_MEND = "Set `start` in the shop, or pass --default start=2026-03-31T06:00"


def as_moment(value: Any) -> datetime | None:
    """`value` as a date and time, or None if it is no date. Raises `Unreadable` if it could be two."""
    if isinstance(value, datetime):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    return dates.moment_of(value, set()) if isinstance(value, str) and dates.readings(value) else None


def elapsed(moment: datetime, start: datetime | None, unit: str) -> float:
    """The shop's time at `moment`. Raises `Unreadable` if it cannot be told or is before time 0."""
    if start is None:
        raise Unreadable("it is a date, but the shop does not say when its time 0 is", START_MEND)
    if (seconds := seconds_in(unit)) is None:
        raise Unreadable(f"it is a date, but {unit!r} is no unit of the clock", f"Use a time_unit among {KNOWN}")
    if (moment.tzinfo is None) != (start.tzinfo is None):
        raise Unreadable("only one of it and the shop's start has a time zone", "Give both a zone, or neither")
    # Python subtracts two moments of one zone by the wall clock, which is wrong across a change of clocks.
    shift = (moment.utcoffset() or start - start) - (start.utcoffset() or start - start)
    span = moment.replace(tzinfo=None) - start.replace(tzinfo=None) - shift
    if span.total_seconds() < 0:
        raise Unreadable(f"{moment} is before the shop's start, {start}", "Mend it, or start the shop earlier")
    return span.total_seconds() / seconds
