"""The tables `calendars`, `shifts`, `closed` and `open`."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from scenarios.calendars import BUILT_IN
from scenarios.errors import Problem, suggest
from scenarios.formats.draft import Draft, Fields, some
from scenarios.formats.sheets.fields import with_saved_dates
from scenarios.formats.sheets.plant.days import read_days
from scenarios.formats.sheets.plant.shift_hours import read_hours, with_ends
from scenarios.formats.tables import Table
from scenarios.formats.tables.dates import is_date, is_whole_day, time_of_day_in
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.numerals import Unreadable
from scenarios.questions import Flag, answer, question

# The calendar of rows that name none, unless the shop has one.
SHOP = "shop"
_KEYS = ("calendar", "maintenance_calendar")


def read_calendars(
    tables: Mapping[str, Sequence[Table]], draft: Draft, unit: str, defaults: Mapping[str, Any]
) -> list[Problem]:
    """Put the calendars into the draft's settings. Returns a problem if it is unclear which is the shop's."""
    if tables.keys() & {"shifts", "closed", "open"}:
        draft.settings = {key: defaults[key] for key in _KEYS if key in defaults} | draft.settings
    calendars: dict[str, Fields] = dict(draft.settings.get("calendars", {}))
    for table in tables.get("calendars", ()):
        columns = {name: table.texts(name, required=False) for name in ("base", "time_zone")}
        periods = table.durations("period", unit, required=False)
        for index, name in enumerate(table.texts("calendar")):
            if name in calendars:
                table.complain(index, "calendar", f"{name} has more than one row", "Give each calendar one row")
            fields = {"period": periods[index]} | {key: column[index] for key, column in columns.items()}
            calendars[name or ""] = {key: value for key, value in fields.items() if value is not None}
    declared, owners = set(calendars), _Owners(calendars, draft)
    for table in tables.get("shifts", ()):
        _read_shifts(table, owners, unit)
    problems, shifted, holidays = _assign(calendars, declared, draft), set(calendars), []
    for kind in ("closed", "open"):
        for table in tables.get(kind, ()):
            for span, own in zip(_spans(table, unit), owners.of_rows(table), strict=True):
                holidays += [span] * (kind == "closed" and not own)
                for name in own or ([] if kind == "closed" else [owners.shop()]):
                    calendars[name].setdefault(kind, []).append(span)
    if "shifts" in tables:
        for name in sorted(set(calendars) - shifted - _used(calendars, draft)):
            problems.append(Problem("", f"there is no calendar {name!r} to close or open", suggest(name, shifted)))
    else:
        problems += _assign(calendars, shifted, draft)
    if holidays:
        owners.shop()
    owners.settle()
    for calendar in (
        calendar for calendar in calendars.values() if holidays and calendar.get("base") in (None, BUILT_IN)
    ):
        calendar["closed"] = [*calendar.get("closed", ()), *holidays]
    if calendars:
        draft.settings["calendars"] = calendars
    return problems


class _Owners:
    """Whose calendar a row is for: the one that it names, a machine's own, or the shop's."""

    def __init__(self, calendars: dict[str, Fields], draft: Draft) -> None:
        self.calendars, self._draft = calendars, draft
        self._bases: dict[str, str | None] = {}

    def of_rows(self, table: Table) -> list[list[str]]:
        draft, found = self._draft, list[list[str]]()
        machines = {machine.id: machine for machine in draft.machines}
        named = table.ids("machine", [*machines, *draft.centres], "machine", required=False)
        for name, machine in zip(table.texts("calendar", required=False), named, strict=True):
            if name and name not in self.calendars:
                name = Names({*self.calendars, *filter(None, _used(self.calendars, draft))}).find(name) or name
            members = (
                [machines[id] for id in draft.centres.get(machine, [machine]) if id in machines] if machine else []
            )
            for member in members:
                if not name:
                    self._bases.setdefault(f"{member.id} alone", member.fields.get("calendar"))
                member.fields["calendar"] = name or f"{member.id} alone"
            found.append([name] if name else [member.fields["calendar"] for member in members])
            for each in found[-1]:
                self.calendars.setdefault(each, {})
        return found

    def shop(self) -> str:
        if self._draft.settings.get("calendar") in (None, BUILT_IN):
            self._draft.settings["calendar"] = SHOP
        self.calendars.setdefault(name := self._draft.settings["calendar"], {})
        return str(name)

    def settle(self) -> None:
        """A machine with spans of its own, but no shifts, otherwise works as it would without them."""
        for name, base in self._bases.items():
            if "weekly" not in self.calendars[name] and (base := base or self._draft.settings.get("calendar")):
                self.calendars[name]["base"] = base


def _used(calendars: Mapping[str, Fields], draft: Draft) -> set[Any]:
    owners = (draft.settings, *(machine.fields for machine in draft.machines))
    return {fields.get(key) for fields in owners for key in _KEYS} | {each.get("base") for each in calendars.values()}


def _assign(calendars: Mapping[str, Fields], declared: set[str], draft: Draft) -> list[Problem]:
    """Shifts that nothing refers to must not be lost."""
    used = _used(calendars, draft)
    if not (spare := [name for name in calendars if name not in used | declared]):
        return []
    if "calendar" in draft.settings or all("calendar" in machine.fields for machine in draft.machines):
        draft.notes.append(f"No machine works by the calendar {some(spare)}.")
    elif len(spare) == 1:
        draft.settings["calendar"] = spare[0]
        draft.notes.append(f"A machine that names no calendar works by {spare[0]}.")
    else:
        answers = (answer(f"if all work by {name}", Flag("--default", f"calendar={name}")) for name in spare[:3])
        otherwise = "Otherwise give the machines a column calendar"
        return [question("", f"nothing says who works by the calendars {some(spare)}", *answers, otherwise=otherwise)]
    return []


def _read_shifts(table: Table, owners: _Owners, unit: str) -> None:
    table = with_ends(table)
    calendars = [[owners.calendars[name] for name in own or [owners.shop()]] for own in owners.of_rows(table)]
    for index, own in enumerate(calendars):
        for calendar in (calendar for calendar in own if "period" in calendar):
            window = [table.only([index]).durations(end, unit)[0] for end in ("from", "to")]
            calendar.setdefault("windows", []).append(window)
    rows = [index for index, own in enumerate(calendars) if any("period" not in calendar for calendar in own)]
    weekly = table.only(rows)
    for index, days, hours in zip(rows, read_days(weekly, "days"), read_hours(weekly), strict=True):
        for calendar in (calendar for calendar in calendars[index] if "period" not in calendar):
            shifts = calendar.setdefault("weekly", [])
            shifts += [{"days": days, "from": hours[0], "to": hours[1]}] if isinstance(hours, tuple) else []


def _spans(table: Table, unit: str) -> list[list[Any]]:
    """A date alone is that whole day, also as the end of a span."""
    table = with_saved_dates(table, "from", "to")
    spans = []
    for index in range(len(table)):
        row = table.only([index])
        first, last = row.cells("from")[0], row.cells("to")[0]
        if not row.is_blank("date") and not is_date(first):
            spans.append(_on_a_day(row))
        elif not is_date(first):
            spans.append([row.durations("from", unit)[0], _moment(row, "to", unit)])
        elif row.is_blank("to") and is_whole_day(first):
            spans.append([start := row.moments("from")[0], _next_day(start)])
        else:
            # A spreadsheet cannot tell midnight from a date alone, so there the start decides.
            whole = is_date(last) and is_whole_day(last) and (isinstance(last, str) or is_whole_day(first))
            end = _moment(row, "to", unit)
            spans.append([row.moments("from")[0], _next_day(end) if whole else end])
    return spans


def _moment(row: Table, name: str, unit: str) -> Any:
    return (row.moments(name) if row.holds_dates(name) else row.durations(name, unit))[0]


def _on_a_day(row: Table) -> list[Any]:
    day = row.moments("date")[0]
    if row.is_blank("from") and (row.is_blank("to") or row.holds_dates("to")):
        return [day, _next_day(row.moments("to", required=False)[0] or day)]

    def on_that_day(cell: Any) -> datetime:
        if day is None:
            raise Unreadable("its row has no date", "Give one")
        return day + time_of_day_in(cell)

    start, end = (row.parsed(name, on_that_day)[0] for name in ("from", "to"))
    return [start, _next_day(end) if start and end and end <= start else end]


def _next_day(moment: datetime | None) -> datetime | None:
    return moment and min(moment, datetime.max.replace(tzinfo=moment.tzinfo) - timedelta(days=1)) + timedelta(days=1)
