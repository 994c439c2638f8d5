"""Dates that were saved as numbers: a spreadsheet's days as 46447, digits as 20270301, or seconds since 1970."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any

from scenarios.formats.tables.grid import Measured, as_text
from scenarios.formats.tables.numerals import readings

_DAY_ZERO = datetime(1899, 12, 30)
_DAYS, _SECONDS = (36_500, 73_000), (1.2e9, 4e9)  # of this century
_YEAR_FIRST = re.compile(r"((?:20)?\d\d)(\d\d)(\d\d)|(20\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?")
_YEAR_LAST = re.compile(r"(\d\d?)(\d\d)(20\d\d)")
# No shop has a time with this many digits.
_SURELY_A_DATE = 8
# A shop's dates lie within this of its start, and of each other.
_BEFORE, _AFTER = timedelta(days=366), timedelta(days=3 * 366)
# Where the shop has no start: the years of any order book, and the steps in which people count long times.
_LIKELY_YEARS = range(2015, 2041)
_ROUND_STEPS = (60, 100)


def saved_date(cell: Any) -> date | None:
    """The date, with its time of day if it has one, that a number may stand for. Of 01032027, the day is first."""
    if isinstance(cell, bool | Measured) or not isinstance(cell, str | int | float):
        return None
    for parts in _compact_readings(text := _digits(cell)):
        with suppress(ValueError):
            return datetime(*parts) if len(parts) > 3 else date(*parts)  # type: ignore[arg-type]
    for number in readings(text).values():
        if _DAYS[0] < number < _DAYS[1]:
            # A day's fraction is often saved with five decimals, which are good to a second.
            moment = _DAY_ZERO + timedelta(minutes=round(number * 24 * 60))
            return moment.date() if number.is_integer() else moment
        if _SECONDS[0] < number < _SECONDS[1]:
            return datetime.fromtimestamp(number, UTC)
    return None


def as_date_cell(cell: Any) -> Any:
    """What the cell would hold, had it been saved as a date. Its column must still tell the day from the month."""
    if (found := saved_date(cell)) and (last := _YEAR_LAST.fullmatch(text := _digits(cell))):
        return found if f"{found:%Y%m%d}" == text else "/".join(last.groups())
    return found or cell


def _digits(cell: Any) -> str:
    return as_text(cell).removesuffix(".0")


def _compact_readings(text: str) -> list[list[int]]:
    found = []
    if first := _YEAR_FIRST.fullmatch(text):
        year, *rest = (int(digits) for digits in first.groups() if digits)
        found.append([2000 + year % 100, *rest])
    if last := _YEAR_LAST.fullmatch(text):
        one, other, year = map(int, last.groups())
        found += [[year, other, one], [year, one, other]]
    return found


def look_like_dates(cells: Collection[Any], start: date | None, called_dates: bool = False) -> bool:
    """Whether these filled cells, if they are dates, are those of a shop that begins at `start`.

    `called_dates` says that their header speaks of dates.
    """
    if not cells or not all(map(saved_date, cells)):
        return False
    days = [each.date() if isinstance(each, datetime) else each for each in map(saved_date, cells) if each]
    numbers = [max(readings(_digits(cell)).values()) for cell in cells]
    if any(number >= 10 ** (_SURELY_A_DATE - 1) for number in numbers):
        return True
    if start and (min(days) - start) >= -_BEFORE and max(days) - start <= _AFTER:
        return True
    are_round = any(all(number % step == 0 for number in numbers) for step in _ROUND_STEPS)
    likely = all(day.year in _LIKELY_YEARS for day in days) and max(days) - min(days) <= _AFTER
    return likely and (called_dates or not (start or are_round))
