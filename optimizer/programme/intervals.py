"""The intervals that a plant can follow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from scenarios.equipment import Task
from scenarios.units import seconds_in

Clock = Literal["age", "calendar"]

HOUR, DAY, WEEK = 3600.0, 86400.0, 604800.0
# From the roundest to the finest. Each step is taken times any power of ten.
DECIMALS = (
    (10, 15, 20, 25, 30, 40, 50, 60, 80),
    (10, 12, 14, 15, 16, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90),
    tuple(range(10, 100)),
)
YEARS = range(3, 101)
WEEKS = (
    (1, 2, 4, 8, 13, 26, 39, 52, 78, 104, *(52 * years for years in YEARS)),
    (1, 2, 3, 4, 5, 6, 8, 10, 13, 17, 21, 26, 30, 35, 39, 45, 52, 65, 78, 91, *range(104, 52 * YEARS[-1], 26)),
    tuple(range(1, 52 * YEARS[-1])),
)
LEVELS = range(len(DECIMALS))
# By the calendar, an interval of at least so many weeks is in weeks, and else of so many days in days.
FEWEST_WEEKS, FEWEST_DAYS = 3, 3


@dataclass(frozen=True)
class Intervals:
    """Round ones, or only the user's `allowed`. Tasks by the calendar all count from `anchor`, so that they meet."""

    time_unit: str
    allowed: tuple[tuple[Clock, float], ...] = ()
    anchor: float = 0.0
    now: float = 0.0

    @property
    def clocks(self) -> list[Clock]:
        return list(dict.fromkeys(clock for clock, _ in self.allowed)) or ["age", "calendar"]

    def allows(self, row: Task) -> bool:
        listed = (clock == row.clock and math.isclose(every, row.every) for clock, every in self.allowed)
        return not self.allowed or row.locked or row.is_sensor or any(listed)

    def at(self, row: Task, every: float) -> Task:
        """The row with another interval."""
        every = float(f"{every:.12g}")
        if every == row.every and (row.clock == "age" or row.first is not None):
            return row
        first = self.now + ((self.anchor - self.now) % every or every)
        return replace(row, every=every, first=first if row.clock == "calendar" else None)

    def around(self, row: Task, level: int) -> list[float]:
        """The intervals of that level next to the row's, the nearest first. One of them may be its own."""
        steps = self._steps(row, level)
        below = [every for every in steps if every <= row.every * (1 + 1e-9)][-1:]
        above = [every for every in steps if every > row.every * (1 + 1e-9)][:1]
        return sorted(below + above, key=lambda every: abs(math.log(every / row.every)))

    def neighbours(self, row: Task, level: int) -> list[float]:
        """The next shorter and the next longer."""
        steps = [every for every in self._steps(row, level) if not math.isclose(every, row.every)]
        return [each for each in steps if each < row.every][-1:] + [each for each in steps if each > row.every][:1]

    def _steps(self, row: Task, level: int) -> Sequence[float]:
        if self.allowed:
            return sorted(every for clock, every in self.allowed if clock == row.clock)
        unit, seconds = 1.0, seconds_in(self.time_unit)
        if seconds and row.clock == "calendar" and row.every * seconds >= FEWEST_WEEKS * WEEK:
            return [weeks * WEEK / seconds for weeks in WEEKS[level]]
        if seconds and row.clock == "calendar" and row.every * seconds >= FEWEST_DAYS * DAY:
            days = (1, 7, 14, 21, 28) if level < LEVELS[-1] else range(1, 29)
            return [day * DAY / seconds for day in days]
        if seconds and seconds < HOUR <= row.every * seconds:
            unit = HOUR / seconds
        power = math.floor(math.log10(row.every / unit))
        return [unit * step * 10.0**own for own in range(power - 2, power + 1) for step in DECIMALS[level]]
