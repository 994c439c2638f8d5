"""From a calendar as it is written to its open hours."""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache

from scenarios.clock import is_plain, time_of_day
from scenarios.dates import Dates, dates_of
from scenarios.errors import suggest
from scenarios.hours import ALWAYS, TOLERANCE, Hours, Span
from scenarios.shop import Calendar, Machine, Scenario, Shift
from scenarios.units import KNOWN
from scenarios.values import Moment

BUILT_IN = "always"
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# After 28 years the weekdays, and so the changes of clocks, fall on the same dates again (until 2100).
WEEKS_OF_A_ZONE = 1461
# A cycle is made at least this many periods long, so that a look-up seldom has to wrap round.
LEAST_PERIODS = 32
MOST_WINDOWS = 500_000
SHORTEST_WINDOW = 100 * TOLERANCE


class CalendarError(ValueError):
    """Its arguments are the cause and the mend."""


def work_calendar(scenario: Scenario, machine: Machine) -> str:
    return machine.calendar or scenario.calendar or BUILT_IN


def maintenance_calendar(scenario: Scenario, machine: Machine) -> str:
    return machine.maintenance_calendar or scenario.maintenance_calendar or work_calendar(scenario, machine)


def hours_of(scenario: Scenario, name: str) -> Hours:
    """Raises `CalendarError` unless the scenario has been checked."""
    names: list[str] = []
    link: str | None = name
    while link not in (None, BUILT_IN):
        if link in names:
            raise CalendarError("it is its own base: " + " on ".join([*names, link]), "Give one of them a pattern")
        if link not in scenario.calendars:
            raise CalendarError(f"there is no calendar {link!r}", suggest(link, [*scenario.calendars, BUILT_IN]))
        names.append(link)
        link = scenario.calendars[link].base
    return _hours(tuple(scenario.calendars[name] for name in reversed(names)), dates_of(scenario)) if names else ALWAYS


@lru_cache(maxsize=256)
def _hours(layers: tuple[Calendar, ...], dates: Dates | None) -> Hours:
    """The first of `layers` has the pattern, and each is the base of the next."""
    exceptions, local = [], []
    for layer in layers:
        dates = dates.in_zone(layer.time_zone) if dates and layer.time_zone else dates
        local.append(dates)
        exceptions.append([[_span(span, dates) for span in spans] for spans in (layer.closed, layer.open)])
    regular = max([0.0, *(end for both in exceptions for spans in both for _, end in spans)])
    windows, period, cycle = _pattern(layers[0], local[0], regular)
    for closed, opened in exceptions:
        windows = _merged([*_without(windows, _merged(closed)), *opened])
    if windows and windows[-1][1] - max(windows[-1][0], regular) >= cycle:
        return ALWAYS if windows[-1][0] == 0 else Hours([*windows[:-1], (windows[-1][0], math.inf)])
    first = next((opens for opens, _ in windows if opens > regular + 2 * period), None)
    if first is None:
        cause = "it never opens" + (" again after its last open span" if windows else "")
        raise CalendarError(cause, "Give it a shift or a window that recurs")
    windows = [window for window in windows if window[0] < first + cycle - TOLERANCE]
    return Hours(windows, sum(opens >= first for opens, _ in windows), cycle)


