"""Money, durations and dates as a plant says them."""

import math
from dataclasses import dataclass
from typing import Self

from scenarios.dates import Dates, dates_of
from scenarios.errors import printable
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from shopworn import text
from shopworn.stats.estimates import Estimate

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
YEAR = 365 * DAY
# Each unit's length in seconds, and how many of it a duration must last to be said in it.
_UNITS = {
    "year": (YEAR, 2),
    "month": (YEAR / 12, 4),
    "week": (7 * DAY, 4),
    "day": (DAY, 2),
    "hour": (HOUR, 2),
    "minute": (MINUTE, 2),
    "second": (1.0, 0),
}
# Days of running would be taken for days of the calendar.
_RUNNING_UNITS = ("hour", "minute", "second")

Figure = Estimate | float


@dataclass(frozen=True)
class Wording:
    """Times are given in the scenario's unit, and rates are for one such unit.

    An `Estimate` is written with its interval, and rounded to what that supports.
    """

    time_unit: str
    currency: str = ""
    dates: Dates | None = None

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        return cls(scenario.time_unit, scenario.currency or "", dates_of(scenario))

    def money(self, amount: Figure) -> str:
        """`9,900 ± 900 EUR`."""
        currency = f" {printable(self.currency)}" if self.currency else ""
        return text.interval(amount, unit=currency) if isinstance(amount, Estimate) else text.number(amount) + currency

    def about(self, amount: Figure) -> str:
        """`about 4,100 EUR`: the value that `money` gives, without its interval."""
        value = text.rounded(amount) if isinstance(amount, Estimate) else text.roughly(amount, 3)
        return f"about {value} {printable(self.currency)}".rstrip()

    @property
    def year(self) -> float:
        """365 days in the scenario's time. It is 1 if no clock measures the scenario's unit."""
        return YEAR / seconds if (seconds := seconds_in(self.time_unit)) else 1.0

    @property
    def a_year(self) -> str:
        """What follows an amount for one `year`."""
        return "a year" if seconds_in(self.time_unit) else f"per {printable(self.time_unit)}"

    def yearly(self, rate: Figure) -> str:
        """`51,000 ± 8,000 EUR a year`, from a cost rate."""
        return f"{self.money(_scaled(rate, self.year))} {self.a_year}"

    def about_yearly(self, rate: Figure) -> str:
        """`about 51,000 EUR a year`, from a cost rate."""
        return f"{self.about(_scaled(rate, self.year))} {self.a_year}"

    def money_heading(self, title: str) -> str:
        """`Cost (EUR)`, for a column or an axis."""
        return f"{title} ({printable(self.currency)})" if self.currency else title

    def duration(self, time: float) -> str:
        """`10 days`, by the wall clock, to two digits."""
        return self._counted(time, tuple(_UNITS), 2, "")

    def running(self, age: float) -> str:
        """`104 running hours`: time in which a machine ages, to three digits."""
        return self._counted(age, _RUNNING_UNITS, 3, "running ")

    def every(self, age: float, wall_clock: float | None = None) -> str:
        """`every 104 running hours, about every 10 days`."""
        by_the_clock = f", about every {self.duration(wall_clock)}" if wall_clock else ""
        return f"every {self.running(age)}{by_the_clock}"

    def moment(self, time: float) -> str:
        """`Tue 31 Mar 14:05`, rounded up to the minute; or `135 min` if the shop has no start."""
        date = text.date(self.dates, time, "%a %d %b %H:%M")
        return date or f"{text.roughly(time, 6)} {printable(self.time_unit)}"

    def when(self, time: Estimate) -> str:
        """`Tue 31 Mar 14:05 ± 20 minutes`."""
        half = 0.0 if time.low is None or time.high is None else (time.high - time.low) / 2
        return self.moment(time.mean) + f" ± {self.duration(half)}" * (half > text.NOISE * abs(time.mean))

    def _counted(self, time: float, units: tuple[str, ...], digits: int, kind: str) -> str:
        seconds = seconds_in(self.time_unit)
        if seconds is None or not time or not math.isfinite(time):
            return f"{text.roughly(time, 3)} {printable(self.time_unit)}{' of running' * bool(kind)}"
        unit = next(unit for unit in units if abs(time) * seconds >= math.prod(_UNITS[unit]))
        count = text.roughly(time * seconds / _UNITS[unit][0], digits)
        return f"{count} {kind}{unit}{'s' * (count != '1')}"


def _scaled(figure: Figure, factor: float) -> Figure:
    return figure.scaled(factor) if isinstance(figure, Estimate) else figure * factor
