"""Times of day. Shifts, dates, logs and settings are all read by `time_of_day`."""

import re
from datetime import timedelta

DAY = timedelta(days=1)
# To be matched with text in lower case. It is also the end of a date's pattern.
TIME_OF_DAY = (
    r"(?P<hour>\d{1,2})"
    r"(?:(?P<separator>[:.h]?)(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d+))?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|h|uhr)?"
)
_TIME_OF_DAY = re.compile(TIME_OF_DAY)
_MICROSECOND_DIGITS = 6


def time_of_day(text: str, *, expected: bool = False) -> timedelta | None:
    """The time since midnight, from 00:00 to 24:00. None if `text` is no time of day.

    6, 0600, 6.00 and 6h could as well be numbers or lengths, so they count only where a time of day is `expected`.
    """
    match = _TIME_OF_DAY.fullmatch(text.strip().casefold())
    if not match or not (expected or match["separator"] == ":" or match["half"]):
        return None
    hour = int(match["hour"])
    if match["half"]:
        # Some systems write "13:30 PM", which is clear. "13:30 AM" is not.
        if hour > (23 if match["half"] == "p" else 12):
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    time = timedelta(
        hours=hour,
        minutes=int(match["minute"] or 0),
        seconds=int(match["second"] or 0),
        microseconds=int((match["fraction"] or "")[:_MICROSECOND_DIGITS].ljust(_MICROSECOND_DIGITS, "0")),
    )
    return time if time <= DAY else None


def is_plain(text: str) -> bool:
    """Whether `text` has only digits and colons, as a time of day has in a scenario."""
    return ":" in text and text.strip().replace(":", "").isdecimal()


def written(time: timedelta) -> str:
    """As a scenario holds it: 06:00, or 06:00:30."""
    minutes, seconds = divmod(round(time.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
