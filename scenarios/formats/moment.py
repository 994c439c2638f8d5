"""A time that a user gives beside a shop, as a number or a date."""

import math
from datetime import datetime
from typing import Any

from scenarios.dates import dates_of
from scenarios.errors import InputError
from scenarios.formats.tables.dates import as_moment, elapsed, elapsed_times
from scenarios.formats.tables.durations import seconds_of, unit_in
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.saved_dates import look_like_dates, saved_date
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from scenarios.values import LARGEST


def shop_time(moment: datetime, scenario: Scenario) -> float:
    """Raises `Unreadable` if the shop has no time for that date, or two."""
    shop_times(moment, scenario)
    return elapsed(moment, scenario.start, scenario.time_unit, _zone(scenario))


def shop_times(moment: datetime, scenario: Scenario) -> tuple[float, ...]:
    """As `shop_time`, but with both times of a moment that comes twice."""
    times = elapsed_times(moment, scenario.start, scenario.time_unit, _zone(scenario))
    if not (since := tuple(time for time in times if time >= 0)):
        raise Unreadable(f"{moment} is before the shop's start, {scenario.start}", "Mend it, or start the shop earlier")
    return since


def _zone(scenario: Scenario) -> str | None:
    return dates.zone_name if (dates := dates_of(scenario)) else None


def read_moment(flag: str, value: Any, scenario: Scenario) -> float:
    """The shop's time that the value of `flag` stands for."""
    try:
        if moment := as_moment(value):
            return shop_time(moment, scenario)
    except Unreadable as error:
        raise InputError.one(flag, *error.args) from None
    start, size = scenario.start and scenario.start.date(), seconds_in(scenario.time_unit)
    if size and look_like_dates([value], start):
        cause = f"{value} seems to be a date that a spreadsheet saved as a number"
        mend = (
            f"Write {str(saved_date(value)).replace(' ', 'T')} for that date, or {value}{scenario.time_unit} for a time"
        )
        raise InputError.one(flag, cause, mend)
    try:
        if size and isinstance(value, str) and unit_in(value):
            value = (seconds_of(value, None, float) or 0.0) / size
        time = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        time = math.nan
    if not 0 <= time <= LARGEST:
        mend = f"Give a time from 0 on in {scenario.time_unit}, or a date like 2026-03-31T06:00"
        raise InputError.one(flag, f"it is {value!r:.60}", mend)
    return time + 0.0
