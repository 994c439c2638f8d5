"""Lengths of time that carry their own unit: 1:30:00, 1:30 and "90 min"."""

import re
from collections.abc import Callable
from datetime import time, timedelta
from typing import Any

from scenarios.formats.tables.numerals import Unreadable
from scenarios.units import seconds_in

_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(r"([\d.,]{1,30}) ?([^\W\d_]{1,10})\.?")
_CLOCK_REMARKS = {"hmm": "h:mm", "hhmm": "h:mm", "mss": "m:ss", "mmss": "m:ss", "hmmss": "h:mm", "hhmmss": "h:mm"}


def clock_stated(remark: str) -> str | None:
    """What a header's remark, such as "hh:mm", says that 1:30 means."""
    return _CLOCK_REMARKS.get(remark.replace(":", "").casefold()) if ":" in remark else None


def seconds_of(cell: Any, clock: str | None, number: Callable[[Any], float]) -> float | None:
    """None if the cell does not say its unit. `clock` is "h:mm" or "m:ss", if that is known."""
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    if not isinstance(cell, str) or cell.isdigit():
        return None
    if match := _CLOCK.fullmatch(cell):
        if match[3] is None and clock is None:
            raise Unreadable(f"{cell!r} could be h:mm or m:ss", "Which is it? Give --clock h:mm or --clock m:ss")
        seconds = int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3] or 0)
        return seconds / 60 if match[3] is None and clock == "m:ss" else seconds
    if (match := _WITH_UNIT.fullmatch(cell)) and (size := seconds_in(match[2])):
        return number(match[1]) * size
    return None
