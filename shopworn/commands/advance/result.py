"""The result of `advance`."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from scenarios.formats.json_toml import to_json
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.quoting import command_line
from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.answered import Answered, Table
from shopworn.answers.composing import Said
from shopworn.answers.wording import Wording
from shopworn.commands.advance.summary import AdvanceSummary, ComponentNow, Departure
from shopworn.commands.advance.words import Words
from shopworn.folder import Folder
from shopworn.records import from_data, to_data
from shopworn.reports.work_lists import work_lists, write_workbook
from shopworn.results.activities import activity_table
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.lateness import late_table


@dataclass(frozen=True, eq=False, repr=False)
class Advanced(Answered):
    """The shop as it stands now, and the rest of the plan. Every command takes the pair."""

    scenario: Scenario
    plan: Plan
    data: dict[str, Any]
    folder: Path | None = None  # where `advance` has written the pair

    @cached_property
    def record(self) -> AdvanceSummary:
        """`data`, typed."""
        return from_data(AdvanceSummary, self.data)

    @property
    def machines(self) -> DataFrame:
        """What each is doing, its age and family, and its failures and PMs since the earlier scenario."""
        rows = [{"machine": id, **to_data(replace(own, components={}))} for id, own in self.record.machines.items()]
        return frame(rows, index=["machine"])

    @property
    def components(self) -> DataFrame:
        """Each one's age and last reading, whether its PM is called for, and its failures and PMs."""
        machines = self.record.machines.items()
        rows = [(id, name, *each) for id, machine in machines for name, each in machine.components.items()]
        return frame(rows, ["machine", "component", *ComponentNow._fields]).set_index(["machine", "component"])

    @property
    def departures(self) -> DataFrame:
        """Where the actuals contradict the plan."""
        return frame(self.record.departures, Departure._fields)

    @property
    def table(self) -> DataFrame:
        """The activities that are left. A PM has no job."""
        return activity_table(self.scenario, self.plan)

    def summary(self) -> dict[str, Any]:
        return self.data | {"answer": self.answer}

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

    def write_work_lists(self, path: str | os.PathLike[str]) -> None:
        """Write a workbook with a PM calendar, and a sheet of the work that is left for each machine."""
        write_workbook(path, lambda: work_lists(self.scenario, self.plan))

    @property
    def _words(self) -> Words:
        return Words(self.scenario, self.record)

    def _answer(self) -> list[Said]:
        return self._words.answer()

    def _findings(self) -> list[str]:
        return list(self._words.findings())

    def _table(self) -> Table:
        return self._words.machine_table()

    def _blocks(self) -> list[str]:
        words = self._words
        return [
            late_table(self.record.late, Wording.of(self.scenario)),
            *map(str, (words.machine_table(), words.component_table(), words.spare_table())),
            text.section("Against the plan", list(self._words.departures())),
        ]

    def _next_step(self) -> str:
        if self.folder is None:
            return ""
        shop, plan = self.folder / "scenario.json", self.folder / "plan.json"
        if self.record.calls_for_a_new_plan:
            flags = "--plan", plan, "--planner", "robust", "--out", self.folder / "new-plan.json"
            return "Next: " + command_line("shopworn", "plan", shop, *flags)
        return "Next: " + command_line("shopworn", "validate", shop, plan)

    def _warnings(self) -> list[str]:
        return self.record.warnings

    def _notes(self) -> list[str]:
        return self.record.notes
