"""Shift hours, working days and efficiency, as columns beside the machines."""

from collections.abc import Sequence
from datetime import timedelta

from scenarios import clock
from scenarios.calendars import DAYS, CalendarError, weekdays
from scenarios.formats.draft import Draft, Fields, some
from scenarios.formats.sheets.plant.days import read_days
from scenarios.formats.sheets.plant.shift_hours import read_hours, with_ends
from scenarios.formats.tables import Table
from scenarios.formats.tables.dates import time_of_day_in
from scenarios.formats.tables.durations import unit_in
from scenarios.formats.tables.header import words_of
from scenarios.formats.tables.numerals import Unreadable, readings
from scenarios.formats.tables.reading import left_out, read_as
from scenarios.questions import answer
from scenarios.units import seconds_in

WEEK = timedelta(days=7)
_ALL_DAY = ("00:00", "24:00")
_USUAL_DAYS, _USUAL_START = "Mon-Fri", "06:00"
# No machine works at more than this multiple of its standard, so a column with a larger value is in per cent.
_MOST_EFFICIENT = 3.0


def read_machine_hours(tables: Sequence[Table], draft: Draft, unit: str, dated: bool) -> None:
    """Gives each machine with hours a calendar. `dated` says whether the shop has a start."""
    shifts: dict[str, Fields] = {}
    for table in tables:
        for index, (name, shift) in enumerate(zip(table.texts("machine"), _shifts(table), strict=True)):
            for machine in draft.machines_called(name) if shift else ():
                if "calendar" in machine.fields:
                    table.complain(index, "calendar", f"{name} has both a calendar and hours of its own", "Keep one")
                machine.fields["calendar"] = title = f"{'; '.join(shift['days'])} {shift['from']}-{shift['to']}"
                shifts[title] = shift
    if shifts and not dated and (seconds := seconds_in(unit)):
        calendars = _undated(shifts, timedelta(seconds=seconds), draft)
    else:
        calendars = {title: {"weekly": [shift]} for title, shift in shifts.items()}
    if calendars:
        draft.settings["calendars"] = draft.settings.get("calendars", {}) | calendars


def _shifts(table: Table) -> list[Fields]:
    """For each row its shift, which is empty if it gives none."""
    if (lengths := table.preview("shift_hours")) and all(readings(text) or unit_in(text) for text in lengths):
        table = table.renamed({"hours_per_day": "shift_hours"}).with_cells({"shift_hours": [""] * len(table)})
    own = {"from": table.cells("shift_start"), "to": table.cells("shift_end")}
    if not table.is_blank("shift_hours"):
        own = {"hours": table.cells("shift_hours")}
    # The columns keep their headers in messages.
    ends = with_ends(table.with_cells(own).renamed({"from": "shift_start", "to": "shift_end", "hours": "shift_hours"}))
    days = read_days(table, "working_days", required=False)
    if not table.is_blank("hours_per_day") and ends.is_blank("to"):
        ends, days = _from_daily_hours(ends, days)
    elif table.preview("shifts_per_day") - {"1"}:
        mend = "Give the start of the first shift and the end of the last, and take this column out"
        table.complain(None, "shifts_per_day", "it does not say when those shifts are worked", mend)
    timed = [i for i in range(len(table)) if not all(ends.only([i]).is_blank(end) for end in ("from", "to"))]
    hours = dict(zip(timed, read_hours(ends.only(timed)), strict=True))
    if timed and not any(days) and not table.problems:
        days = [_days_worked(table, "shift_hours" if "hours" in own else "shift_start")] * len(table)
    shifts: list[Fields] = []
    for index, own_days in enumerate(days):
        span = hours.get(index, _ALL_DAY)
        if span == "closed" or (index in hours and not own_days and not table.problems):
            table.complain(index, "working_days", "the machine would never work", "Give its days and hours")
        shifts.append({"days": own_days, "from": span[0], "to": span[1]} if own_days and span else {})
    return shifts


def _days_worked(table: Table, column: str) -> list[str] | None:
    title = table.title(column)
    if days := table.reading.meaning(title, _are_days):
        return [days]
    answers = (answer(f"if they are {days}", read_as(title, days)) for days in (_USUAL_DAYS, "Mon-Sun"))
    otherwise = "Or add a column working_days"
    table.ask(None, column, "nothing says on which days these hours are worked", *answers, otherwise=otherwise)
    return None


