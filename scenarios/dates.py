"""Between dates and the shop's time, which counts real time elapsed since `Scenario.start`."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

from scenarios.shop import Scenario
from scenarios.units import seconds_in


@dataclass(frozen=True)
class Dates:
    """A date with no offset of its own is local: in `zone_name` if there is one, else at the offset of `start`."""

    start: datetime
    seconds: float  # in one unit of the shop's time
    zone_name: str | None = None

    @cached_property
    def zone(self) -> tzinfo:
        return ZoneInfo(self.zone_name) if self.zone_name else timezone(self.start.utcoffset() or timedelta())

    @cached_property
    def _origin(self) -> datetime:
        return self._in_utc(self.start)

    def _in_utc(self, moment: datetime) -> datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.zone)).astimezone(UTC)

    def time(self, moment: datetime) -> float:
        return (self._in_utc(moment) - self._origin).total_seconds() / self.seconds

    def date(self, time: float) -> datetime:
        """The local date and time, with its offset only if `start` has one. Raises `OverflowError` past 9999."""
        moment = (self._origin + timedelta(seconds=round(time * self.seconds, 3))).astimezone(self.zone)
        return moment if self.start.tzinfo else moment.replace(tzinfo=None)


def dates_of(scenario: Scenario) -> Dates | None:
    """None unless the shop has a `start`, and a unit that a clock measures."""
    seconds = seconds_in(scenario.time_unit)
    return Dates(scenario.start, seconds, scenario.time_zone) if scenario.start and seconds else None
