"""Dates and times of day as they are written in different countries, and the shop's time at each."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from scenarios import clock
from scenarios.dates import Dates, zone_named
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.saved_dates import as_date_cell, saved_date
from scenarios.units import KNOWN, seconds_in

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_WRITTEN = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/. 年]) ?"
    r"(?P<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., 月] ?(?P<c>\d{1,4})日?"
    rf"(?:(?:t|,? | at )(?P<clock>{clock.TIME_OF_DAY}) ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?)?"
)
_FIRST_YEAR_OF_1900S = 70  # of those with two digits
# In a spreadsheet, 24:00 is the first day of its calendar.
_FIRST_DAYS = date(1900, 1, 2)
ISO_MEND = "Write it like 2026-03-31 14:30"
START_MEND = "Set `start` in the shop, or pass --default start=2026-03-31T06:00"


def readings(text: str) -> dict[str, datetime]:
    """The moment in `text` by the order of its parts: "day" first, "month" first, or "" if it says itself."""
    if not (match := _written(text)):
        return {}
    a, b, c = match["a"], match["b"], match["c"]
    if len(a) == 4 and a.isdigit():
        orders = {"": (a, b, c)}
    elif a.isalpha():
        orders = {"": (c, a, b)}
    elif b.isalpha() or match["mark"] == ".":
        orders = {"": (c, b, a)}
    else:
        orders = {"day": (c, b, a), "month": (c, a, b)}
    found = {}
    for order, parts in orders.items():
        with contextlib.suppress(ValueError):
            found[order] = _moment(*parts, match)
    return found


def _written(text: str) -> re.Match[str] | None:
    return _WRITTEN.fullmatch(" ".join(unicodedata.normalize("NFKC", text[:100]).casefold().split()))


def _moment(year: str, month: str, day: str, match: re.Match[str]) -> datetime:
    """Raises `ValueError` if there is no such moment."""
    since_midnight = clock.time_of_day(match["clock"]) if match["clock"] else timedelta()
    mixes_clocks = match["half"] and not 1 <= int(match["hour"]) <= 12
    if len(year) not in (2, 4) or since_midnight is None or since_midnight == clock.DAY or mixes_clocks:
        raise ValueError
    century = 0 if len(year) == 4 else 2000 if int(year) < _FIRST_YEAR_OF_1900S else 1900
    when = date(century + int(year), _MONTH_NUMBERS.get(month) or int(month), int(day))
    zone = "Z" if (match["zone"] or "").isalpha() else match["zone"] or ""
    return datetime.fromisoformat(f"{when}T00:00:00{zone}") + since_midnight


def date_orders(cells: Iterable[Any], anchor: date | None = None) -> set[str]:
    """The orders that `cells` prove: 31/03/2026 proves "day". Failing that, those that give `anchor`."""
    found = [readings(text) for text in {cell for cell in cells if isinstance(cell, str)}]
    proven = {order for moments in found if len(moments) == 1 for order in moments if order}
    return proven or {o for moments in found for o, moment in moments.items() if o and moment.date() == anchor}


def is_date(value: Any) -> bool:
    return isinstance(value, date) or (isinstance(value, str) and bool(readings(value)))


def as_moment(value: Any) -> datetime | None:
    """`value` as a date and time, or None if it is no date. Raises `Unreadable` if it could be two."""
    return moment_of(value, set()) if is_date(value) else None


def moment_of(cell: Any, orders: set[str]) -> datetime:
    """The moment in `cell`, among cells that prove `orders`."""
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    found = readings(text := as_text(cell))
    if not found and saved_date(cell):
        return moment_of(as_date_cell(cell), orders)
    if not found:
        raise Unreadable(f"{text!r:.60} is not a date", ISO_MEND)
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if len(orders) == 1:
        return found[next(iter(orders))]
    choices = " or ".join(f"{moment.day} {moment:%B %Y}" for moment in found.values())
    raise Unreadable(f"{text!r} could be {choices}", ISO_MEND)


def start_day(*settings: Mapping[str, Any]) -> date | None:
    """The day of the first `start` among these settings, if it can be told."""
    with contextlib.suppress(Unreadable):
        if start := as_moment(next((each["start"] for each in settings if "start" in each), None)):
            return start.date()
    return None


def is_whole_day(cell: Any) -> bool:
    """Whether a date has no time of day. A spreadsheet saves none as midnight."""
    if isinstance(cell, datetime):
        return cell.time() == time() and cell.tzinfo is None
    match = _written(as_text(cell))
    return not match["clock"] if match else type(saved_date(cell)) is date


def as_time_of_day(cell: Any) -> timedelta | None:
    """The time since midnight in a cell that can be nothing else, such as 14:30 or "2 pm". None for any other."""
    if isinstance(cell, time):
        return datetime.combine(date.min, cell, None) - datetime.min
    return clock.time_of_day(cell) if isinstance(cell, str) else None


def time_of_day_in(cell: Any) -> timedelta:
    """The time since midnight, to the second, in a cell that should hold one: also 6, 0600, "6.00" or 0.25.

    Raises `Unreadable` if it holds none.
    """
    text = _spelled_out(cell)
    # A spreadsheet's 6.3 may be 06:30 or 06:18.
    is_fraction = isinstance(cell, float) and cell > 1 and not cell.is_integer()
    if is_fraction or (found := clock.time_of_day(text, expected=True)) is None:
        raise Unreadable(f"{text!r} is no time of day", "Write it like 06:00, from 00:00 to 24:00")
    return found


def clock_text(cell: Any) -> str:
    """The time of day in `cell`, as a scenario holds it."""
    found = time_of_day_in(cell)
    return cell if isinstance(cell, str) and clock.is_plain(cell) else clock.written(found)


def _spelled_out(cell: Any) -> str:
    """A spreadsheet may hold a time of day as a time, a length, a share of a day or a moment of its first day."""
    if isinstance(cell, date) and (moment := moment_of(cell, set())).date() < _FIRST_DAYS:
        cell = moment.time() if moment.time() != time() else clock.DAY
    if isinstance(cell, time):
        cell = as_time_of_day(cell)
    elif isinstance(cell, float) and 0 < cell < 1:
        cell = timedelta(days=cell)
    return clock.written(cell) if isinstance(cell, timedelta) else as_text(cell)


def elapsed(moment: datetime, start: datetime | None, unit: str, zone: str | None = None) -> float:
    """The shop's time at `moment`, which is below 0 before its start. Raises `Unreadable` if it cannot be told."""
    time, *later = elapsed_times(moment, start, unit, zone)
    if later and zone:
        first, second = (
            moment.replace(tzinfo=zone_named(zone), fold=fold).isoformat("T", "minutes") for fold in (0, 1)
        )
        raise Unreadable(f"clocks go back, so {moment} comes twice", f"Write {first} for the first time, or {second}")
    return time


def elapsed_times(moment: datetime, start: datetime | None, unit: str, zone: str | None) -> tuple[float, ...]:
    """As `elapsed`, but with both times of a moment that comes twice."""
    if start is None:
        raise Unreadable("it is a date, but the shop does not say when its time 0 is", START_MEND)
    if (seconds := seconds_in(unit)) is None:
        raise Unreadable(f"it is a date, but {unit!r} is no unit of the clock", f"Use a time_unit among {KNOWN}")
    if zone is None and (moment.tzinfo is None) != (start.tzinfo is None):
        raise Unreadable("only one of it and the shop's start has a time zone", "Give both a zone, or neither")
    try:
        times = Dates(start, seconds, zone).times(moment)
    except OverflowError:
        raise Unreadable(f"{moment} is too far from the shop's start", "Check both dates") from None
    except (KeyError, ValueError, OSError):
        raise Unreadable(f"it is a date, but there is no time zone {zone!r:.60}", "Mend the time_zone") from None
    if not times:
        raise Unreadable(f"clocks go forward, so there is no {moment} in {zone}", "Give the time that the clock showed")
    return times
