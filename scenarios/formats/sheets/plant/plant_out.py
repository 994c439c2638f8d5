"""Calendars and changeovers as tables."""

from datetime import datetime, time, timedelta
from typing import Any

from scenarios.formats.draft import Fields
from scenarios.shop import Scenario
from scenarios.values import Moment


def calendar_records(scenario: Scenario) -> dict[str, list[Fields]]:
    records: dict[str, list[Fields]] = {"calendars": [], "shifts": [], "closed": [], "open": []}
    for name, calendar in scenario.calendars.items():
        own = {"calendar": name}
        records["calendars"].append(own | {key: getattr(calendar, key) for key in ("base", "period", "time_zone")})
        records["shifts"] += [
            own | {"days": "; ".join(s.days), "from": s.from_, "to": s.to} for s in calendar.weekly or ()
        ]
        records["shifts"] += [{**own, "from": opens, "to": closes} for opens, closes in calendar.windows]
        for kind in ("closed", "open"):
            records[kind] += [own | _span(*span) for span in getattr(calendar, kind)]
    return records


def changeover_tables(scenario: Scenario) -> tuple[list[Fields], dict[str, list[list[Any]]]]:
    """A record for each row, and by title the matrices that they name."""
    records, matrices = [], dict[str, list[list[Any]]]()
    for number, row in enumerate(scenario.changeovers, 1):
        record = {"machine": row.machine, "from": row.from_, "to": row.to, "time": row.time, "cost": row.cost}
        for noun, cells in (("time", row.times), ("cost", row.costs)):
            if cells:
                record[f"{noun}_matrix"] = title = f"changeover {noun}s {number}"
                lines = ([family, *line] for family, line in zip(row.families, cells, strict=True))
                matrices[title] = [["from \\ to", *row.families], *lines]
        records.append(record)
    return records, matrices


def _span(start: Moment, end: Moment) -> Fields:
    """Whole days are written as their first and last. Other dates are text, so that midnight stays a time."""
    if isinstance(start, datetime) and isinstance(end, datetime) and start.timetz() == end.timetz() == time():
        return {"from": start.date(), "to": (end - timedelta(days=1)).date()}
    return {name: str(each) if isinstance(each, datetime) else each for name, each in (("from", start), ("to", end))}
