"""The result of `run`."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from scenarios.errors import InputError
from scenarios.formats.json_toml import to_json
from scenarios.formats.read import read_plan, read_scenario
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.formats.tables import csv_file
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.assumed import FILLED_IN, rests_on
from shopworn.answers.composing import Said
from shopworn.commands.run import layouts, overview, words
from shopworn.commands.run.design import best_known_values
from shopworn.commands.run.grids import grid
from shopworn.commands.run.markup import Grid
from shopworn.commands.run.summary import Layout, StudySummary
from shopworn.records import from_data, to_data
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.saved import Saved, inside

COLUMNS = ["scenario", "planner", "truth", "policy", "metric", "mean", "low", "high"]
SEARCH_COLUMNS = ["scenario", "planner", "plan", "objective", "bound", "evaluations", "seconds", "same_as", "file"]


@dataclass(frozen=True, eq=False, repr=False)
class Study(Saved):
    """Policies and planners across scenarios. `plans` holds the plans by file name, and `seconds` what each took."""

    scenarios: Mapping[str, Scenario]
    plans: Mapping[str, Plan]
    seconds: Mapping[str, float] = field(default_factory=dict)
    command: ClassVar[str] = "run"
    template: ClassVar[str] = "study.html"
    fixed_files = ("report.html", "summary.json", "results.csv", "planners.csv", "table.md", "table.tex")

    @cached_property
    def record(self) -> StudySummary:
        return from_data(StudySummary, self.data)

    @property
    def table(self) -> DataFrame:
        """The content of results.csv: one row for each scenario, planner, truth, policy and metric."""
        return frame(self._rows(), COLUMNS)

    @property
    def planners(self) -> DataFrame:
        """The content of planners.csv: the objective, evaluations and seconds of each stage-I plan."""
        return frame(self._searches(), SEARCH_COLUMNS)

    @property
    def tests(self) -> DataFrame:
        """The Holm-corrected Wilcoxon tests across scenarios."""
        tests = self.record.tests
        return frame({"truth": own.truth, "of": own.of, **to_data(pair)} for own in tests for pair in own.tests.pairs)

    def latex(self, metric: str | None = None, **layout: Any) -> str:
        """A tabular that needs no package. What is not given is as in the study's `[table]`.

        The best of each row is bold, and so are those that cannot be told apart from it.

        Args:
            metric: Any of `table`, "total_cost" by default; or of the planners, "objective", "seconds" or
                "evaluations".
            columns: "policies", "planners" or "both".
            gaps: "best" or "best-known", to give each figure as its gap to that, and a row of mean gaps.
            best_known: The metric's value by scenario, in place of the study's own.
            mean_rank: Whether to add a row of mean ranks.
            digits: The decimals of each figure. By default, as many as its interval supports.
        """
        return self._grid(metric, **layout).latex()

    def markdown(self, metric: str | None = None, **layout: Any) -> str:
        """The table of `latex`, with the same arguments."""
        return self._grid(metric, **layout).markdown()

    def plot(self, test: int = 0) -> Figure:
        """The critical-difference plot of one of the summary's `tests`."""
        from shopworn.commands.run.figures import critical_difference

        if not self.record.tests:
            mend = "Give two or more policies or planners that differ"
            raise InputError.one(self.record.name, "it has nothing to rank", mend)
        return critical_difference(self.record.tests[test].tests)

    def _grid(self, metric: str | None = None, best_known: Mapping[str, float] | None = None, **given: Any) -> Grid:
        record, layout = self.record, self.record.table
        if metric in layouts.OF_PLANNERS:
            layout = replace(layout, columns=None)
        if best_known is not None:
            layout = replace(layout, gaps=layouts.BEST_KNOWN)
        layout = layouts.checked(replace(layout, metric=metric or layout.metric, **given))
        if best_known is not None:
            record = replace(record, best_known=best_known_values({layout.metric: best_known}))
        return grid(record, self.seconds, layout)

    @cached_property
    def _overview(self) -> overview.Overview:
        return overview.Overview(self.record, self.seconds)

    def _rows(self) -> list[list[Any]]:
        return [
            [cell.scenario, cell.planner, cell.truth, policy, metric, *to_data(estimate).values()]
            for cell in self.record.cells
            for policy, metrics in cell.policies.items()
            for metric, estimate in metrics.items()
        ]

    def _searches(self) -> list[list[Any]]:
        rows = (vars(search) | {"seconds": self.seconds.get(search.file)} for search in self.record.searches)
        return [[row[column] for column in SEARCH_COLUMNS] for row in rows]

    def _answer(self) -> Sequence[Said]:
        return [*self._overview.answer(), rests_on(note for shop in self.scenarios.values() for note in shop.notes)]

    def _table(self) -> Table | None:
        return self._overview.table()

    def _grids(self) -> dict[str, Grid]:
        """The tables of the report and of the details, by their titles."""
        objective = words.OBJECTIVES[self.record.settings.objective]
        titles = {"total_cost": "Total cost"}
        if self.record.searches:
            titles |= {layouts.OBJECTIVE: f"The planners' {objective}", layouts.EVALUATIONS: "Evaluations"}
            titles |= {layouts.SECONDS: "Seconds"}
        return {title: grid(self.record, self.seconds, Layout(metric=metric)) for metric, title in titles.items()}

    def _blocks(self) -> list[str]:
        tables = [f"{title}\n{text.table(*own.starred(), left=own.labels)}" for title, own in self._grids().items()]
        return [text.table(*self._overview.table()[:3]), *tables, "* The least of its row, or not told apart from it."]

    def _files(self) -> dict[str, str | bytes]:
        shops = {self.record.scenarios[name].file: shop for name, shop in self.scenarios.items()}
        return {
            "results.csv": csv_file([COLUMNS, *self._rows()]),
            "planners.csv": csv_file([SEARCH_COLUMNS, *self._searches()]),
            "table.md": self.markdown(),
            "table.tex": self.latex(),
            **{path: to_json(scenario_to_data(shop)) for path, shop in shops.items()},
            **{path: to_json(plan_to_data(plan)) for path, plan in self.plans.items()},
        }

    @staticmethod
    def _read(folder: Path, data: dict[str, Any]) -> tuple[Any, ...]:
        record, scenarios, plans = from_data(StudySummary, data), dict[str, Scenario](), dict[str, Plan]()
        for name, files in record.scenarios.items():
            scenarios[name] = read_scenario(inside(folder, files.file))
            plans |= {path: read_plan(inside(folder, path), scenarios[name]) for path in files.plans}
        if not record.searches:
            return scenarios, plans
        with (folder / "planners.csv").open(encoding="utf-8-sig", newline="") as file:
            return scenarios, plans, {row["file"]: float(row["seconds"]) for row in csv.DictReader(file)}

    def _page(self) -> dict[str, Any]:
        shown = {"view": self._overview, "grids": self._grids(), "notes": self._notes()}
        return {"record": self.record, "words": words, "pairs": overview.pairs, **shown}

    def _notes(self) -> Sequence[str]:
        """Those of several scenarios on what was filled in are one. The report has each in full."""
        notes = [(name, note) for name, shop in self.scenarios.items() for note in shop.notes]
        filled = [(name, note) for name, note in notes if note.startswith(tuple(FILLED_IN))]
        if len(names := list(dict.fromkeys(name for name, _ in filled))) < 2:
            return self.record.notes
        inputs = [own for opening, own in FILLED_IN.items() if any(note.startswith(opening) for _, note in filled)]
        merged = f"In {text.some(names)}, {text.listed(inputs)} are assumed. The report gives their values."
        replaced = {f"{name}: {note}" for name, note in filled}
        return [merged, *(note for note in self.record.notes if note not in replaced)]
