"""A time that a user gives beside a shop, as a number or a date."""

import math
from datetime import datetime
from typing import Any

from scenarios.dates import dates_of
from scenarios.errors import InputError
from scenarios.formats.tables.dates import as_moment, elapsed
from scenarios.formats.tables.numerals import Unreadable
from scenarios.shop import Scenario
from scenarios.values import LARGEST


def shop_time(moment: datetime, scenario: Scenario) -> float:
    """Raises `Unreadable` if the shop has no time for that date."""
    dates = dates_of(scenario)
    time = elapsed(moment, scenario.start, scenario.time_unit, dates.zone_name if dates else None)
    if time < 0:
        raise Unreadable(f"{moment} is before the shop's start, {scenario.start}", "Mend it, or start the shop earlier")
    return time


def read_moment(flag: str, value: Any, scenario: Scenario) -> float:
    """The shop's time that the value of `flag` stands for."""
    try:
        if moment := as_moment(value):
            return shop_time(moment, scenario)
    except Unreadable as error:
        raise InputError.one(flag, *error.args) from None
    try:
        time = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        time = math.nan
    if not 0 <= time <= LARGEST:
        mend = f"Give a time from 0 on in {scenario.time_unit}, or a date like 2026-03-31T06:00"
        raise InputError.one(flag, f"it is {value!r:.60}", mend)
    return time + 0.0
