"""The result of `compare`, which those of `validate`, `stress` and `tune` extend."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from scenarios.errors import InputError, suggest
from scenarios.formats.json_toml import to_json
from scenarios.formats.read import read_plan, read_scenario
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.folder import file_names
from shopworn.records import from_data, to_data
from shopworn.reports.comparison import advice, charts, tables, terminal
from shopworn.reports.comparison.overview import Overview
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.long_run_tables import LongRunTables
from shopworn.results.replication import Run
from shopworn.results.rows import COLUMNS, LONG_RUN_COLUMNS, read_rows, rows_csv
from shopworn.results.saved import Saved, inside
from shopworn.stats.estimates import Estimate
from shopworn.summaries.split import Split
from shopworn.summaries.summary import Summary


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Saved, LongRunTables):
    """Policies on one scenario. A batch has each one's prepared plan in `plans`, and two of its runs in `runs`."""

    scenario: Scenario
    plans: Mapping[str, Plan]
    rows: Mapping[str, np.ndarray]
    runs: Mapping[str, Mapping[str, Run]]
    other_plans: Mapping[str, Plan] = field(default_factory=dict)  # by file name
    command = "compare"
    fixed_files: ClassVar[tuple[str, ...]] = (
        "report.html",
        "summary.json",
        "scenario.json",
        "replications.csv",
        "runs.json",
    )

    @cached_property
    def record(self) -> Summary:
        """The summary, typed."""
        return from_data(Summary, self.data)

    @cached_property
    def overview(self) -> Overview:
        """The record as the answer, the terminal and the report show it."""
        return Overview(self.record, self.scenario)

    @property
    def template(self) -> str:
        return "comparison.html"

    @property
    def columns(self) -> tuple[str, ...]:
        """Of `rows`."""
        return _columns(self.record)

    @property
    def best(self) -> Any:
        """The policy with the lowest mean cost, or None if none keeps up. `tied` cannot be told apart from it."""
        return self.record.best

    @property
    def tied(self) -> list[str]:
        return list(self.record.tied)

    def estimate(self, policy: str, metric: str = "total_cost") -> Estimate:
        """A mean with its 95 % interval."""
        found = self.record.policies
        if policy not in found:
            raise InputError.one(str(policy), "the study has no such policy", suggest(str(policy), found))
        if metric not in (metrics := found[policy].metrics):
            raise InputError.one(str(metric), "there is no such metric", suggest(str(metric), metrics))
        return metrics[metric]

    @property
    def table(self) -> DataFrame:
        """Each metric's mean and interval, and in a batch its planned value, by policy (cheapest first) and metric."""
        rows = [
            {"policy": name, "metric": metric, "planned": policy.planned.get(metric), **estimate._asdict()}
            for name, policy in self.record.ranked.items()
            for metric, estimate in policy.metrics.items()
        ]
        table = frame(rows, index=["policy", "metric"])
        return table.drop(columns="planned").astype(float) if self.record.long_run else table

    @property
    def ranking(self) -> DataFrame:
        """The total cost of each policy, cheapest first."""
        return self.table.xs("total_cost", level="metric")

    @property
    def differences(self) -> DataFrame:
        """For each pair, what `second` costs more than `first`. The intervals hold all together with 95 %."""
        columns = ["first", "second", "mean", "low", "high", "p_value", "different", "pairing_gain"]
        return frame(to_data(self.record.comparisons), columns)

    @property
    def by_schedule(self) -> DataFrame:
        """Of the default comparison of a batch: the total cost by policy and schedule, cheapest first."""
        rows = [
            [entry.policy, entry.schedule, *self.record.figures(entry.policy, entry.schedule).cost]
            for entry in self._split().ranking
        ]
        return frame(rows, ["policy", "schedule", *Estimate._fields], index=["policy", "schedule"])

    @property
    def savings(self) -> DataFrame:
        """Of the default comparison of a batch: what the schedule, PMs and reacting save, with joint intervals.

        Of a long run: what the best saves against running to failure and against `dispatch`, as a rate and a share.
        """
        if self.record.long_run:
            return self._long_run_savings()
        return frame(to_data(self._split().savings), index=["source", "schedule", "policy"])

    @property
    def components(self) -> DataFrame:
        """Failures, tasks, costs and downtime, by policy, machine, component and figure. Empty with no components."""
        rows = [
            [name, machine, component, figure, *estimate]
            for name, policy in self.record.ranked.items()
            for machine, own in policy.components.items()
            for component, figures in own.items()
            for figure, estimate in vars(figures).items()
        ]
        index = ["policy", "machine", "component", "figure"]
        return frame(rows, [*index, *Estimate._fields], index=index)

    @property
    def replications(self) -> DataFrame:
        """The first 100,000 replications of each policy."""
        import pandas

        frames = {name: pandas.DataFrame(rows.T, columns=self.columns) for name, rows in self.rows.items()}
        return pandas.concat(frames, names=["policy", "replication"]).reset_index().astype({"plan": int})

    def plot(self) -> Figure:
        """The cost by part; or, if no policy keeps up, the work that piles up."""
        from shopworn.reports.comparison.figures import cost_parts, over_time

        return cost_parts(self.overview) if self.overview.winner else over_time(self.overview)

    def plot_schedules(self) -> Figure:
        """Of the default comparison of a batch: each policy's cost on both schedules."""
        from shopworn.reports.comparison.figures import by_schedule

        if len(self._split().columns) < 2:
            raise InputError.one("the study", "it has only the robust schedule", "Compare with another planner")
        return by_schedule(self.overview)

    def _split(self) -> Split:
        if self.record.long_run:
            raise InputError.one("the study", "a long run does not cross policies with schedules", "Use `costs`")
        if self.record.split is None:
            raise InputError.one("the study", "it does not cross policies with schedules", "Leave out --policies")
        return self.record.split

    def _answer(self) -> Sequence[Said]:
        return advice.answer(self.overview)

    def _table(self) -> Table | None:
        return terminal.table(self.overview)

    def _next_step(self) -> str:
        return terminal.next_step(self.overview) if self.command == Comparison.command else ""

    def _blocks(self) -> list[str]:
        return terminal.details(self.overview)

    def _files(self) -> dict[str, str | bytes]:
        plans = {path: self.plans[name] for name, path in plan_files(self.plans).items()} | dict(self.other_plans)
        runs = {name: {kind: run.to_data() for kind, run in shown.items()} for name, shown in self.runs.items()}
        return {
            "scenario.json": to_json(scenario_to_data(self.scenario)),
            "replications.csv": rows_csv(self.rows, self.columns),
            **({"runs.json": json.dumps(runs)} if runs else {}),
            **{path: to_json(plan_to_data(plan, self.scenario)) for path, plan in plans.items()},
        }

    @staticmethod
    def _read(folder: Path, data: dict[str, Any]) -> tuple[Any, ...]:
        summary, scenario = from_data(Summary, data), read_scenario(folder / "scenario.json")
        policies, columns = summary.policies, _columns(summary)
        files = {name: own.plan_file for name, own in policies.items() if own.plan_file}
        plans = {name: read_plan(inside(folder, file), scenario) for name, file in files.items()}
        others = {name: read_plan(inside(folder, name), scenario) for name in summary.other_plans}
        saved = read_rows(folder / "replications.csv", columns, policies[summary.ranking[0]].metrics)
        rows = {name: np.zeros((len(columns), 0)) if own.overloaded else saved[name] for name, own in policies.items()}
        runs = json.loads((folder / "runs.json").read_bytes()) if plans else {}
        shown = {name: {kind: Run.from_data(scenario, run) for kind, run in runs[name].items()} for name in plans}
        return scenario, plans, rows, shown, others

    def _page(self) -> dict[str, Any]:
        view, figures = self.overview, None
        if self.record.long_run:
            figures = import_module("shopworn.reports.comparison.figures")  # Only this page needs Matplotlib.
        plans = {path: self.plans[name] for name, path in plan_files(self.plans).items()} | dict(self.other_plans)
        logs = {name: {kind: run.log for kind, run in shown.items()} for name, shown in self.runs.items()}
        schedules = partial(charts.schedules, view, plans, logs)
        return {"view": view, "tables": tables, "costs": charts, "figures": figures, "find_schedules": schedules}


def _columns(summary: Summary) -> tuple[str, ...]:
    return LONG_RUN_COLUMNS if summary.long_run else COLUMNS


def plan_files(names: Any, folder: str = "plans") -> dict[str, str]:
    return {name: f"{folder}/{stem}.json" for name, stem in file_names(names).items()}
