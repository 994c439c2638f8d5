"""The result of `plan`."""

import os
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any

from scenarios.errors import printable
from scenarios.formats.write import write_plan
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.answered import Answered, Table
from shopworn.answers.composing import Said
from shopworn.answers.wording import Wording
from shopworn.commands.plan import tables
from shopworn.commands.plan.summary import Change, PlanSummary
from shopworn.commands.plan.words import Words
from shopworn.records import from_data
from shopworn.reports.work_lists import work_lists, write_workbook
from shopworn.results.activities import activity_table
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.lateness import late_table


@dataclass(frozen=True, eq=False, repr=False)
class Planned(Answered):
    """A plan, with what is known of it."""

    scenario: Scenario
    plan: Plan
    data: dict[str, Any]

    @cached_property
    def record(self) -> PlanSummary:
        """`data`, typed."""
        return from_data(PlanSummary, self.data)

    @property
    def value(self) -> float:
        """The objective: of stage I, or for the robust planner as estimated on fresh draws."""
        return self.record.value

    @property
    def table(self) -> DataFrame:
        """The activities. A PM has no job."""
        return activity_table(self.scenario, self.plan)

    @property
    def changes(self) -> DataFrame:
        """What differs from the plan that was given to be improved; docs/every-morning.md has the kinds."""
        improvement = self.record.improvement
        rows = [asdict(change) for change in improvement.changes] if improvement else []
        table = frame(rows, [field.name for field in fields(Change)])
        return table if any(row["components"] for row in rows) else table.drop(columns="components")

    def summary(self) -> dict[str, Any]:
        return self.data | {"answer": self.answer}

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt, plan_panel

        return gantt(self.scenario, [plan_panel(self.scenario, self.plan)])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as JSON, CSV or a workbook, by the suffix."""
        write_plan(self.plan, self.scenario, path)

    def write_work_lists(self, path: str | os.PathLike[str]) -> None:
        """Write a workbook with a PM calendar, and a sheet of work for each machine."""
        write_workbook(path, lambda: work_lists(self.scenario, self.plan))

    @property
    def _words(self) -> Words:
        return Words(self.scenario, self.record)

    @property
    def _changes(self) -> Table:
        improvement = self.record.improvement
        return tables.changes(self.scenario, improvement.changes if improvement else [])

    def _answer(self) -> list[Said]:
        return self._words.answer()

    def _findings(self) -> list[str]:
        return list(self._words.findings())

    def _table(self) -> Table:
        table = self._changes if self._changes.rows else tables.metrics(self.scenario, self.record)
        return table._replace(note=" ".join(self._words.search()))

    def _blocks(self) -> list[str]:
        shown = tables.metrics(self.scenario, self.record), self._changes
        late = late_table(self.record.late, Wording.of(self.scenario))
        return [
            *(text.table(each.header, each.rows, each.left) for each in shown if each.rows),
            late,
            self._next_step(),
        ]

    def _warnings(self) -> list[str]:
        return self.record.warnings

    def _notes(self) -> list[str]:
        return self.record.notes

    def _next_step(self) -> str:
        return printable(f"Next: {self.record.better_command}") if self.record.better_command else ""
