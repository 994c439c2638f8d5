"""The result of `compare`, which those of `validate`, `stress` and `tune` extend."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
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
from shopworn.records import from_data, to_data
from shopworn.reports import crossed, tables
from shopworn.reports.long_run import tables as long_run_cells
from shopworn.reports.long_run.units import for_a_period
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

    @property
    def template(self) -> str:
        return "long_run.html" if self.record.long_run else "compare.html"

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
    def replications(self) -> DataFrame:
        """The first 100,000 replications of each policy."""
        import pandas

        frames = {name: pandas.DataFrame(rows.T, columns=self.columns) for name, rows in self.rows.items()}
        return pandas.concat(frames, names=["policy", "replication"]).reset_index().astype({"plan": int})

    def plot(self) -> Figure:
        from shopworn.reports.costs import cost_parts
        from shopworn.reports.long_run.figures import opening

        return opening(self.data) if self.record.long_run else cost_parts(self.data)

    def plot_schedules(self) -> Figure:
        """Of the default comparison of a batch: each policy's cost on both schedules."""
        from shopworn.reports.costs import by_schedule

        if len(self._split().columns) < 2:
            raise InputError.one("the study", "it has only the robust schedule", "Compare with another planner")
        return by_schedule(self.data)

    def _split(self) -> Split:
        if self.record.long_run:
            raise InputError.one("the study", "a long run does not cross policies with schedules", "Use `costs`")
        if self.record.split is None:
            raise InputError.one("the study", "it does not cross policies with schedules", "Leave out --policies")
        return self.record.split

    def _blocks(self) -> list[str]:
        if self.record.long_run:
            return self._long_run_blocks()
        blocks = [text.table(*tables.ranking(self.data))]
        if self.record.schedules:
            first, note = self._split().first_schedule, "* The cheapest, or not told apart from it."
            title = f"As prepared from the {first} schedule, which the robust policies replace:"
            blocks = [text.table(*crossed.two_way(self.data)), note, text.paragraph(title), *blocks]
        return [*blocks, text.table(*tables.variance(self.data))] if self.record.plans > 1 else blocks

    def _long_run_blocks(self) -> list[str]:
        data, blocks, own = self.data, list[str](), long_run_cells
        if self.best is not None:
            title = text.paragraph(f"Machines under {self.record.label(self.best)}:")
            blocks += [title, text.table(*own.machines(data, self.best))]
        blocks += [text.table(*own.ranking(data)), own.RISING * own.is_any_rising(data)]
        blocks.append(text.section("Overloaded", [f"{name}: {why}." for name, _, why in own.overloads(data)[1]]))
        return blocks + [text.table(*own.tuned(data), left=2)] * bool(self.record.run.tuned)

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
        from shopworn.reports import costs, gantt, machines
        from shopworn.reports.long_run import figures

        if self.record.long_run:
            shown = for_a_period(self.data)
            return {"tables": long_run_cells, "batch": tables, "figures": figures, "costs": costs, "shown": shown}
        return {"tables": tables, "costs": costs, "crossed": crossed, "gantt": gantt, "machines": machines}


def _columns(summary: Summary) -> tuple[str, ...]:
    return LONG_RUN_COLUMNS if summary.long_run else COLUMNS


def plan_files(names: Any, folder: str = "plans") -> dict[str, str]:
    return {name: f"{folder}/{stem}.json" for name, stem in file_names(names).items()}
