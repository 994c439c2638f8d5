"""A plan as a table: `machine,job,operation,start`."""

import re
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from scenarios.errors import InputError
from scenarios.feasibility import check_contents, violations
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.fields import read_times, unused_columns
from scenarios.formats.sheets.steps import read_steps
from scenarios.formats.tables import Table
from scenarios.formats.tables.dates import START_MEND, elapsed, readings
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.numerals import Unreadable
from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import ORDER_NOTE, earliest_starts
from scenarios.units import seconds_in

# An end may differ from start plus duration by this share of the duration, or this much, from rounding.
_END_TOLERANCE = 0.011


def plan_rows(plan: Plan) -> list[list[Any]]:
    rows = ([a.machine, layout.PM if a.pm else a.job, a.operation, a.start] for a in plan)
    return [["machine", "job", "operation", "start"], *rows]


def table_plan(table: Table, scenario: Scenario) -> Plan:
    """The plan in a table with the columns of `layout.PLAN`. Whether its times are feasible is not checked."""
    if not len(table):
        raise InputError.one(table.source, "there are no rows under the header", "List the activities")
    notes = list(table.notes)
    activities = _activities(table, scenario, notes)
    times, tick = _times(table, scenario, notes)
    positions = _positions(table, activities) if not times else []
    notes += unused_columns(table, layout.PLAN, "the plan", known=("duration", "time"))
    for title in table.others:
        if not times and re.search("start|begin", folded(title)) and not table.is_blank(title):
            table.complain(None, title, "it may hold the starts", "Name it start, or remove it")
    timed = [_timed(table, index, activity, times, tick, scenario) for index, activity in enumerate(activities)]
    table.check()
    plan = Plan(filter(None, timed), notes)
    if times and not tick and _are_serial_days(plan) and violations(scenario, plan):
        cause = "the starts seem to be dates that a spreadsheet saved as numbers"
        raise InputError.one(table.source, cause, "Format the column as dates and times, and save it again")
    if times:
        return _without_rounding(plan, scenario, tick) if tick else plan
    check_contents(scenario, plan, table.source)
    ordered = (plan.activities[i] for i in sorted(range(len(plan)), key=positions.__getitem__))
    by = f"the column {table.title('position')}" if not table.is_blank("position") else "that of the rows"
    return Plan(earliest_starts(scenario, ordered, table.source), [*notes, f"{ORDER_NOTE} The order is {by}."])


def _are_serial_days(plan: Plan) -> bool:
    """Whether all starts lie within a year, in the range in which spreadsheets count the days of this century."""
    starts = [activity.start for activity in plan]
    return 36_500 < min(starts) <= max(starts) < min(73_000, min(starts) + 366)


def _activities(table: Table, scenario: Scenario, notes: list[str]) -> list[Activity | None]:
    machines = table.ids("machine", scenario.machine_index, "machine")
    # A job may itself be called PM. Then only a row with no operation is maintenance.
    taken = any(id.upper() == layout.PM for id in scenario.job_index)
    pms = [
        str(job).upper() == layout.PM and (not taken or table.only([index]).is_blank("operation"))
        for index, job in enumerate(table.cells("job"))
    ]
    activities = [Activity(m, 0.0) if pm and m else None for m, pm in zip(machines, pms, strict=True)]
    rows = [index for index, pm in enumerate(pms) if not pm]
    work = table.only(rows)
    jobs = work.ids("job", scenario.job_index, "job")
    steps, step_notes = read_steps(work, jobs)
    notes += step_notes
    seen = set()
    for index, job, step in zip(rows, jobs, steps, strict=True):
        if job is None or step is None or (machine := machines[index]) is None:
            continue
        route = scenario.job(job).operations
        if not 1 <= step <= len(route):
            table.complain(index, "operation", f"{job} has operations 1 to {len(route)}", "Count them from 1")
        elif machine not in route[step - 1].times:
            mend = "Move it to " + " or ".join(route[step - 1].times)
            table.complain(index, "machine", f"{machine} cannot do operation {step} of {job}", mend)
        elif (job, step) in seen:
            table.complain(index, "operation", f"operation {step} of {job} has an earlier row", "Keep one")
        else:
            activities[index] = Activity(machine, 0.0, job, step)
        seen.add((job, step))
    return activities


def _times(table: Table, scenario: Scenario, notes: list[str]) -> tuple[dict[str, list[Any]], float]:
    """The columns of starts and ends that are filled, in the shop's time, and the step of their clock."""
    names: list[str] = [name for name in ("start", "end") if name in table.columns and not table.is_blank(name)]
    origin, unit = scenario.start, scenario.time_unit
    anchor = origin.date() if origin else _only_day(table, names)
    columns = {name: read_times(table, name, unit, required=name == names[0], anchor=anchor) for name in names}
    moments = [value for column in columns.values() for value in column if isinstance(value, datetime)]
    if not moments:
        return columns, 0.0
    if origin is None and "start" in columns and table.holds_dates("start") and any(columns["start"]):
        starts = [moment for moment in columns["start"] if moment]
        origin = min(moment for moment in starts if (moment.tzinfo is None) == (starts[0].tzinfo is None))
        notes.append(
            f"The shop does not say when its time 0 is, so it is taken as the plan's first start, {origin}; "
            f"due dates and releases count from there. {START_MEND} to change that."
        )
    for name, column in columns.items():
        for index, value in enumerate(column):
            try:
                column[index] = elapsed(value, origin, unit) if isinstance(value, datetime) else value
            except Unreadable as error:
                column[index] = None
                table.complain(index, name, *error.args)
    step = 1 if any(moment.second or moment.microsecond for moment in moments) else 60
    return columns, step / (seconds_in(unit) or 1)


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


def _timed(
    table: Table, index: int, activity: Activity | None, times: dict[str, list[Any]], tick: float, scenario: Scenario
) -> Activity | None:
    if activity is None or not times:
        return activity
    start, end = (times[name][index] if name in times else None for name in ("start", "end"))
    duration = activity.duration(scenario)
    if start is None:
        return None if end is None else replace(activity, start=round(end - duration, 9) + 0.0)
    if end is not None and abs(end - start - duration) >= max(tick * 0.999, _END_TOLERANCE * max(duration, 1)):
        cause = f"{activity} lasts {end - start:.10g} here, but {duration:.10g} on {activity.machine} in the shop"
        table.complain(index, "end", cause, "Check the units; to use the shop's times, remove the column")
    return replace(activity, start=start)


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
