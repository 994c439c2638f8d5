"""The time by which a machine ages: that in which its calendar is open, less that in which it is down."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime

from scenarios.calendars import BUILT_IN, CalendarError, hours_of, maintenance_calendar, work_calendar
from scenarios.dates import dates_of
from scenarios.errors import InputError
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.remarks import loose, some
from scenarios.hours import Span
from scenarios.shop import Machine, Scenario
from scenarios.units import seconds_in
from scenarios.values import Moment

# From a time on the log's clock to the time that has counted up to it.
Meter = Callable[[float], float]


def merged(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, stop in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(stop, joined[-1][1])
        elif start < stop:
            joined.append((start, stop))
    return joined


def stopping(meter: Meter, down: Iterable[Span]) -> Meter:
    """`meter`, standing exactly still in each of the spans."""
    spans, readings, lost = merged(down), [], 0.0
    for start, stop in spans:
        readings.append(meter(start) - lost)
        lost += meter(stop) - meter(start)
    starts = [start for start, _ in spans]

    def read(time: float) -> float:
        if (index := bisect_right(starts, time) - 1) < 0:
            return meter(time)
        return readings[index] + max(0.0, meter(time) - meter(spans[index][1]))

    return read


class Calendars:
    """The open hours of a scenario, over the dates of a log. With no scenario or no dates, all time counts."""

    def __init__(self, log: Log, shop: Scenario | None) -> None:
        self._log, self._times = log, log.times
        self._shop = shop if shop and shop.calendars and log.times.dated and seconds_in(shop.time_unit) else None
        self._machines = {loose(machine.id): machine for machine in shop.machines} if shop else {}
        self._meters: dict[str, Meter] = {}
        self._used: dict[str, dict[str, None]] = {}  # the machines that age by each calendar

    def ageing(self, machine: str) -> Meter:
        if self._log.options.hours_per_day or (name := self._name(machine, work_calendar)) == BUILT_IN:
            return float
        self._used.setdefault(name, {})[machine] = None
        return self._meter(name)

    def fitters(self, machine: str) -> Meter:
        """Real time in which a repair or a PM goes on."""
        name = self._name(machine, maintenance_calendar)
        return (lambda time: time / self._times.share) if name == BUILT_IN else self._meter(name)

    def explain(self) -> bool:
        """Whether any machine ages by a calendar."""
        for name, machines in self._used.items():
            self._log.remarks.assumptions.append(
                f"The age of {some(machines)} counts only the open time of the scenario's calendar {name!r}, which "
                "is taken to have held all through the log."
            )
        failures = [
            (name, row) for name, rows in self._log.machines.items() for row in rows if row.meaning == "failure"
        ]
        step, closed = 60 * self._times.second, []
        for machine, row in failures if self._used and not self._times.whole_days else ():
            if (meter := self.ageing(machine))(row.start + step) == meter(row.start - step):
                closed.append(self._log.place(row.line))
        if closed:
            self._log.remarks.warnings.append(
                f"{len(closed):,} of {len(failures):,} failures came while the calendar was closed ({some(closed)}). "
                "If machines ran then, their ages and the scale are too short."
            )
        return bool(self._used)

    def _name(self, machine: str, calendar: Callable[[Scenario, Machine], str]) -> str:
        """A machine that the scenario lacks has the calendar that all its machines share, or else the shop's."""
        if (shop := self._shop) is None:
            return BUILT_IN
        if own := self._machines.get(loose(machine)):
            return calendar(shop, own)
        names = {calendar(shop, other) for other in shop.machines}
        plain = replace(shop.machines[0], calendar=None, maintenance_calendar=None)
        return names.pop() if len(names) == 1 else calendar(shop, plain)

    def _meter(self, name: str) -> Meter:
        if name not in self._meters:
            try:
                self._meters[name] = self._open_time(name)
            except (CalendarError, OverflowError):
                cause = f"the calendar {name!r} cannot be followed back over the log's dates"
                raise InputError.one("--into", cause, "Check the dates, or give --hours-per-day") from None
        return self._meters[name]

    def _open_time(self, name: str) -> Meter:
        shop, times, log = self._shop, self._times, self._log
        assert shop is not None
        if dates_of(shop) is None:
            hours = hours_of(shop, name)
            share = hours.open_per_period / hours.period if hours.period < math.inf else 1.0
            log.remarks.warnings.append(f"The scenario has no start, so the open time of {name!r} is spread evenly.")
            return lambda time: time * share / times.share
        first = min([*log.installed.values(), *(row.start for rows in log.machines.values() for row in rows)])
        shop = _from_before(shop, name, times.moment(first))
        dates, hours = dates_of(shop), hours_of(shop, name)
        assert dates is not None
        factor = dates.seconds * times.second / times.share
        # Rounding keeps the two ends of a closed span at one reading.
        return lambda time: round(hours.open_time(0.0, max(0.0, dates.time(times.moment(time)))), 5) * factor


def _from_before(shop: Scenario, name: str, first: datetime) -> Scenario:
    """The shop with its time 0 moved back to before `first`, and the calendar `name` on the same dates as it was."""
    dates, root = dates_of(shop), shop.calendars[name]
    assert dates is not None
    while root.base not in (None, BUILT_IN):
        root = shop.calendars[root.base or ""]
    step = root.period or 7 * 86400 / dates.seconds
    shift = step * max(0, math.ceil(-dates.time(first) / step) + 1)

    def moved(spans: tuple[tuple[Moment, Moment], ...]) -> tuple[tuple[Moment, Moment], ...]:
        def later(moment: Moment) -> Moment:
            return moment if isinstance(moment, datetime) else moment + shift

        return tuple((later(since), later(until)) for since, until in spans)

    calendars = {key: replace(c, closed=moved(c.closed), open=moved(c.open)) for key, c in shop.calendars.items()}
    return replace(shop, start=dates.date(-shift), calendars=calendars)
