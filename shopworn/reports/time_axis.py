"""The shop's time along a figure's x axis: dates where the shop has a start."""

import math
from collections.abc import Iterable
from datetime import datetime, timedelta

from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, Locator

from scenarios.dates import Dates, dates_of
from scenarios.shop import Scenario
from shopworn.reports.style import label

CLOSED_COLOUR = "#E6E6E6"
TICKS_PER_INCH = 1.3
# The steps between ticks, in seconds.
STEPS = (1, 10, 60, 300, 900, 1800, *(3600 * n for n in (1, 2, 3, 6, 12)), *(86400 * n for n in (1, 2, 4, 7, 28, 91)))


def time_axis(axes: Iterable[Axes], scenario: Scenario, title: str = "Time") -> str:
    """Put dates on the axes if the shop has them, and return the axis' label. The data stay in the shop's time."""
    if (dates := dates_of(scenario)) is None:
        return f"{title} ({label(scenario.time_unit)})"
    for ax in axes:
        ax.xaxis.set_major_locator(_RoundDates(dates, ax))
        ax.xaxis.set_major_formatter(_ShortDates(dates))
    return f"{title}, from {dates.date(0.0):%a %d %b %Y, %H:%M}"


class _RoundDates(Locator):
    """Ticks at round local times, counted from midnight of a Monday."""

    def __init__(self, dates: Dates, ax: Axes) -> None:
        self.dates, self.ax = dates, ax

    def __call__(self) -> list[float]:
        low, high = sorted(self.ax.get_xlim())
        wanted = (high - low) * self.dates.seconds / max(2.0, TICKS_PER_INCH * self.ax.bbox.width / self.ax.figure.dpi)
        seconds = next((step for step in STEPS if step >= wanted), STEPS[-1] * math.ceil(wanted / STEPS[-1]))
        try:
            first, last = (self.dates.date(time).replace(tzinfo=None) for time in (low, high))
            monday, step = datetime(2001, 1, 1), timedelta(seconds=seconds)
            counts = range(math.ceil((first - monday) / step), math.floor((last - monday) / step) + 1)
            return [self.dates.time(monday + count * step) for count in counts]
        except OverflowError:
            return []


class _ShortDates(Formatter):
    def __init__(self, dates: Dates) -> None:
        self.dates = dates

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{self.dates.date(x):%a %d %b %H:%M}"

    def format_ticks(self, values: list[float]) -> list[str]:
        """A day is named once, and the time of day only if the ticks differ in it."""
        moments = [self.dates.date(value) for value in values]
        if not any(moment.hour or moment.minute or moment.second for moment in moments):
            return [f"{moment:%a}\n{moment.day} {moment:%b}" for moment in moments]
        clock = "%H:%M:%S" if any(moment.second for moment in moments) else "%H:%M"
        days = [None, *(moment.date() for moment in moments)]
        return [
            f"{moment:{clock}}" + f"\n{moment:%a} {moment.day} {moment:%b}" * (moment.date() != before)
            for moment, before in zip(moments, days, strict=False)
        ]