def _pattern(calendar: Calendar, dates: Dates | None, regular: float) -> tuple[list[Span], float, float]:
    """The pattern's windows until well after `regular`, its period, and the length of a cycle that repeats."""
    if not calendar.weekly and calendar.period is None:
        return [(0.0, math.inf)], 0.0, math.inf
    if calendar.period is not None:
        period, periods, count = calendar.period, LEAST_PERIODS, len(calendar.windows)
    elif dates is None:
        raise CalendarError("weekly shifts need the date of time 0", f"Give the shop a start, and a unit among {KNOWN}")
    else:
        period, count = 7 * 86400 / dates.seconds, sum(len(weekdays(shift.days)) for shift in calendar.weekly or ())
        periods = WEEKS_OF_A_ZONE if dates.zone_name else LEAST_PERIODS
    laps = range(-1, math.ceil(min(regular / period, 2 * MOST_WINDOWS)) + periods + 6)
    if len(laps) * count > MOST_WINDOWS:
        cause = f"it would have over {MOST_WINDOWS:,} windows before its last closed or open span has passed"
        raise CalendarError(cause, "Check the dates, and that the period is in the shop's unit of time")
    if dates and calendar.weekly:
        return _merged(_shifts(calendar.weekly, dates, laps)), period, periods * period
    for opens, closes in calendar.windows:
        if not opens + SHORTEST_WINDOW <= closes <= opens + period or opens >= period:
            cause = f"the window from {opens:g} to {closes:g} does not fit its period of {period:g}"
            raise CalendarError(cause, "Start it within the period, and end it later, by one period at most")
    spans = ((lap * period + opens, lap * period + closes) for lap in laps for opens, closes in calendar.windows)
    return _merged(spans), period, periods * period


def _shifts(shifts: Iterable[Shift], dates: Dates, weeks: range) -> Iterator[Span]:
    start = dates.date(0.0)
    monday = datetime(start.year, start.month, start.day) - timedelta(days=start.weekday())
    for shift in shifts:
        opens, closes = _shift_time(shift.from_), _shift_time(shift.to)
        closes += timedelta(days=closes <= opens)
        for day in weekdays(shift.days):
            for week in weeks:
                midnight = monday + timedelta(days=7 * week + day)
                yield dates.time(midnight + opens), dates.time(midnight + closes)


def weekdays(words: Iterable[str]) -> list[int]:
    """The days, from 0 for Monday, of words such as "Tue", "Friday", "Mon-Fri" and "Sat, Sun"."""
    days: set[int] = set()
    for word in words:
        for part in re.findall(r"[^\s,;/&+]+", re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", word.casefold())):
            first, _, last = part.partition("-")
            since, until = _weekday(first), _weekday(last or first)
            days |= {(since + step) % 7 for step in range((until - since) % 7 + 1)}
    return sorted(days)


def _weekday(word: str) -> int:
    for day, name in enumerate(DAYS):
        if len(word) > 1 and name.startswith(word.rstrip(".")):
            return day
    raise CalendarError(f"{word!r} is no day of the week", "Write days like Mon or Mon-Fri")


def _shift_time(text: str) -> timedelta:
    if is_plain(text) and (time := time_of_day(text)) is not None:
        return time
    raise CalendarError(f"{text!r} is no time of day", "Write it like 06:00, from 00:00 to 24:00")


def _span(span: tuple[Moment, Moment], dates: Dates | None) -> Span:
    times = []
    for moment in span:
        if not isinstance(moment, datetime):
            times.append(float(moment))
        elif dates and moment.tzinfo and not (dates.zone_name or dates.start.tzinfo):
            raise CalendarError(f"{moment} has a time zone, and the shop has none", "Give the shop its time_zone")
        elif dates:
            times.append(dates.time(moment))
        else:
            raise CalendarError("dates need the date of time 0", f"Give the shop a start, and a unit among {KNOWN}")
    if times[1] <= times[0]:
        cause = f"the span from {span[0]} to {span[1]} does not end after it starts"
        raise CalendarError(cause, "A span leaves out its end, so a whole day ends at 00:00 of the next")
    return times[0], times[1]


def _merged(spans: Iterable[Span]) -> list[Span]:
    """From time 0 on, in order. Those that touch are one."""
    windows: list[Span] = []
    for opens, closes in sorted(spans):
        if windows and opens <= windows[-1][1] + TOLERANCE:
            windows[-1] = windows[-1][0], max(closes, windows[-1][1])
        elif closes - max(0.0, opens) > 2 * TOLERANCE:
            windows.append((max(0.0, opens), closes))
    return windows


def _without(windows: list[Span], closed: list[Span]) -> Iterator[Span]:
    passed = 0
    for opens, closes in windows:
        while passed < len(closed) and closed[passed][0] < closes:
            yield opens, closed[passed][0]
            opens = max(opens, closed[passed][1])
            if closed[passed][1] > closes:
                break
            passed += 1
        yield opens, closes
