"""Between dates and the shop's time, which counts real time elapsed since `Scenario.start`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, cached_property
from importlib.resources import files
from zoneinfo import ZoneInfo

from scenarios.shop import Scenario
from scenarios.units import seconds_in


class _PackagedZone(ZoneInfo):
    def __reduce__(self) -> tuple[Callable[[str], ZoneInfo], tuple[str]]:
        return zone_named, (self.key,)


@cache
def zone_names() -> frozenset[str]:
    return frozenset(files("tzdata").joinpath("zones").read_text(encoding="utf-8").split())


@cache
def zone_named(name: str) -> ZoneInfo:
    """From the package `tzdata`, since the computer's own zones may be of another year. Raises `KeyError`."""
    # Some computers find their own zones in any letter case.
    key = {known.casefold(): known for known in zone_names()}[name.casefold()]
    with files("tzdata").joinpath("zoneinfo", *key.split("/")).open("rb") as file:
        return _PackagedZone.from_file(file, key)


@dataclass(frozen=True)
class Dates:
    """A date with no offset of its own is local: in `zone_name` if there is one, else at the offset of `start`."""

    start: datetime
    seconds: float  # in one unit of the shop's time
    zone_name: str | None = None
    offset: timedelta | None = field(init=False)  # Equal starts can differ in it, and then so do local dates.

    def __post_init__(self) -> None:
        object.__setattr__(self, "offset", self.start.utcoffset())

    @cached_property
    def zone(self) -> tzinfo:
        return zone_named(self.zone_name) if self.zone_name else timezone(self.offset or timedelta())

    @cached_property
    def _origin(self) -> datetime:
        return self._in_utc(self.start)

    def _in_utc(self, moment: datetime) -> datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.zone)).astimezone(UTC)

    def in_zone(self, name: str) -> "Dates":
        """The same time 0, on another clock."""
        return Dates(self._origin, self.seconds, name)

    def time(self, moment: datetime) -> float:
        return (self._in_utc(moment) - self._origin).total_seconds() / self.seconds

    def times(self, moment: datetime) -> tuple[float, ...]:
        """Each time at which the clock shows `moment`: none if it is skipped, and two in the hour that repeats."""
        first, second = (self.time(moment.replace(fold=fold)) for fold in (0, 1))
        if moment.tzinfo or first == second:
            return (self.time(moment),)
        return (first, second) if first < second else ()

    def date(self, time: float) -> datetime:
        """The local date and time, with its offset only if `start` has one. Raises `OverflowError` past 9999."""
        moment = (self._origin + timedelta(seconds=round(time * self.seconds, 3))).astimezone(self.zone)
        return moment if self.start.tzinfo else moment.replace(tzinfo=None)


def dates_of(scenario: Scenario) -> Dates | None:
    """None unless the shop has a `start`, and a unit that a clock measures. With no time zone of its own, it has
    that of the first calendar that names one.
    """
    seconds = seconds_in(scenario.time_unit)
    zones = (scenario.time_zone, *(calendar.time_zone for calendar in scenario.calendars.values()))
    return Dates(scenario.start, seconds, next(filter(None, zones), None)) if scenario.start and seconds else None
