"""The result of `run`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.formats.json_toml import to_json
from scenarios.formats.read import read_plan, read_scenario
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.formats.tables import csv_file
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.run import words
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.saved import Saved, inside

COLUMNS = ["scenario", "planner", "truth", "policy", "metric", "mean", "low", "high"]


@dataclass(frozen=True, eq=False, repr=False)
class Study(Saved):
    """Policies and planners across scenarios. `plans` holds the prepared plans by file name."""

    scenarios: Mapping[str, Scenario]
    plans: Mapping[str, Plan]
    command, template = "run", "study.html"
    fixed_files = ("report.html", "summary.json", "results.csv", "table.md", "table.tex")

    @property
    def table(self) -> DataFrame:
        """The content of results.csv: one row for each scenario, planner, truth, policy and metric."""
        return frame(self._rows(), COLUMNS)

    @property
    def tests(self) -> DataFrame:
        """The Holm-corrected Wilcoxon tests across scenarios."""
        return frame({"truth": t["truth"], "of": t["of"], **pair} for t in self.data["tests"] for pair in t["pairs"])

    def markdown(self) -> str:
        """The table of total costs. The best of each row, and those tied with it, are bold."""
        return words.markdown(self.data)

    def latex(self) -> str:
        """The same table as a LaTeX tabular."""
        return words.latex(self.data)

    def plot(self, test: int = 0) -> Figure:
        """The critical-difference plot of one of the summary's `tests`."""
        from shopworn.commands.run.figures import critical_difference

        if not self.data["tests"]:
            raise InputError.one(self.data["name"], "it has nothing to rank", "Give two or more policies or planners")
        return critical_difference(self.data["tests"][test])

    def _rows(self) -> list[list[Any]]:
        return [
            [cell["scenario"], cell["planner"], cell["truth"], policy, metric, *estimate.values()]
            for cell in self.data["cells"]
            for policy, metrics in cell["policies"].items()
            for metric, estimate in metrics.items()
        ]

    def _blocks(self) -> list[str]:
        table = text.table(*words.starred(self.data), left=words.labels(self.data))
        return [table, "* The cheapest of its row, or not told apart from it."]

    def _files(self) -> dict[str, str | bytes]:
        shops = {self.data["scenarios"][name]["file"]: shop for name, shop in self.scenarios.items()}
        owners = {path: shop for name, shop in self.scenarios.items() for path in self.data["scenarios"][name]["plans"]}
        return {
            "results.csv": csv_file([COLUMNS, *self._rows()]),
            "table.md": self.markdown(),
            "table.tex": self.latex(),
            **{path: to_json(scenario_to_data(shop)) for path, shop in shops.items()},
            **{path: to_json(plan_to_data(plan, owners[path])) for path, plan in self.plans.items()},
        }

    @staticmethod
    def _read(folder: Path, data: dict[str, Any]) -> tuple[Any, ...]:
        scenarios, plans = dict[str, Scenario](), dict[str, Plan]()
        for name, entry in data["scenarios"].items():
            scenarios[name] = read_scenario(inside(folder, entry["file"]))
            plans |= {path: read_plan(inside(folder, path), scenarios[name]) for path in entry["plans"]}
        return scenarios, plans

    def _page(self) -> dict[str, Any]:
        return {"words": words}
