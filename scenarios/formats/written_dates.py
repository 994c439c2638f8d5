"""The shop's times as the dates that files hold: to the second, and with an offset only where one is needed."""

from collections.abc import Sequence
from datetime import datetime, timezone

from scenarios.dates import Dates, dates_of
from scenarios.shop import Scenario

# A spreadsheet cannot hold an earlier date.
FIRST_YEAR = 1901


def written_date(dates: Dates | None, time: float) -> datetime | None:
    """The local date, with its offset if the clock shows that time twice. None if there is no such date."""
    if dates is None:
        return None
    try:
        moment = dates.date(round(time * dates.seconds) / dates.seconds).replace(tzinfo=dates.zone)
    except OverflowError:
        return None
    if moment.year < FIRST_YEAR:
        return None
    is_repeated = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
    return _with_offset(moment) if is_repeated else moment.replace(tzinfo=None)


def date_column(scenario: Scenario, times: Sequence[float]) -> list[datetime] | None:
    """Dates that read back as `times`, to the second: all with an offset, or none. None unless each has a date."""
    dates = dates_of(scenario)
    moments = [moment for time in times if (moment := written_date(dates, time))]
    if dates is None or len(moments) < len(times):
        return None
    has_only_offset = dates.start.tzinfo is not None and dates.zone_name is None
    if has_only_offset or any(moment.tzinfo for moment in moments):
        return [moment if moment.tzinfo else _with_offset(moment.replace(tzinfo=dates.zone)) for moment in moments]
    return moments


def date_cell(moment: datetime) -> datetime | str:
    """A spreadsheet's dates have no offset, so one that needs it is text."""
    return moment.isoformat(" ") if moment.tzinfo else moment


def _with_offset(moment: datetime) -> datetime:
    offset = moment.utcoffset()
    assert offset is not None
    return moment.replace(tzinfo=timezone(offset), fold=0)
