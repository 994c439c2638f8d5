"""The result of `advance`."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scenarios.formats.json_toml import to_json
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.advance import words
from shopworn.commands.advance.summary import AdvanceSummary, Departure
from shopworn.folder import Folder
from shopworn.records import from_data, to_data
from shopworn.results.activities import activity_table
from shopworn.results.frames import DataFrame, Figure, frame


@dataclass(frozen=True, eq=False, repr=False)
class Advanced:
    """The shop as it stands now, and the rest of the plan. Every command takes the pair."""

    scenario: Scenario
    plan: Plan
    data: dict[str, Any]

    @cached_property
    def record(self) -> AdvanceSummary:
        """`data`, typed."""
        return from_data(AdvanceSummary, self.data)

    @property
    def machines(self) -> DataFrame:
        """What each is doing, its age and family, and its failures and PMs since the earlier scenario."""
        rows = [{"machine": id, **to_data(machine)} for id, machine in self.record.machines.items()]
        return frame(rows, index=["machine"])

    @property
    def departures(self) -> DataFrame:
        """Where the actuals contradict the plan."""
        return frame(self.record.departures, Departure._fields)

    @property
    def table(self) -> DataFrame:
        """The activities that are left. A PM has no job."""
        return activity_table(self.scenario, self.plan)

    def summary(self) -> dict[str, Any]:
        return self.data

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt, plan_panel

        return gantt(self.scenario, [plan_panel(self.scenario, self.plan)])

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write `scenario.json` and `plan.json`, both or neither."""
        files = {
            "scenario.json": to_json(scenario_to_data(self.scenario)),
            "plan.json": to_json(plan_to_data(self.plan, self.scenario)),
        }
        with Folder(folder, files) as own:
            own.publish(files, keep_others=True)

    def __repr__(self) -> str:
        shop, summary = self.scenario, self.record
        return text.blocks(
            text.paragraph(*words.past(shop, summary)),
            text.paragraph(*words.future(shop, summary)),
            words.machine_table(shop, summary),
            text.section("Against the plan", list(words.departures(summary))),
            text.section("Warnings", summary.warnings),
            text.section("Assumptions", summary.notes),
        )
