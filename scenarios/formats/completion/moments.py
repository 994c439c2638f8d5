"""Dates among a draft's fields, as the shop's time."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from scenarios.dates import zone_names
from scenarios.errors import Problem
from scenarios.formats.draft import Draft, Entry, programme_rows, some
from scenarios.formats.schema import demand_orders
from scenarios.formats.tables.dates import (
    START_MEND,
    as_moment,
    elapsed,
    is_date,
    is_whole_day,
    start_day,
    time_of_day_in,
)
from scenarios.formats.tables.numerals import Unreadable
from scenarios.questions import Flag, answer, question
from scenarios.units import seconds_in

_NOTES = {
    "whole day": "A due date with no time of day is taken as 00:00, when that day begins: {}. For the end of the day, "
    "add the setting due_time = 24:00, or pass --default due_time=24:00.",
    "due": "Already late at time 0: {}.",
    "release": "A release before the shop's start is taken as time 0: {}.",
    "known": "A job that is known before the shop's start is known at time 0: {}.",
    "first": "Orders that begin before the shop's start begin at time 0: {}.",
    "task": "A task that is overdue at the shop's start is due at time 0: row {} of the programme.",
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
        ("programme row", [Entry(str(n), row) for n, row in enumerate(programme_rows(draft), 1)], "first"),
    ]
    if start is None:
        _without_first_dates(draft)
        yield from _ask_for_start(fields)
    elif not draft.native and isinstance(zone, str):
        yield from _unclear_on_the_clock(draft, start, unit, zone)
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
                    noted["task" if noun == "programme row" else name].append(entry.id)
                entry.fields[name] = time if name == "due" else max(time, 0.0)
            except Unreadable as error:
                entry.fields[name] = float(name == "horizon")
                if error.args[1] != START_MEND:
                    yield Problem(entry.place(noun, name), *error.args)
    draft.notes += [_NOTES[name].format(some(ids)) for name, ids in noted.items() if ids]


def _without_first_dates(draft: Draft) -> None:
    if dated := [row for row in programme_rows(draft) if is_date(row.get("first"))]:
        for row in dated:
            del row["first"]
        draft.notes.append(
            "The shop has no start, so the programme's first dates are not used, and each task is first due after "
            "one interval. To use them, give --default start=DATE."
        )


def _ask_for_start(fields: Sequence[tuple[str, Sequence[Entry], str]]) -> Iterator[Problem]:
    """The day to propose is that on which the first job or machine is ready, or else today if no date is past."""
    dated = [
        (entry, noun, name) for noun, entries, name in fields for entry in entries if is_date(entry.fields.get(name))
    ]
    days = [(day, name) for entry, _, name in dated if (day := start_day({"start": entry.fields[name]}))]
    beginnings = [day for day, name in days if name not in ("due", *_SPAN)]
    day = min(beginnings, default=date.today())
    then = answer(f"If it is {day.day} {day:%B %Y}", Flag("--default", f"start={day}T00:00"))
    answers = [then] if beginnings or all(other >= day for other, _ in days) else []
    otherwise = (
        f"{'Otherwise give' if answers else 'Give'} its date with --default start=DATE, or set `start` in the shop"
    )
    for entry, noun, name in dated:
        cause = "it is a date, but the shop does not say when its time 0 is"
        yield question(entry.place(noun, name), cause, *answers, otherwise=otherwise)


def _unclear_on_the_clock(draft: Draft, start: datetime | None, unit: str, zone: str) -> Iterator[Problem]:
    """The start, and closed or open spans, at times that the clock skips or shows twice."""
    moments = [("start", start, zone)]
    calendars = draft.settings.get("calendars")
    for name, calendar in calendars.items() if isinstance(calendars, dict) else ():
        spans = (span for kind in ("closed", "open") for span in calendar.get(kind, ()) if isinstance(span, list))
        moments += [(f"calendar {name}", each, calendar.get("time_zone", zone)) for span in spans for each in span]
    for place, moment, own in moments:
        # Where clocks change at midnight, a day still begins.
        if isinstance(moment, datetime) and not is_whole_day(moment) and own in zone_names() and seconds_in(unit):
            try:
                elapsed(moment, start, unit, own)
            except Unreadable as error:
                yield Problem(place, *error.args)
