"""Dates and times as they are written in different countries, and the shop's time at each."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time
from typing import Any

from scenarios.dates import Dates
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.numerals import Unreadable
from scenarios.units import KNOWN, seconds_in

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_WRITTEN = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?P<a>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/. 年]) ?"
    r"(?P<b>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., 月] ?(?P<c>\d{1,4})日?"
    r"(?:(?:t|,? | at )(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?)?"
)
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


def _moment(year: str, month: str, day: str, clock: re.Match[str]) -> datetime:
    hour = int(clock["hour"] or 0)
    if len(year) not in (2, 4) or (clock["hour"] and not clock["minute"] and not clock["half"]):
        raise ValueError
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + 12 * clock["half"].startswith("p")
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    when = date(century + int(year), _MONTH_NUMBERS.get(month) or int(month), int(day))
    zone = "Z" if (clock["zone"] or "").isalpha() else clock["zone"] or ""
    return datetime.fromisoformat(f"{when}T{hour:02}:{clock['minute'] or '00'}:{clock['second'] or '00'}{zone}")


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
    if not found:
        raise Unreadable(f"{text!r:.60} is not a date", ISO_MEND)
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if len(orders) == 1:
        return found[next(iter(orders))]
    choices = " or ".join(f"{moment.day} {moment:%B %Y}" for moment in found.values())
    raise Unreadable(f"{text!r} could be {choices}", ISO_MEND)


def is_whole_day(cell: Any) -> bool:
    """Whether a date has no time of day. A spreadsheet saves none as midnight."""
    if isinstance(cell, datetime):
        return cell.time() == time() and cell.tzinfo is None
    match = _written(as_text(cell))
    return match is not None and not match["hour"]


def elapsed(moment: datetime, start: datetime | None, unit: str, zone: str | None = None) -> float:
    """The shop's time at `moment`, which is below 0 before its start. Raises `Unreadable` if it cannot be told."""
    if start is None:
        raise Unreadable("it is a date, but the shop does not say when its time 0 is", START_MEND)
    if (seconds := seconds_in(unit)) is None:
        raise Unreadable(f"it is a date, but {unit!r} is no unit of the clock", f"Use a time_unit among {KNOWN}")
    if zone is None and (moment.tzinfo is None) != (start.tzinfo is None):
        raise Unreadable("only one of it and the shop's start has a time zone", "Give both a zone, or neither")
    try:
        return Dates(start, seconds, zone).time(moment)
    except OverflowError:
        raise Unreadable(f"{moment} is too far from the shop's start", "Check both dates") from None
    except (KeyError, ValueError, OSError):
        raise Unreadable(f"it is a date, but there is no time zone {zone!r:.60}", "Mend the time_zone") from None
