"""The result of `plan`."""

import os
from dataclasses import dataclass
from typing import Any

from scenarios.formats.write import write_plan
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.plan import words
from shopworn.reports.tables import PARTS
from shopworn.results.activities import activity_table
from shopworn.results.frames import DataFrame, Figure, frame


@dataclass(frozen=True, eq=False, repr=False)
class Planned:
    """A plan, with what is known of it."""

    scenario: Scenario
    plan: Plan
    data: dict[str, Any]

    @property
    def value(self) -> float:
        """The objective: of stage I, or for the robust planner as estimated on fresh draws."""
        return self.data["value"]

    @property
    def table(self) -> DataFrame:
        """The activities. A PM has no job."""
        return activity_table(self.scenario, self.plan)

    @property
    def changes(self) -> DataFrame:
        """What differs from the plan that was given to be improved; docs/every-morning.md has the kinds."""
        columns = ["kind", "job", "operation", "from_machine", "from_start", "machine", "start"]
        return frame(self.data["improvement"]["changes"] if self.data["improvement"] else [], columns)

    def summary(self) -> dict[str, Any]:
        return self.data

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt, plan_panel

        return gantt(self.scenario, [plan_panel(self.scenario, self.plan)])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as JSON, CSV or a workbook, by the suffix."""
        write_plan(self.plan, self.scenario, path)

    def __repr__(self) -> str:
        data, planned, first = self.data, self.data["planned"], self.data["stage_one"]
        goal = "makespan" if data["objective"] == "makespan" else "stage-I cost"
        sentences = [f"{first['planner']} found a {goal} of {first['value']:,.6g}."]
        if first["bound"] is not None:
            sentences.append(f"No plan is below {first['bound']:,.6g}.")
        if improvement := data["improvement"]:
            sentences = words.outcome(self.scenario, data)
        titles = {"total_cost": "Total cost", **PARTS, "makespan": "Makespan", "failures": "Failures", "pms": "PMs"}
        titles = {key: title for key, title in titles.items() if key != "changeover_cost" or self.scenario.changeovers}
        header, rows = ["", "Planned"], [[title, text.number(planned[key])] for key, title in titles.items()]
        if simulated := data["simulated"]:
            metrics = simulated["metrics"]
            maker = "With" if improvement else f"As {data['policy'] or data['planner']} leaves it, with"
            sentences.append(
                f"{maker} sequences kept, the plan costs "
                f"{text.interval(metrics['total_cost'])} and is on time in "
                f"{text.interval(metrics['on_time'], True)} of "
                f"{data['replications']:,} runs that no search has seen. The worst 5 % average "
                f"{text.interval(simulated['tail']['cvar95'])}."
            )
            header.append("Simulated")
            rows = [[*row, text.interval(metrics[key])] for row, key in zip(rows, titles, strict=True)]
        else:
            sentences.append("That leaves failures out; validate runs the plan under them.")
        return text.blocks(
            text.paragraph(*sentences),
            text.table(header, rows),
            words.change_table(self.scenario, improvement["changes"]) if improvement else "",
            text.section("Warnings", data["warnings"]),
            text.section("Assumptions", data["notes"]),
        )
