"""What people hand on: a PM calendar and a list of work for each machine, as one workbook that is made to print."""

import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from scenarios.dates import dates_of
from scenarios.errors import InputError
from scenarios.formats.ownership import check_free, write_own
from scenarios.formats.read import Inputs
from scenarios.formats.written_dates import date_cell, written_date
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from scenarios.timing import Slot
from sim.accounting.planned import timeline_of

WORK_LISTS = "work-lists.xlsx"
PM_SHEET = "PM calendar"
DATE_FORMAT = "ddd yyyy-mm-dd hh:mm"
LONGEST_SHEET_NAME, WIDEST_COLUMN = 31, 40
_KIND = "workbook of work lists"
# A file holds no time of writing, so equal plans give equal files.
_EPOCH = datetime(1980, 1, 1)

Row = dict[str, Any]
# The columns of a machine's sheet that follow its times.
_WORK_COLUMNS = (
    *("Activity", "Components", "Job", "Part number", "Quantity", "Operation", "Family"),
    *("From", "To", "Due", "Risk"),
)


def write_work_lists(plan: Any, scenario: Any, path: str | os.PathLike[str]) -> None:
    """Write a feasible plan as a workbook: a PM calendar, and a sheet of work for each machine.

    `scenario` and `plan` are anything that `read_scenario` and `read_plan` take.
    """
    write_workbook(path, lambda: work_lists(*Inputs().pair(scenario, plan)))


def write_workbook(path: str | os.PathLike[str], make: Callable[[], bytes]) -> None:
    """The place is checked before the workbook is made."""
    check_workbook(path)
    write_own(Path(path), make(), _KIND)


def check_workbook(path: str | os.PathLike[str]) -> None:
    """Raise `InputError` unless work lists may be written there."""
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError.one(str(path), "work lists are written as a workbook", "End the name in .xlsx")
    check_free(Path(path), _KIND)


def work_lists(scenario: Scenario, plan: Plan, risks: Mapping[str, str] | None = None) -> bytes:
    """The workbook of a plan that is known to be feasible. `risks` has a remark for some jobs."""
    lists = _Lists(scenario, plan, risks or {})
    names = sheet_names([PM_SHEET, *scenario.machine_index])
    sheets = [
        (lists.pms(), "No PM is planned."),
        *((lists.work(queue), "No work is planned.") for queue in lists.queues),
    ]
    return _workbook((name, list(rows), if_empty) for name, (rows, if_empty) in zip(names, sheets, strict=True))


def sheet_names(names: Iterable[str]) -> list[str]:
    """For each name, one that Excel allows a sheet, and that is unique in any letter case."""
    chosen, taken = [], {"history"}
    for name in names:
        stem = re.sub(r"[][:*?/\\\x00-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)", "-", name)
        copy = 1
        while (candidate := _shortened(stem, f" ({copy})" * (copy > 1))).casefold() in taken:
            copy += 1
        taken.add(candidate.casefold())
        chosen.append(candidate)
    return chosen


def _shortened(stem: str, ending: str) -> str:
    """Excel counts a name's length in UTF-16."""
    kept = stem.encode("utf-16-le")[: 2 * (LONGEST_SHEET_NAME - len(ending))].decode("utf-16-le", "ignore")
    return (kept.strip("' ") or "machine") + ending


