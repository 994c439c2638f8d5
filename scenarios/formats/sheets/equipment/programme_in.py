"""The table `programme`: our own rows, or the task list of a maintenance system."""

import re
from datetime import date, datetime, timedelta
from typing import Any

from scenarios.errors import suggest
from scenarios.formats.draft import Draft, Entry, Fields, components_in
from scenarios.formats.sheets.equipment.components_in import filled_fields, machines_of_rows
from scenarios.formats.sheets.equipment.intervals import Interval, read_intervals
from scenarios.formats.sheets.equipment.task_lists import settle_restores
from scenarios.formats.sheets.fields import read_times, with_saved_dates
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded, words_of
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.reading import left_out
from scenarios.formats.vocabulary import equipment as words
from scenarios.questions import answer
from scenarios.units import seconds_in

_KINDS = {folded(word): kind for kind, names in words.TASKS.items() for word in names}
_CLOCKS = {folded(word): clock for clock, names in words.CLOCKS.items() for word in names}
_LOOKING = re.compile("|".join(words.LOOKING))


def read_programme(table: Table, draft: Draft, unit: str) -> list[Fields]:
    """Its rows, with one for each machine that a row names. A `first` may still be a date."""
    intervals = read_intervals(table, "every", unit)
    clocks = table.parsed("clock", _clock, required=False)
    columns = (
        machines_of_rows(table, draft),
        filled_fields(table, "programme", unit),
        _firsts(table, intervals, unit),
        *(table.texts(name, required=False) for name in ("component", "task", "kind", "name")),
    )
    rows, in_own_words, has_components = [], [], any(map(components_in, draft.machines))
    for index, (machines, fields, first, component, task, kind, name) in enumerate(zip(*columns, strict=True)):
        if (interval := intervals[index]) is None:
            continue
        fields |= {"every": interval.length} | _timing(table, interval, clocks[index], first)
        stated = _KINDS.get(folded(task or "")) or _KINDS.get(folded(kind or ""))
        name = name or (None if folded(task or "") in _KINDS else task)
        for machine in machines:
            row = {"machine": machine.id, **fields} | ({"name": name} if name else {})
            row |= _component(table, index, machine, component, has_components)
            looks = not stated and any(map(_LOOKING.match, words_of(f"{task or ''} {kind or ''} {name or ''}")))
            finds = "act_at" in row or interval.length == 0 or (looks and _gives_warning(machine, row))
            rows.append(row | {"task": stated or ("inspect" if finds else "pm")})
            in_own_words += [(rows[-1], looks)] * (not stated)
    if not table.has("restores"):
        draft.notes += settle_restores(rows, in_own_words, draft)
    return rows


def _clock(cell: Any) -> str:
    if (clock := _CLOCKS.get(folded(str(cell)))) is None:
        raise Unreadable(f"{cell!r:.60} is no clock", "Write age for running time, or calendar")
    return clock


def _firsts(table: Table, intervals: list[Interval | None], unit: str) -> list[Any]:
    """When each task is first due: as its row says, or one interval after it was last done."""
    table = with_saved_dates(table, "first", "last_done")
    firsts = read_times(table, "first", unit, required=False)
    lasts, size = table.moments("last_done", required=False), seconds_in(unit) or 0.0
    for index, (last, interval) in enumerate(zip(lasts, intervals, strict=True)):
        if firsts[index] is None and last and interval and interval.by_calendar:
            room = datetime.max - last.replace(tzinfo=None)
            firsts[index] = last + timedelta(seconds=min(interval.length * size, room.days * 86400))
    return firsts


def _timing(table: Table, interval: Interval, clock: str | None, first: float | date | None) -> Fields:
    """A row's `clock` and `first`. With no column of clocks, days and longer periods are those of the calendar."""
    if not table.has("clock") and not interval.by_running and (interval.by_calendar or first is not None):
        table.note(
            "A task with a first date, or with an interval in days, weeks or months, goes by the calendar. "
            "To count running time, add a column clock and write age in it."
        )
        clock = "calendar"
    if isinstance(first, date) and clock != "calendar":
        table.note("A task that goes by running time takes no first date.")
        first = None
    return ({"clock": clock} if clock else {}) | ({} if first is None else {"first": first})


def _component(table: Table, index: int, machine: Entry, name: str | None, has_components: bool) -> Fields:
    known = [str(component.get("id")) for component in components_in(machine)]
    if name is None:
        return {}
    if found := Names(known or [machine.id]).find(name):
        return {"component": found}
    cause = f"{machine.id} has no component {name!r:.60}"
    if known:
        table.complain(index, "component", cause, suggest(name, known))
    elif has_components:
        table.complain(index, "component", cause, "Leave it blank for the whole machine, or list its components")
    else:
        whole = answer("if each task is for its whole machine", left_out(table.title("component")))
        table.ask(index, "component", cause, whole, otherwise="Or list its components in a table components")
    return {}


def _gives_warning(machine: Entry, row: Fields) -> bool:
    own = components_in(machine) or [machine.fields]
    return any("warning" in each for each in own if row.get("component") in (None, each.get("id")))
