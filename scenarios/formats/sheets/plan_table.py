"""A plan as a table: `machine,job,operation,start`."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any, NamedTuple

from scenarios.dates import dates_of
from scenarios.errors import InputError
from scenarios.feasibility import check_contents, violations
from scenarios.formats.retiming import RETIME_MEND, end_fault
from scenarios.formats.sheets import clock_changes, layout
from scenarios.formats.sheets.entries import names_cell
from scenarios.formats.sheets.fields import dates_or_times, read_times, with_saved_dates
from scenarios.formats.sheets.lookalikes import unused_columns
from scenarios.formats.sheets.plan_activities import read_activities
from scenarios.formats.tables import Table
from scenarios.formats.tables.dates import START_MEND, elapsed_times, readings, start_day
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.reading import as_field, ignore_flag, left_out
from scenarios.formats.tables.saved_dates import look_like_dates, saved_date
from scenarios.formats.written_dates import date_cell, date_column
from scenarios.plan import Activity, Plan, execution_order
from scenarios.questions import answer
from scenarios.shop import Scenario
from scenarios.timing import ORDER_NOTE, Timing, earliest_starts
from scenarios.units import seconds_in

# An end may differ from start plus duration by this share of the duration, or this much, from rounding.
_END_TOLERANCE = 0.011
_FLOAT_NOISE = 1e-14


class _Times(NamedTuple):
    """The columns of starts and ends that are filled, in the shop's time, and the step of their clock."""

    columns: dict[str, list[Any]]
    tick: float
    later: Mapping[tuple[str, int], float] = {}  # by column and row, the second time of a date that comes twice


def plan_rows(plan: Plan, scenario: Scenario) -> list[list[Any]]:
    """Starts are dates if the shop has one. A start between two seconds is also given as an `exact start`."""
    starts = [activity.start for activity in plan]
    columns: dict[str, list[Any]] = {
        "machine": [activity.machine for activity in plan],
        "job": [layout.PM if activity.pm else activity.job for activity in plan],
        "operation": [_operation_cell(activity, scenario) for activity in plan],
        "start": starts,
    }
    optional: dict[str, list[Any]] = {"components": [names_cell(activity.components) for activity in plan]}
    if (moments := date_column(scenario, starts)) and (dates := dates_of(scenario)):
        columns["start"] = [date_cell(moment) for moment in moments]
        optional["exact start"] = [
            None if math.isclose(dates.time(moment), start, rel_tol=_FLOAT_NOISE) else start
            for moment, start in zip(moments, starts, strict=True)
        ]
    columns |= {title: cells for title, cells in optional.items() if any(cell is not None for cell in cells)}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _operation_cell(activity: Activity, scenario: Scenario) -> str | int | None:
    if activity.job is None or activity.operation is None:
        return None
    return scenario.job(activity.job).operations[activity.operation - 1].name or activity.operation


def table_plan(table: Table, scenario: Scenario, retime: bool = False) -> Plan:
    """The plan in a table with the columns of `layout.PLAN`. Whether its times are feasible is not checked.

    With `retime`, its ends may be those of a shop that is always open.
    """
    if not len(table):
        raise InputError.one(table.source, "there are no rows under the header", "List the activities")
    notes: list[str] = []
    table = with_saved_dates(table, "start", "end", ask=False)
    times = _times(table, scenario, notes)
    activities = read_activities(table, scenario, next(iter(times.columns.values()), [*range(len(table))]), notes)
    _settle_repeated_hour(table, times, activities, scenario)
    positions = _positions(table, activities) if not times.columns else []
    for title in table.others:
        if not times.columns and re.search("start|begin", folded(title)) and not table.is_blank(title):
            table.ask(
                None, title, "it may hold the starts", answer("", as_field("start", title)), answer("", left_out(title))
            )
    notes = [*table.notes, *notes, *unused_columns(table, layout.PLAN, "the plan", only=("setups",))]
    _ask_about_dates(table, times, activities, scenario)
    timed = _timed(table, activities, times, Timing(scenario), retime)
    table.check()
    plan = Plan(timed, notes)
    if times.columns:
        return _without_rounding(plan, scenario, times.tick) if times.tick else plan
    check_contents(scenario, plan, table.source)
    ordered = (plan.activities[i] for i in sorted(range(len(plan)), key=positions.__getitem__))
    by = f"the column {table.title('position')}" if not table.is_blank("position") else "that of the rows"
    return Plan(earliest_starts(scenario, ordered, table.source), [*notes, f"{ORDER_NOTE} The order is {by}."])


