"""Days of the week and times of day, as people write them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from scenarios.calendars import CalendarError, time_of_day, weekdays
from scenarios.formats.sheets.vocabulary import DAY_RANGES, WEEKDAYS
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.numerals import Unreadable

_CLOCK = re.compile(r"(\d{1,2})(?:[:.h]?(\d\d)(?::00)?)? ?(?:([ap])\.?m\.?|h|uhr)?")
_WORD = re.compile(r"[^\W\d_]+")
# In a spreadsheet, 24:00 is the first day of its calendar.
_FIRST_DAYS = date(1900, 1, 2)


def clock_text(cell: Any) -> str:
    """ "06:00" for 6, 0600, "6 am", "6.00", 0.25 or a spreadsheet's time."""
    if isinstance(cell, date) and (cell.date() if isinstance(cell, datetime) else cell) < _FIRST_DAYS:
        cell = cell.time() if isinstance(cell, datetime) and cell.time() != time() else timedelta(days=1)
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, float) and 0 < cell < 1:
        cell = timedelta(days=cell)
    text = as_text(cell)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        text = f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)
    with suppress(CalendarError):
        time_of_day(text)
        return text
    match = None if isinstance(cell, float) and not cell.is_integer() else _CLOCK.fullmatch(text.casefold())
    if match and (not match[3] or 1 <= int(match[1]) <= 12):
        hour = int(match[1]) % 12 + 12 * (match[3] == "p") if match[3] else int(match[1])
        text = f"{hour:02}:{match[2] or '00'}"
    try:
        time_of_day(text)
    except CalendarError as error:
        raise Unreadable(*error.args) from None
    return text


def day_words(text: str) -> list[str]:
    """The `days` of a shift, in English."""
    text = DAY_RANGES.get(text.casefold(), text)
    words = [word for word in _WORD.findall(text) if word.casefold() != "to"]
    for language in (names.split() for names in WEEKDAYS):
        days = {
            w: [n for n, name in enumerate(language) if len(w) > 1 and name.startswith(w.casefold())] for w in words
        }
        if all(len(found) == 1 for found in days.values()):
            if language != (english := WEEKDAYS[0].split()):
                for word in sorted(days, key=len, reverse=True):
                    text = re.sub(rf"\b{word}\b", english[days[word][0]][:3].title(), text)
            break
    try:
        weekdays([text])
    except CalendarError as error:
        raise Unreadable(*error.args) from None
    return [part.strip() for part in text.split(";") if part.strip()]
