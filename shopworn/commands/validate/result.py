"""The result of `validate`."""

from typing import Any

from policies.lookup import AS_GIVEN
from scenarios.formats.tables import csv_file
from scenarios.plan import Plan
from shopworn import text
from shopworn.commands.validate import words
from shopworn.commands.validate.suggestions import IMPROVED
from shopworn.results.comparison import Comparison
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.replication import Run
from shopworn.stats.estimates import Estimate


def trace_files(replication: int | None) -> tuple[str, ...]:
    return () if replication is None else (f"trace-{replication}.csv", f"trace-{replication}.html")


class Validation(Comparison):
    """One plan's risks. As a comparison, it has the one policy `plan`."""

    command, template = "validate", "validate.html"

    @property
    def on_time(self) -> Estimate:
        """The chance that all jobs are on time."""
        return self.estimate(AS_GIVEN, "on_time")

    @property
    def cost(self) -> Estimate:
        return self.estimate(AS_GIVEN)

    @property
    def passed(self) -> bool:
        """False if the estimate of `on_time` is below `require_on_time`."""
        return self.data["passed"]

    @property
    def improved_plan(self) -> Plan | None:
        return self.other_plans.get(IMPROVED)

    @property
    def trace(self) -> Run | None:
        return self.runs[AS_GIVEN].get("traced")

    @property
    def jobs(self) -> DataFrame:
        """Each job's chance of being on time, its percentiles of completion and the time that can be promised."""
        return frame(self._job_rows(), index=["job"])

    @property
    def machines(self) -> DataFrame:
        """The tardiness cost that would be saved if each machine never failed."""
        found = self.data["risk"]["attribution"]["machines"]
        return frame([_flat({"machine": id, **machine}) for id, machine in found.items()], index=["machine"])

    @property
    def criticality(self) -> DataFrame:
        """Each operation's chance of lying on a late job's critical path."""
        return frame(self.data["risk"]["criticality"], index=["job", "operation"])

    @property
    def suggestions(self) -> DataFrame:
        return frame([_flat(entry) for entry in self.data["risk"]["suggestions"]])

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt, plan_panel

        shades = {(row["job"], row["operation"]): row["mean"] for row in self.data["risk"]["criticality"]}
        return gantt(self.scenario, [plan_panel(self.scenario, self.plans[AS_GIVEN])], shades)

    def _job_rows(self) -> list[dict[str, Any]]:
        return [_flat({"job": id, **job}) for id, job in self.data["risk"]["jobs"].items()]

    def _blocks(self) -> list[str]:
        risk = self.data["risk"]
        return [
            text.table(*words.jobs(self.data, self.scenario, 20)),
            text.table(*words.machines(self.data, 5)) if risk["attribution"]["tardiness_cost"]["mean"] else "",
            text.table(*words.suggestions(self.data)) if risk["suggestions"] else "",
        ]

    def _files(self) -> dict[str, str | bytes]:
        from shopworn.reports.page import render

        rows = self._job_rows()
        files = super()._files() | {"jobs.csv": csv_file([rows[0], *(row.values() for row in rows)])}
        if run := self.trace:
            page = render("trace.html", run=run, seed=self.data["seed"], cells=run.cells())
            files |= dict(zip(trace_files(run.replication), (run.csv(), page), strict=True))
        return files

    def _page(self) -> dict[str, Any]:
        from shopworn.commands.validate import figures

        return super()._page() | {"words": words, "figures": figures}


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    """Each estimate `x` as the columns x, x_low and x_high."""
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if isinstance(value, dict):
            flat |= {key: value["mean"], f"{key}_low": value["low"], f"{key}_high": value["high"]}
        else:
            flat[key] = value
    return flat
