"""What a shop's files were understood to say, in figures that their owner can check at a glance."""

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any

from scenarios.calendars import hours_of, work_calendar
from scenarios.changeovers import Changeovers
from scenarios.dates import dates_of
from scenarios.equipment import Task
from scenarios.formats.tables.reading import ColumnUse
from scenarios.shop import Machine, Scenario
from scenarios.units import seconds_in
from shopworn import text

SHOWN_ROWS, SHOWN_MACHINES, SHOWN_TASKS, SHOWN_COLUMNS = 6, 30, 12, 20
HOUR, WEEK = 3600.0, 7 * 86400.0
# Open hours are averaged over so many weeks, long after the start, so that no holiday or change of clocks counts.
_WEEKS, _WEEKS_LATER = 52 * 28, 52 * 28


def totals(shop: Scenario) -> dict[str, Any]:
    """An operation's work is its least time."""
    work = math.fsum(min(operation.times.values()) for job in shop.jobs for operation in job.operations)
    dues = sorted(job.due for job in shop.jobs if job.due is not None)
    return {
        "work": work,
        "open_hours_a_week": {machine.id: open_hours_a_week(shop, machine) for machine in shop.machines},
        "due": [_moment(shop, due) for due in (*dues[:1], *dues[-1:])],
    }


def open_hours_a_week(shop: Scenario, machine: Machine) -> float | None:
    """In a usual week. None if no clock measures the shop's time."""
    if (seconds := seconds_in(shop.time_unit)) is None:
        return None
    week, hours = WEEK / seconds, hours_of(shop, work_calendar(shop, machine))
    return round(hours.open_time(_WEEKS_LATER * week, (_WEEKS_LATER + _WEEKS) * week) / _WEEKS * seconds / HOUR, 1)


def overview(shop: Scenario) -> str:
    """The work and the span of the due dates in a sentence, then the machines and the programme."""
    found = totals(shop)
    work = f"The work comes to {_length(shop, found['work'])}." * bool(shop.jobs)
    span = " to ".join(dict.fromkeys(found["due"]))
    dues = span and f"Jobs are due {'from' if len(set(found['due'])) > 1 else 'at'} {span}."
    return text.blocks(
        text.paragraph(f"{work} {dues}".strip()), _machines(shop, found["open_hours_a_week"]), _programme(shop)
    )


def _machines(shop: Scenario, hours: dict[str, float | None]) -> str:
    shares = dict.fromkeys(shop.machine_index, 0.0)
    for operation in (operation for job in shop.jobs for operation in job.operations):
        for id, time in operation.times.items():
            shares[id] += time / len(operation.times)
    rows = [
        {
            "Machine": machine.id,
            "Open hours a week": "" if hours[machine.id] is None else f"{hours[machine.id]:g}",
            f"Work if shared evenly ({shop.time_unit})": _figure(shares[machine.id]) * bool(shop.jobs),
            "Components": text.some([f"{each.id} ({each.law})" for each in machine.components]),
        }
        for machine in shop.machines
    ]
    return _table(rows, SHOWN_MACHINES, "machine")


def _programme(shop: Scenario) -> str:
    rows = [
        {
            "Machine": row.machine,
            "Component": row.component or "",
            "Task": row.name or row.task,
            "Every": _length(shop, row.every) if row.every else "operation",
            "Clock": row.clock,
            "First": "" if row.first is None else _moment(shop, row.first),
            "Takes": "" if row.time is None else _length(shop, row.time * _covered(shop, row)),
            "Restores": "" if row.restores is None else f"{row.restores:g}",
        }
        for row in shop.programme
    ]
    return _table(rows, SHOWN_TASKS, "task")


def _covered(shop: Scenario, row: Task) -> int:
    return sum(map(row.applies_to, shop.components_of(row.machine)))


def columns_read(uses: Sequence[ColumnUse]) -> str:
    """Of many columns, those that have our own name for what they hold are left out."""
    shown = [use for use in uses if use.header != use.meaning or len(uses) <= SHOWN_COLUMNS]
    return text.table(("Table", "Column", "Read as"), shown, left=3) if shown else ""


def _table(rows: list[dict[str, str]], most: int, noun: str) -> str:
    """The first rows, without the columns that are empty."""
    if not rows:
        return ""
    header = [title for title in rows[0] if any(row[title] for row in rows[:most])]
    shown = text.table(header, ([row[title] for title in header] for row in rows[:most]), left=len(header))
    return shown + f"\nand {text.counted(len(rows) - most, f'more {noun}')}" * (len(rows) > most)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _length(shop: Scenario, time: float) -> str:
    """In the shop's unit, and also in hours or whole days where that is plainer."""
    own, size = f"{_figure(time)} {shop.time_unit}", seconds_in(shop.time_unit) or math.inf
    hours = time * size / HOUR
    if size < 24 * HOUR and hours >= 24 and (hours / 24).is_integer():
        return f"{own} ({_figure(hours / 24)} d)"
    return f"{own} ({_figure(hours)} h)" if size < HOUR and hours >= 1 else own


def _moment(shop: Scenario, time: float) -> str:
    return text.date(dates_of(shop), time, "%a %d %b %Y %H:%M") or f"{_figure(time)} {shop.time_unit}"


def first_operations(shop: Scenario) -> str:
    """The first operations, as they were understood."""
    changeovers, rows = Changeovers(shop), list[dict[str, str]]()
    steps = ((job, number, operation) for job in shop.jobs for number, operation in enumerate(job.operations, 1))
    for job, number, operation in islice(steps, SHOWN_ROWS):
        setup = changeovers.between(next(iter(operation.times)), None, job.family_of(number))
        rows.append(
            {
                "Job": job.id,
                "Operation": shop.operation_label(job.id, number),
                f"Machines and times ({shop.time_unit})": text.some(
                    [f"{m}: {t:g}" for m, t in operation.times.items()]
                ),
                "Family": operation.family or job.family or "",
                "After": text.some(job.after) * (number == 1),
                "First changeover": f"{setup.time:g}" if setup else "",
                "Transfer": f"{operation.transfer:g}" * bool(operation.transfer),
                "Due": (text.date(dates_of(shop), job.due) or f"{job.due:g}")
                if job.due is not None and number == len(job.operations)
                else "",
            }
        )
    return _table(rows, SHOWN_ROWS, "operation")
