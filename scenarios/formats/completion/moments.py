"""Dates among a draft's fields, as the shop's time."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from scenarios.errors import Problem
from scenarios.formats.draft import Draft, Entry, some
from scenarios.formats.schema import demand_orders
from scenarios.formats.tables.dates import as_moment, elapsed, is_whole_day, time_of_day_in
from scenarios.formats.tables.numerals import Unreadable

_NOTES = {
    "whole day": "A due date with no time of day is taken as 00:00, when that day begins: {}. For the end of the day, "
    "add the setting due_time = 24:00, or pass --default due_time=24:00.",
    "due": "Already late at time 0: {}.",
    "release": "A release before the shop's start is taken as time 0: {}.",
    "known": "A job that is known before the shop's start is known at time 0: {}.",
    "first": "Orders that begin before the shop's start begin at time 0: {}.",
    "ready": "A machine that is ready before the shop's start is ready at time 0: {}.",
}
_SPAN = ("horizon", "warm_up")


def resolve_dates(draft: Draft, unit: str, default_due_time: Any) -> Iterator[Problem]:
    """`due_time` is the time of day of a due date that has none."""
    own = None if draft.native else draft.settings.pop("due_time", None)
    due_time, start, offset = default_due_time if own in (None, "") else own, None, timedelta()
    try:
        offset = offset if due_time is None else time_of_day_in(due_time)
    except Unreadable as error:
        yield Problem("due_time", *error.args)
    try:
        if start := as_moment(draft.settings.get("start")):
            draft.settings["start"] = start
    except Unreadable as error:
        draft.settings["start"] = None
        yield Problem("start", *error.args)
    orders = [Entry(str(order.get("job")), order, draft.order_places) for order in demand_orders(draft.settings)]
    for name in ("due", "known", "first"):
        yield from _serial_days(orders if name == "first" else draft.jobs, name, start)
    zone = draft.settings.get("time_zone")
    noted: dict[str, list[str]] = {name: [] for name in _NOTES}
    demand = [Entry("", draft.settings["demand"], {key: f"demand, {key}" for key in _SPAN})] if orders else []
    fields: list[tuple[str, Sequence[Entry], str]] = [
        ("demand of", orders, "first"),
        *(("demand", demand, name) for name in _SPAN),
        ("job", draft.jobs, "known"),
        ("job", draft.jobs, "release"),
        ("job", draft.jobs, "due"),
        ("machine", draft.machines, "ready"),
    ]
    for noun, entries, name in fields:
        for entry in entries:
            try:
                if not (moment := as_moment(value := entry.fields.get(name))):
                    continue
                if name == "due" and not isinstance(value, datetime) and is_whole_day(value):
                    noted["whole day"] += [entry.id] * (due_time is None)
                    moment = min(moment, datetime.max - offset) + offset
                time = elapsed(moment, start, unit, zone if isinstance(zone, str) else None)
                if time < 0 and name in _SPAN:
                    raise Unreadable(f"{moment} is before the shop's start", "Check both dates")
                if time < 0:
                    noted[name].append(entry.id)
                entry.fields[name] = time if name == "due" else max(time, 0.0)
            except Unreadable as error:
                entry.fields[name] = float(name == "horizon")
                yield Problem(entry.place(noun, name), *error.args)
    draft.notes += [_NOTES[name].format(some(ids)) for name, ids in noted.items() if ids]


def _serial_days(entries: Sequence[Entry], name: str, start: datetime | None) -> Iterator[Problem]:
    """Times in a table that all lie within a year of the start, if read as a spreadsheet counts days."""
    own = [entry for entry in entries if isinstance(entry.fields.get(name), float) and name in entry.places]
    if start and own and not (place := own[0].places[name]).endswith(")"):
        times, today = [entry.fields[name] for entry in own], (start.date() - date(1899, 12, 30)).days
        as_dates = name != "due" or "dat" in place.rpartition("column")[2].casefold() or any(t % 1 for t in times)
        if as_dates and all(abs(time - today) < 366 for time in times):
            mend = f"Format the column as dates and save it again, or put the unit in its header, as in {name} (min)"
            yield Problem(place, "these seem to be dates that a spreadsheet saved as numbers", mend)
