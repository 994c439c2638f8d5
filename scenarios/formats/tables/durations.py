"""Lengths of time that carry their own unit: 1:30:00, 1:30, "90 min", "1 h 30 min", "6 weeks" and "quarterly"."""

import re
from collections.abc import Callable
from datetime import time, timedelta
from typing import Any

from scenarios.formats.tables.grid import Measured
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.vocabulary.times import EVERY, PERIODIC, PERIODS, RUNNING
from scenarios.units import seconds_in

DAY = 86400.0
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(r"([\d.,]{1,30})[ -]?([^\W\d_]{1,15})\.? ?")
_AROUND = re.compile(rf"^(?:{'|'.join(EVERY)}) ?|(?<=[\d ])(?:{'|'.join(RUNNING)}) (?=\w)")
_CLOCK_REMARKS = {"hmm": "h:mm", "hhmm": "h:mm", "mss": "m:ss", "mmss": "m:ss", "hmmss": "h:mm", "hhmmss": "h:mm"}
_PERIODS = {word: days * DAY for table in (PERIODS, PERIODIC) for days, words in table.items() for word in words}
_PERIODIC = {word for words in PERIODIC.values() for word in words}


def period_named(word: str) -> float | None:
    """The seconds in a unit of the clock, or in a period of the calendar such as "month" or "weekly"."""
    return seconds_in(word) or _PERIODS.get(word.strip(" .").casefold())


def clock_stated(remark: str) -> str | None:
    """What a header's remark, such as "hh:mm", says that 1:30 means."""
    return _CLOCK_REMARKS.get(remark.replace(":", "").casefold()) if ":" in remark else None


def unit_in(cell: Any) -> str:
    """The largest unit that a cell names, as it is written there, or ""."""
    if isinstance(cell, Measured):
        return cell.unit.partition("/")[0].strip()
    return next((unit for _, unit in _terms(cell)), "") if isinstance(cell, str) else ""


def seconds_of(cell: Any, clock: str | None, number: Callable[[Any], float]) -> float | None:
    """None if the cell does not say its unit. `clock` is "h:mm" or "m:ss", if that is known."""
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    if isinstance(cell, Measured) and (size := period_named(unit_in(cell))):
        return number(cell) * size
    if not isinstance(cell, str) or cell.isdigit():
        return None
    if match := _CLOCK.fullmatch(cell):
        if match[3] is None and clock is None:
            raise HoursOrMinutes(f"{cell!r} could be h:mm or m:ss", "Which is it? Give --clock h:mm or --clock m:ss")
        seconds = int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3] or 0)
        return seconds / 60 if match[3] is None and clock == "m:ss" else seconds
    terms = _terms(cell)
    return sum(number(count) * (period_named(unit) or 0.0) for count, unit in terms) if terms else None


class HoursOrMinutes(Unreadable):
    """A length such as 1:30, where nothing says which it counts."""


def _terms(text: str) -> list[tuple[str, str]]:
    """Each number and its unit. Empty unless `text` is a length of time."""
    spoken = " ".join(text[:100].casefold().split())
    bare = _AROUND.sub("", spoken)
    if bare in _PERIODIC or (bare != spoken and period_named(bare)):
        return [("1", bare)]
    terms = _WITH_UNIT.findall(bare)
    return terms if not _WITH_UNIT.sub("", bare) and all(period_named(unit) for _, unit in terms) else []