class _Lists:
    """The rows of the sheets. A cell that does not apply is None."""

    def __init__(self, scenario: Scenario, plan: Plan, risks: Mapping[str, str]) -> None:
        self.scenario, self.risks, self.dates = scenario, risks, dates_of(scenario)
        timeline = timeline_of(scenario, plan)
        self.timing, self.queues = timeline.layout, timeline.queues
        self.machine_of = {(a.job, a.operation): a.machine for a in plan}
        self.moment = cache(self._moment)
        self.duration = f"Takes ({scenario.time_unit})"

    def pms(self) -> Iterator[Row]:
        found = [
            (slot, queue[at - 1] if at else None, queue[at + 1] if at + 1 < len(queue) else None)
            for queue in self.queues
            for at, slot in enumerate(queue)
            if slot.task.activity.pm
        ]
        for slot, before, after in sorted(found, key=lambda entry: entry[0].start):
            yield self._row(slot, slot.start, slot.end, self.timing.duration(slot.task)) | {
                "Components": self._components(slot.task.activity),
                "After": before and before.task.activity.described(self.scenario),
                "Before": after and after.task.activity.described(self.scenario),
                "Machine needed at": after and self.moment((after.changeover or after).start),
            }

    def work(self, queue: list[Slot]) -> Iterator[Row]:
        blank = dict.fromkeys(_WORK_COLUMNS)
        for slot in queue:
            activity = slot.task.activity
            row = self._row(slot, slot.start, slot.end, self.timing.duration(slot.task)) | blank
            if activity.pm:
                yield row | {"Activity": "PM", "Components": self._components(activity)}
                continue
            job, number = self.scenario.jobs[slot.task.job], activity.operation or 0
            operation = job.operations[number - 1]
            what = {
                "Job": job.id,
                "Part number": job.product,
                "Operation": operation.name or number,
                "Family": operation.family or job.family,
            }
            if (setup := slot.changeover) is not None:
                yield self._row(slot, setup.start, setup.end, setup.time) | blank | {"Activity": "Changeover"} | what
            yield row | {
                "Activity": "Operation",
                **what,
                "Quantity": job.quantity,
                "From": self.machine_of.get((job.id, number - 1)),
                "To": self.machine_of.get((job.id, number + 1)),
                "Due": None if job.due is None else self.moment(job.due),
                "Risk": self.risks.get(job.id),
            }

    def _components(self, pm: Activity) -> str | None:
        """All that the PM covers, also where the plan gives it for the whole machine."""
        if not self.scenario.machine(pm.machine).components:
            return None
        return ", ".join(each.id for each in self.scenario.covered_by_pm(pm.machine, pm.components))

    def _row(self, slot: Slot, start: float, end: float, duration: float) -> Row:
        machine = slot.task.activity.machine
        return {"Machine": machine, "Start": self.moment(start), "End": self.moment(end), self.duration: duration}

    def _moment(self, time: float) -> datetime | str | float:
        moment = written_date(self.dates, time)
        return date_cell(moment) if moment else round(time, 6)


def _workbook(sheets: Iterable[tuple[str, list[Row], str]]) -> bytes:
    """Each sheet has a name, rows, and what it says if it has none. openpyxl would take twice as long."""
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"author": "Shopworn", "created": _EPOCH})

        @cache
        def look(date: bool = False, shaded: bool = False, bold: bool = False) -> Any:
            shade = {"bg_color": "#DDDDDD"} if shaded else {}
            return book.add_format({"num_format": DATE_FORMAT if date else "General", "bold": bold, **shade})

        for name, rows, if_empty in sheets:
            sheet = book.add_worksheet(name)
            sheet.set_header("&L&A")
            if rows:
                _fill(sheet, rows, look)
            else:
                sheet.write_string(0, 0, if_empty)
    return buffer.getvalue()


def _fill(sheet: Any, rows: list[Row], look: Callable[..., Any]) -> None:
    """Columns that hold nothing are left out, and one is added to tick off."""
    columns = [title for title in rows[0] if any(row[title] is not None for row in rows)]
    for column, title in enumerate(columns):
        values = {row[title] for row in rows}
        longest = max(len(DATE_FORMAT if isinstance(value, datetime) else str(value)) for value in values)
        sheet.set_column(column, column, min(max(longest + 2, len(title) + 4), WIDEST_COLUMN))
        sheet.write_string(0, column, title, look(bold=True))
    sheet.write_string(0, len(columns), "Done", look(bold=True))
    for line, row in enumerate(rows, 1):
        plain, dated = (look(date, row.get("Activity") == "PM") for date in (False, True))
        for column, title in enumerate(columns):
            if (value := row[title]) is None:
                continue
            if isinstance(value, datetime):
                sheet.write_datetime(line, column, value, dated)
            elif not isinstance(value, str):
                sheet.write_number(line, column, value, plain)
            elif value.startswith("<r>"):  # `write_string` would take it for the markup of rich text.
                sheet.write_rich_string(line, column, "<", "r", value[2:], plain)
            else:
                sheet.write_string(line, column, value, plain)
    sheet.autofilter(0, 0, len(rows), len(columns))
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(0)  # It prints them.
    sheet.set_footer("&RPage &P of &N")
