"""The result of `plan`."""

import os
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from scenarios.formats.write import write_plan
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.plan import words
from shopworn.commands.plan.summary import Change, PlanSummary
from shopworn.records import from_data, to_data
from shopworn.results.activities import activity_table
from shopworn.results.frames import DataFrame, Figure, frame


@dataclass(frozen=True, eq=False, repr=False)
class Planned:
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
        return frame(to_data(improvement.changes) if improvement else [], [field.name for field in fields(Change)])

    def summary(self) -> dict[str, Any]:
        return self.data

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt, plan_panel

        return gantt(self.scenario, [plan_panel(self.scenario, self.plan)])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as JSON, CSV or a workbook, by the suffix."""
        write_plan(self.plan, self.scenario, path)

    def __repr__(self) -> str:
        shop, summary = self.scenario, self.record
        return text.blocks(
            text.paragraph(*words.verdict(shop, summary)),
            text.table(*words.metrics(shop, summary)),
            words.change_table(shop, summary.improvement.changes) if summary.improvement else "",
            text.section("Warnings", summary.warnings),
            text.section("Assumptions", summary.notes),
        )
