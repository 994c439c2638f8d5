"""What the results of all studies have in common."""

import copy
import json
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from scenarios.errors import InputError, suggest
from scenarios.formats.json_toml import to_json
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.folder import Folder, file_names
from shopworn.reports import tables
from shopworn.results.replication import Run
from shopworn.results.rows import COLUMNS, rows_csv
from shopworn.stats.estimates import Estimate

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Saved(ABC):
    """A result that prints as text, and can be saved as a folder and loaded again."""

    data: dict[str, Any]  # the summary
    template: ClassVar[str]

    @property
    def verdict(self) -> list[str]:
        """The conclusions, in sentences."""
        return list(self.data["verdict"])

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return copy.deepcopy(self.data)

    def html(self) -> str:
        """The report, as one page that opens offline."""
        from shopworn.reports.page import render

        return render(self.template, result=self, data=self.data, **self._page())

    def files(self) -> dict[str, str | bytes]:
        """All that `save` writes, by relative name. The summary comes last, so it marks a whole folder."""
        return {**self._files(), "report.html": self.html(), "summary.json": to_json(self.data)}

    def save(self, folder: str | os.PathLike[str]) -> None:
        with Folder(folder) as out:
            out.publish(self.files())

    def __repr__(self) -> str:
        return text.blocks(
            text.paragraph(*self.verdict),
            *self._blocks(),
            text.section("Warnings", self.data["warnings"]),
            text.section("Assumptions", self.data["notes"]),
        )

    @abstractmethod
    def plot(self) -> "Figure":
        """The report's main figure."""

    @abstractmethod
    def _blocks(self) -> list[str]: ...

    @abstractmethod
    def _files(self) -> dict[str, str | bytes]: ...

    @abstractmethod
    def _page(self) -> dict[str, Any]:
        """What the template needs beside the result."""


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Saved):
    """Policies on one scenario. `plans` holds each one's prepared plan, and `runs` a typical and a bad run."""

    scenario: Scenario
    plans: Mapping[str, Plan]
    rows: Mapping[str, np.ndarray]
    runs: Mapping[str, Mapping[str, Run]]
    other_plans: Mapping[str, Plan] = field(default_factory=dict)  # by file name
    template = "compare.html"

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
    def table(self) -> "pandas.DataFrame":
        """Each metric's planned value, mean and interval, by policy (cheapest first) and metric."""
        import pandas

        rows = [
            {"policy": name, "metric": metric, "planned": policy["planned"][metric], **estimate}
            for name, policy in tables.ranked(self.data)
            for metric, estimate in policy["metrics"].items()
        ]
        return pandas.DataFrame(rows).set_index(["policy", "metric"])

    @property
    def ranking(self) -> "pandas.DataFrame":
        """The total cost of each policy, cheapest first."""
        return self.table.xs("total_cost", level="metric")

    @property
    def differences(self) -> "pandas.DataFrame":
        """For each pair, what `second` costs more than `first`. The intervals hold all together with 95 %."""
        import pandas

        columns = ["first", "second", "mean", "low", "high", "p_value", "different", "pairing_gain"]
        return pandas.DataFrame(self.data["comparisons"], columns=columns)

    @property
    def replications(self) -> "pandas.DataFrame":
        """The first 100,000 replications of each policy."""
        import pandas

        frames = {name: pandas.DataFrame(rows.T, columns=COLUMNS) for name, rows in self.rows.items()}
        return pandas.concat(frames, names=["policy", "replication"]).reset_index().astype({"plan": int})

    def plot(self) -> "Figure":
        from shopworn.reports.costs import cost_parts

        return cost_parts(self.data)

    def _blocks(self) -> list[str]:
        blocks = [text.table(*tables.ranking(self.data))]
        return [*blocks, text.table(*tables.variance(self.data))] if self.data["plans"] > 1 else blocks

    def _files(self) -> dict[str, str | bytes]:
        plans = {path: self.plans[name] for name, path in plan_files(self.plans).items()} | dict(self.other_plans)
        runs = {name: {kind: run.to_data() for kind, run in shown.items()} for name, shown in self.runs.items()}
        return {
            "scenario.json": to_json(scenario_to_data(self.scenario)),
            "replications.csv": rows_csv(self.rows),
            "runs.json": json.dumps(runs),
            **{path: to_json(plan_to_data(plan)) for path, plan in plans.items()},
        }

    def _page(self) -> dict[str, Any]:
        from shopworn.reports import assumptions, costs, gantt, machines

        return {"tables": tables, "costs": costs, "gantt": gantt, "machines": machines, "assumptions": assumptions}


def plan_files(names: Any, folder: str = "plans") -> dict[str, str]:
    return {name: f"{folder}/{stem}.json" for name, stem in file_names(names).items()}
