"""Dates that were saved as numbers: a spreadsheet's count of days, such as 46447, or digits such as 20270301."""

import contextlib
import re
from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from typing import Any

from scenarios.formats.tables.grid import Measured, as_text
from scenarios.formats.tables.numerals import readings

_DAY_ZERO = datetime(1899, 12, 30)
_THIS_CENTURY = (36_500, 73_000)  # in days from then
_COMPACT = re.compile(r"(20\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?")
# A shop's dates lie within this of its start, and of each other.
_BEFORE, _AFTER = timedelta(days=366), timedelta(days=3 * 366)
# Where the shop has no start: the years of any order book, and the steps in which people count long times.
_LIKELY_YEARS = range(2015, 2041)
_ROUND_STEPS = (60, 100)


def saved_date(cell: Any) -> date | None:
    """The date, with its time of day if it has one, that a number may stand for."""
    if isinstance(cell, bool | Measured) or not isinstance(cell, str | int | float):
        return None
    if match := _COMPACT.fullmatch(text := as_text(cell).removesuffix(".0")):
        with contextlib.suppress(ValueError):
            year, month, day, *clock = (int(digits) for digits in match.groups() if digits)
            return datetime(year, month, day, *clock) if clock else date(year, month, day)  # type: ignore[arg-type]
    for days in readings(text).values():
        if _THIS_CENTURY[0] < days < _THIS_CENTURY[1]:
            # A day's fraction is often saved with five decimals, which are good to a second.
            moment = _DAY_ZERO + timedelta(minutes=round(days * 24 * 60))
            return moment.date() if days.is_integer() else moment
    return None


def look_like_dates(cells: Collection[Any], start: date | None, called_dates: bool = False) -> bool:
    """Whether these filled cells, if they are dates, are those of a shop that begins at `start`.

    `called_dates` says that their header speaks of dates.
    """
    if not cells or not all(map(saved_date, cells)):
        return False
    days = [each.date() if isinstance(each, datetime) else each for each in map(saved_date, cells) if each]
    if all(_COMPACT.fullmatch(as_text(cell).removesuffix(".0")) for cell in cells):
        return True
    if start and start - _BEFORE <= min(days) <= max(days) <= start + _AFTER:
        return True
    counts = [(datetime.combine(day, time()) - _DAY_ZERO).days for day in days]
    are_round = any(all(count % step == 0 for count in counts) for step in _ROUND_STEPS)
    likely = all(day.year in _LIKELY_YEARS for day in days) and max(days) - min(days) <= _AFTER
    return likely and (called_dates or not (start or are_round))
