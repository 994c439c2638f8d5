"""The result of `benchmark`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from scenarios.errors import InputError
from scenarios.formats.json_toml import to_json
from scenarios.formats.read import read_plan, read_scenario
from scenarios.formats.schema import plan_to_data
from scenarios.formats.tables import csv_file
from scenarios.plan import Plan
from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.commands.benchmark import words
from shopworn.commands.benchmark.suite import FOLDER, Instance
from shopworn.commands.benchmark.summary import BenchmarkSummary
from shopworn.records import from_data, to_data
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.saved import Saved, inside

COLUMNS = ["instance", "method", "mean", "low", "high", "gap", "gap_low", "gap_high"]
COLUMNS += ["replications", "seconds", "evaluations"]
INSTANCE_COLUMNS = ["instance", "tier", "operations", "machines", "best_known", "low", "high", "bound", "simulated"]
INSTANCE_COLUMNS += ["seed", "replications", "policy", "solution"]


@dataclass(frozen=True, eq=False, repr=False)
class Benchmark(Saved):
    """Methods on the frozen suite. `plans` holds theirs, and `stored` the instances and best-known solutions."""

    plans: Mapping[str, Plan]  # by file name
    stored: Mapping[str, bytes]
    command: ClassVar[str] = "benchmark"
    template: ClassVar[str] = "benchmark.html"
    fixed_files = ("report.html", "summary.json", "results.csv", "instances.csv", "table.md", "table.tex")

    @cached_property
    def record(self) -> BenchmarkSummary:
        return from_data(BenchmarkSummary, self.data)

    @property
    def table(self) -> DataFrame:
        """The content of results.csv: each method's cost and gap on each instance."""
        return frame(self._rows(), COLUMNS)

    @property
    def instances(self) -> DataFrame:
        """The content of instances.csv: each best-known cost, and how to simulate it."""
        return frame(self._instances(), INSTANCE_COLUMNS, index=["instance"])

    @property
    def gaps(self) -> DataFrame:
        """Each method's mean gap over the instances, as a share, the least first."""
        rows = ([name, *gap] for name, gap in self.record.mean_gaps.items())
        return frame(rows, ["method", "mean", "low", "high"], index=["method"])

    def latex(self) -> str:
        """The gaps by instance and method, as a tabular that needs no package."""
        return words.gaps(self.record).latex()

    def markdown(self) -> str:
        return words.gaps(self.record).markdown()

    def plot(self) -> Figure:
        """Each method's mean gap."""
        from shopworn.commands.benchmark.figures import mean_gaps

        if not self.record.methods:
            raise InputError.one("the benchmark", "it has run no method", "Leave out --check")
        return mean_gaps(self.record)

    def _rows(self) -> list[list[Any]]:
        return [
            to_data([own.instance, own.method, *own.cost, *own.gap, own.replications, own.seconds, own.evaluations])
            for own in self.record.scores
        ]

    def _instances(self) -> list[list[Any]]:
        rows = []
        for checked in self.record.instances:
            own, best = checked.instance, checked.instance.best
            costs = [*best.cost, own.bound, checked.simulated]
            how = [own.seed, own.replications, best.policy, best.file]
            rows.append([own.name, own.tier, own.operations, own.machines, *costs, *how])
        return rows

    def _answer(self) -> Sequence[Said]:
        return list(words.answer(self.record))

    def _table(self) -> Table | None:
        return words.table(self.record)

    def _blocks(self) -> list[str]:
        record = self.record
        tables = [text.table(*words.table(record)[:3]), text.table(*words.gaps(record).starred())]
        return [*tables * bool(record.methods), text.table(*words.instances(record)[:3])]

    def _files(self) -> dict[str, str | bytes]:
        return {
            "results.csv": csv_file([COLUMNS, *self._rows()]),
            "instances.csv": csv_file([INSTANCE_COLUMNS, *self._instances()]),
            "table.md": self.markdown(),
            "table.tex": self.latex(),
            **self.stored,
            **{path: to_json(plan_to_data(plan)) for path, plan in self.plans.items()},
        }

    @staticmethod
    def _read(folder: Path, data: dict[str, Any]) -> tuple[Any, ...]:
        record, plans = from_data(BenchmarkSummary, data), dict[str, Plan]()
        instances = [checked.instance for checked in record.instances]
        for instance in instances:
            files = [own.plan_file for own in record.scores if own.instance == instance.name and own.plan_file]
            scenario = read_scenario(inside(folder, instance.file))
            plans |= {file: read_plan(inside(folder, file), scenario) for file in files}
        return plans, stored_files(instances, folder)

    def _page(self) -> dict[str, Any]:
        return {"record": self.record, "words": words}


def stored_files(instances: Iterable[Instance], folder: Path = FOLDER) -> dict[str, bytes]:
    """Those of the instances and their best-known solutions, by name."""
    names = (name for instance in instances for name in (instance.file, instance.best.file) if name)
    return {name: inside(folder, name).read_bytes() for name in names}