def _ask_about_dates(table: Table, times: _Times, activities: list[Activity | None], scenario: Scenario) -> None:
    """Starts that look like dates are times only if they make a feasible plan as such."""
    starts, cells = times.columns.get("start", ()), table.cells("start")
    if table.problems or times.tick or not look_like_dates(cells, start_day({"start": saved_date(cells[0])})):
        return
    if violations(scenario, Plan(replace(a, start=start) for a, start in zip(activities, starts, strict=True) if a)):
        table.problems += [dates_or_times(table, name, cells[0], times_too=False) for name in times.columns]
        table.check()


def _settle_repeated_hour(table: Table, times: _Times, activities: list[Activity | None], scenario: Scenario) -> None:
    def options(name: str, index: int) -> tuple[float, ...]:
        first = times.columns[name][index] if name in times.columns else None
        return tuple(time for time in (first, times.later.get((name, index))) if time is not None)

    rows = {
        i: clock_changes.Row(
            options("start", i), options("end", i), (a.machine, *[f"job {a.job}"] * (not a.pm)), a.duration(scenario)
        )
        for i, a in enumerate(activities if times.later and not table.problems else ())
        if a
    }
    for index, span in clock_changes.settled(table, rows, times.tick).items():
        for name, time in zip(("start", "end"), span, strict=True):
            if (name, index) in times.later:
                times.columns[name][index] = time


def _times(table: Table, scenario: Scenario, notes: list[str]) -> _Times:
    names: list[str] = [name for name in ("start", "end") if name in table.columns and not table.is_blank(name)]
    origin, unit = scenario.start, scenario.time_unit
    anchor = origin.date() if origin else _only_day(table, names)
    columns = {name: read_times(table, name, unit, required=name == names[0], anchor=anchor) for name in names}
    moments = [value for column in columns.values() for value in column if isinstance(value, datetime)]
    if not moments:
        return _Times(columns, 0.0)
    if origin is None and "start" in columns and table.holds_dates("start") and any(columns["start"]):
        starts = [moment for moment in columns["start"] if moment]
        origin = min(moment for moment in starts if (moment.tzinfo is None) == (starts[0].tzinfo is None))
        notes.append(
            f"The shop does not say when its time 0 is, so it is taken as the plan's first start, {origin}; "
            f"due dates and releases count from there. {START_MEND} to change that."
        )
    dates, later = dates_of(scenario), dict[tuple[str, int], float]()
    zone = dates.zone_name if dates else scenario.time_zone
    for name, column in columns.items():
        for index, value in enumerate(column):
            try:
                if isinstance(value, datetime):
                    column[index], *second = elapsed_times(value, origin, unit, zone)
                    if second:
                        later[name, index] = second[0]
                    if column[index] < 0:
                        cause = f"{value} is before the shop's start, {origin}"
                        raise Unreadable(cause, "Mend it, or start the shop earlier")
            except Unreadable as error:
                column[index] = None
                table.complain(index, name, *error.args)
    step = 1 if any(moment.second or moment.microsecond for moment in moments) else 60
    tick = step / (seconds_in(unit) or 1)
    if "start" in columns:
        columns["start"] = _refined(columns["start"], table.numbers("exact_start", required=False), tick)
    return _Times(columns, tick, later)