def _from_daily_hours(table: Table, days: list[list[str] | None]) -> tuple[Table, list[list[str] | None]]:
    """The shifts of machines that say only how many hours a day they work. The user says when those begin."""
    title, lengths = table.title("hours_per_day"), table.durations("hours_per_day", "h", required=False, remark="")
    counts = table.numbers("shifts_per_day", required=False)
    if "day" not in words_of(title) and "daily" not in words_of(title):
        lengths = [length and length * (count or 1) for length, count in zip(lengths, counts, strict=True)]
    starts = table.cells("from")
    if table.is_blank("from"):
        meaning = table.reading.meaning(title, _is_days_and_time)
        if meaning is None:
            usual = answer(
                "if they are worked from then on those days", read_as(title, f"{_USUAL_DAYS} {_USUAL_START}")
            )
            without = answer("if the result means something without it", left_out(title))
            table.ask(None, "hours_per_day", "it does not say when those hours are worked", usual, without)
            return table, days
        week, _, opens = meaning.rpartition(" ")
        starts = [opens if length else "" for length in lengths]
        days = [own or ([week] if length else None) for own, length in zip(days, lengths, strict=True)]
    ends = [""] * len(table)
    times = table.with_cells({"from": starts}).parsed("from", time_of_day_in, required=False)
    for index, (start, length) in enumerate(zip(times, lengths, strict=True)):
        if length is not None and not 0 < length <= 24:
            table.complain(index, "hours_per_day", f"{length:g} is not a number of hours in a day", "Give 1 to 24")
        elif length is not None and start is not None:
            ends[index] = _unmistakable((start + timedelta(hours=length)) % clock.DAY)
    return table.with_cells({"from": starts, "to": ends}), days


def _unmistakable(time: timedelta) -> str:
    return clock.written(time) + " am" * (time < timedelta(hours=12))


def _are_days(text: str) -> bool:
    try:
        return bool(weekdays([text]))
    except CalendarError:
        return False


def _is_days_and_time(text: str) -> bool:
    days, _, start = text.rpartition(" ")
    try:
        return _are_days(days) and time_of_day_in(start) < clock.DAY
    except Unreadable:
        return False


def _undated(shifts: dict[str, Fields], unit: timedelta, draft: Draft) -> dict[str, Fields]:
    """Calendars that repeat each week from time 0, which is when the week's first shift begins."""
    spans: dict[str, list[tuple[timedelta, timedelta]]] = {}
    for title, shift in shifts.items():
        opens, closes = time_of_day_in(shift["from"]), time_of_day_in(shift["to"])
        length = (closes - opens) % clock.DAY or clock.DAY
        spans[title] = [(timedelta(days=day) + opens, length) for day in weekdays(shift["days"])]
    zero = min(opens for own in spans.values() for opens, _ in own)
    day = DAYS[zero.days % 7].title()
    draft.notes.append(
        f"The shop has no start, so time 0 is taken as a {day} at {clock.written(zero % clock.DAY)}, when the week's "
        "first shift begins. To use dates, give --default start=DATE."
    )
    return {
        title: {
            "period": WEEK / unit,
            "windows": [[(at - zero) / unit, (at - zero + length) / unit] for at, length in own],
        }
        for title, own in spans.items()
    }


def apply_efficiencies(tables: Sequence[Table], draft: Draft) -> None:
    """Divides the time of each operation by its machine's efficiency."""
    shares: dict[str, float] = {}
    for table in (table for table in tables if not table.is_blank("efficiency")):
        for name, share in zip(table.texts("machine"), _efficiencies(table), strict=True):
            shares |= {machine.id: share for machine in draft.machines_called(name) if share and share != 1}
    for operation in (operation for job in draft.jobs for operation in job.operations if shares):
        operation.times = {id: time and time / shares.get(id, 1.0) for id, time in operation.times.items()}
    if shares:
        listed = some([f"{id} {100 * share:.4g} %" for id, share in shares.items()])
        draft.notes.append(f"The times of operations, but not of setups, are divided by the efficiency: {listed}.")


def _efficiencies(table: Table) -> list[float | None]:
    values, cells = table.numbers("efficiency", required=False), table.cells("efficiency")
    bare = [value for value, cell in zip(values, cells, strict=True) if value and "%" not in str(cell)]
    in_per_cent = any(value > _MOST_EFFICIENT for value in bare)
    shares = [v and (v / 100 if in_per_cent and "%" not in str(c) else v) for v, c in zip(values, cells, strict=True)]
    for index, share in enumerate(shares):
        if share is not None and not _MOST_EFFICIENT / 100 < share <= _MOST_EFFICIENT:
            mend = "Write all of the column like 85, or all like 0.85"
            table.complain(index, "efficiency", f"{100 * share:g} % cannot be an efficiency", mend)
            shares[index] = None
    return shares
