"""The result of `compare`, which those of `validate`, `stress` and `tune` extend."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from scenarios.errors import InputError, suggest
from scenarios.formats.json_toml import to_json
from scenarios.formats.read import read_plan, read_scenario
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.folder import file_names
from shopworn.reports import crossed, tables
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.replication import Run
from shopworn.results.rows import COLUMNS, read_rows, rows_csv
from shopworn.results.saved import Saved, inside
from shopworn.stats.estimates import Estimate


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Saved):
    """Policies on one scenario. `plans` holds each one's prepared plan, and `runs` a typical and a bad run."""

    scenario: Scenario
    plans: Mapping[str, Plan]
    rows: Mapping[str, np.ndarray]
    runs: Mapping[str, Mapping[str, Run]]
    other_plans: Mapping[str, Plan] = field(default_factory=dict)  # by file name
    command, template = "compare", "compare.html"
    fixed_files: ClassVar[tuple[str, ...]] = (
        "report.html",
        "summary.json",
        "scenario.json",
        "replications.csv",
        "runs.json",
    )
    columns: ClassVar[tuple[str, ...]] = COLUMNS  # of `rows`

    @property
    def best(self) -> str:
        """The policy with the lowest mean cost. `tied` names those that cannot be told apart from it."""
        return self.data["best"]

    @property
    def tied(self) -> list[str]:
        return list(self.data["tied"])

    def estimate(self, policy: str, metric: str = "total_cost") -> Estimate:
        """A mean with its 95 % interval."""
        found = self.data["policies"]
        if policy not in found:
            raise InputError.one(str(policy), "the study has no such policy", suggest(str(policy), found))
        if metric not in (metrics := found[policy]["metrics"]):
            raise InputError.one(str(metric), "there is no such metric", suggest(str(metric), metrics))
        return Estimate(**metrics[metric])

    @property
    def table(self) -> DataFrame:
        """Each metric's planned value, mean and interval, by policy (cheapest first) and metric."""
        rows = [
            {"policy": name, "metric": metric, "planned": policy["planned"].get(metric), **estimate}
            for name, policy in tables.ranked(self.data)
            for metric, estimate in policy["metrics"].items()
        ]
        return frame(rows, index=["policy", "metric"])

    @property
    def ranking(self) -> DataFrame:
        """The total cost of each policy, cheapest first."""
        return self.table.xs("total_cost", level="metric")

    @property
    def differences(self) -> DataFrame:
        """For each pair, what `second` costs more than `first`. The intervals hold all together with 95 %."""
        columns = ["first", "second", "mean", "low", "high", "p_value", "different", "pairing_gain"]
        return frame(self.data["comparisons"], columns)

    @property
    def by_schedule(self) -> DataFrame:
        """Of the default comparison: the total cost by policy and schedule, cheapest first."""
        rows = [
            {"policy": entry["policy"], "schedule": entry["schedule"]}
            | crossed.cell(self.data, entry)["metrics"]["total_cost"]
            for entry in self._split()["ranking"]
        ]
        return frame(rows, index=["policy", "schedule"])

    @property
    def savings(self) -> DataFrame:
        """Of the default comparison: what the schedule, PMs and reacting save. The intervals hold all together."""
        return frame(self._split()["savings"], index=["source", "schedule", "policy"])

    @property
    def replications(self) -> DataFrame:
        """The first 100,000 replications of each policy."""
        import pandas

        frames = {name: pandas.DataFrame(rows.T, columns=self.columns) for name, rows in self.rows.items()}
        return pandas.concat(frames, names=["policy", "replication"]).reset_index().astype({"plan": int})

    def plot(self) -> Figure:
        from shopworn.reports.costs import cost_parts

        return cost_parts(self.data)

    def plot_schedules(self) -> Figure:
        """Of the default comparison: each policy's cost on both schedules."""
        from shopworn.reports.costs import by_schedule

        if len(self._split()["columns"]) < 2:
            raise InputError.one("the study", "it has only the robust schedule", "Compare with another planner")
        return by_schedule(self.data)

    def _split(self) -> dict[str, Any]:
        if "split" not in self.data:
            raise InputError.one("the study", "it does not cross policies with schedules", "Leave out --policies")
        return self.data["split"]

    def _blocks(self) -> list[str]:
        blocks = [text.table(*tables.ranking(self.data))]
        if "schedules" in self.data:
            first, note = next(iter(self._split()["columns"])), "* The cheapest, or not told apart from it."
            title = f"As prepared from the {first} schedule, which the robust policies replace:"
            blocks = [text.table(*crossed.two_way(self.data)), note, text.paragraph(title), *blocks]
        return [*blocks, text.table(*tables.variance(self.data))] if self.data["plans"] > 1 else blocks

    def _files(self) -> dict[str, str | bytes]:
        plans = {path: self.plans[name] for name, path in plan_files(self.plans).items()} | dict(self.other_plans)
        runs = {name: {kind: run.to_data() for kind, run in shown.items()} for name, shown in self.runs.items()}
        return {
            "scenario.json": to_json(scenario_to_data(self.scenario)),
            "replications.csv": rows_csv(self.rows),
            "runs.json": json.dumps(runs),
            **{path: to_json(plan_to_data(plan, self.scenario)) for path, plan in plans.items()},
        }

    @staticmethod
    def _read(folder: Path, data: dict[str, Any]) -> tuple[Any, ...]:
        scenario = read_scenario(folder / "scenario.json")
        plans = {name: read_plan(inside(folder, p["plan_file"]), scenario) for name, p in data["policies"].items()}
        others = {name: read_plan(inside(folder, name), scenario) for name in data["other_plans"]}
        rows, runs = read_rows(folder / "replications.csv"), json.loads((folder / "runs.json").read_bytes())
        shown = {name: {kind: Run.from_data(scenario, run) for kind, run in runs[name].items()} for name in plans}
        return scenario, plans, {name: rows[name] for name in plans}, shown, others

    def _page(self) -> dict[str, Any]:
        from shopworn.reports import costs, gantt, machines

        return {"tables": tables, "costs": costs, "crossed": crossed, "gantt": gantt, "machines": machines}


def plan_files(names: Any, folder: str = "plans") -> dict[str, str]:
    return {name: f"{folder}/{stem}.json" for name, stem in file_names(names).items()}