def _refined(starts: list[Any], exact: list[float | None], tick: float) -> list[Any]:
    """An exact start counts only while it agrees with its date, so a date that was edited wins."""
    return [
        own if own is not None and start is not None and abs(own - start) < tick else start
        for start, own in zip(starts, exact, strict=True)
    ]


def _only_day(table: Table, names: list[str]) -> date | None:
    """If the plan lies within one day, either reading of that day gives the same times from its first start."""
    texts = (text for name in names if table.holds_dates(name) for text in table.preview(name))
    days = {tuple(moment.date() for moment in readings(text).values()) for text in texts}
    return min(days.pop(), default=None) if len(days) == 1 else None


def _positions(table: Table, activities: list[Activity | None]) -> list[Any]:
    if table.is_blank("position"):
        return list(range(len(table)))
    positions, taken = table.numbers("position"), set()
    for index, (activity, position) in enumerate(zip(activities, positions, strict=True)):
        if activity and position is not None:
            if (activity.machine, position) in taken:
                cause = f"{activity.machine} has two activities at position {position:g}"
                table.complain(index, "position", cause, "Give each its own")
            taken.add((activity.machine, position))
    return positions


def _timed(table: Table, activities: list[Activity | None], times: _Times, timing: Timing, retime: bool) -> Plan:
    scenario, blank = timing.scenario, [None] * len(table)
    lengths = table.durations("duration", scenario.time_unit, required=False)
    starts, ends = (times.columns.get(name, blank) for name in ("start", "end"))
    timed = []
    for index, (activity, start, end, length) in enumerate(zip(activities, starts, ends, lengths, strict=True)):
        if activity is None:
            continue
        duration = activity.duration(scenario)
        tolerance = max(times.tick * 0.999, _END_TOLERANCE * max(duration, 1))
        if start is None and end is not None:
            start = _start_for(timing, activity, end, tolerance)
        timed.append(activity := replace(activity, start=start or 0.0))
        # A duration may be the work, or the time from start to end.
        spanned = None if length is None or abs(length - duration) < tolerance else activity.start + length
        for column, stated in (("end", end), ("duration", spanned)):
            if stated is not None and (fault := end_fault(timing, activity, stated, tolerance, retime)):
                if fault[1]:
                    table.complain(index, column, "it leaves out the time in which the machine is closed", RETIME_MEND)
                    continue
                here = f"{activity.described(scenario)} lasts {stated - activity.start:.10g} here"
                mend = f"Check the units; to use the shop's times, give {ignore_flag(table.title(column))}"
                table.complain(index, column, f"{here}, but {fault[0]:.10g} on {activity.machine} in the shop", mend)
    return Plan(timed)


def _start_for(timing: Timing, activity: Activity, end: float, tolerance: float) -> float:
    """The start from which `activity` ends at `end`. If there is none, that of a shop that is always open."""
    task = timing.task(activity)
    hours, duration = (
        (timing.maintenance_hours if activity.pm else timing.work_hours)[task.machine],
        timing.duration(task),
    )
    start = hours.latest_start(end, duration) if duration else end
    return round(start if start >= 0 and abs(timing.end(task, start) - end) < tolerance else end - duration, 9) + 0.0


def _without_rounding(plan: Plan, scenario: Scenario, tick: float) -> Plan:
    """Starts that were rounded to the clock's step can overlap by less than it. Those are moved."""
    if not violations(scenario, plan):
        return plan
    try:
        check_contents(scenario, plan, "")
        ordered = execution_order(scenario, plan)
        moved = earliest_starts(scenario, ordered, "")
    except InputError:
        return plan
    shift = max(new.start - old.start for old, new in zip(ordered, moved, strict=True))
    if shift >= tick * 0.999:
        return plan
    note = f"Starts are rounded to the clock, so some were moved by up to {shift:.2g} {scenario.time_unit} to fit."
    return Plan(moved, (*plan.notes, note))
