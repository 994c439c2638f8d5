"""The result of `validate`."""

import os
from typing import Any

from policies.lookup import AS_GIVEN
from scenarios.formats.tables import csv_file
from scenarios.plan import Plan
from shopworn import text
from shopworn.commands.validate import figures, lateness, words
from shopworn.commands.validate.suggestions import IMPROVED
from shopworn.reports import tables
from shopworn.reports.bars import plan_panel, run_panel
from shopworn.reports.work_lists import WORK_LISTS, work_lists, write_workbook
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.replication import Run
from shopworn.results.unconverted import Unconverted
from shopworn.stats.estimates import Estimate


def trace_files(replication: int | None) -> tuple[str, ...]:
    return () if replication is None else (f"trace-{replication}.csv", f"trace-{replication}.html")


class Validation(Unconverted):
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
    def expected_late(self) -> Estimate:
        """How many jobs end late."""
        if "lateness" in self.data:
            return Estimate(**self.data["lateness"]["late_jobs"])
        # An earlier release saved no interval of it.
        return Estimate(sum(1 - job["on_time"]["mean"] for job in self.data["risk"]["jobs"].values()), None, None)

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
    def late_jobs(self) -> DataFrame:
        """Those of `jobs` that are late as planned or at risk, the greatest expected cost first."""
        risks = self._risks()
        return self.jobs.loc[list(risks)].assign(status=list(risks.values()))

    @property
    def machines(self) -> DataFrame:
        """The tardiness cost that would be saved if each machine never failed."""
        found = self.data["risk"]["attribution"]["machines"]
        return frame([_flat({"machine": id, **machine}) for id, machine in found.items()], index=["machine"])

    @property
    def criticality(self) -> DataFrame:
        """Each operation's chance of lying on a late job's critical path, and the cost that goes through it."""
        return frame(self.data["risk"]["criticality"], index=["job", "operation"])

    @property
    def suggestions(self) -> DataFrame:
        return frame([_flat(entry) for entry in self.data["risk"]["suggestions"]])

    def write_work_lists(self, path: str | os.PathLike[str]) -> None:
        """Write the PM calendar and each machine's list of work, with the jobs' risks, as a workbook."""
        write_workbook(path, self._work_lists)

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt

        panel = plan_panel(self.scenario, self.plans[AS_GIVEN])
        return gantt(self.scenario, [panel], self._shades(), list(self._risks()))

    def _shades(self) -> dict[tuple[str, int], float]:
        return {(row["job"], row["operation"]): row["mean"] for row in self.data["risk"]["criticality"]}

    def _risks(self) -> dict[str, str]:
        found = {id: lateness.status(job) for id, job in words.riskiest(self.data).items()}
        return {id: status for id, status in found.items() if status in (lateness.AS_PLANNED, lateness.AT_RISK)}

    def _work_lists(self) -> bytes:
        return work_lists(self.scenario, self.plans[AS_GIVEN], self._risks())

    def _job_rows(self) -> list[dict[str, Any]]:
        return [_flat({"job": id, **job}) for id, job in self.data["risk"]["jobs"].items()]

    def _blocks(self) -> list[str]:
        risk = self.data["risk"]
        return [
            text.table(*words.jobs(self.data, self.scenario, 20, brief=lateness.many(risk["jobs"])), left=2),
            text.table(*words.machines(self.data, 5)) if risk["attribution"]["tardiness_cost"]["mean"] else "",
            text.table(*words.suggestions(self.data)) if risk["suggestions"] else "",
        ]

    def _files(self) -> dict[str, str | bytes]:
        from shopworn.reports.page import render

        rows = self._job_rows()
        files = super()._files() | {"jobs.csv": csv_file([rows[0], *(row.values() for row in rows)])}
        files[WORK_LISTS] = self._work_lists()
        if run := self.trace:
            panels = plan_panel(self.scenario, self.plans[AS_GIVEN]), run_panel(run.log, "As it ran")
            risks = words.job_risks(self.data, self.scenario)
            page = render("trace.html", run=run, seed=self.data["seed"], panels=panels, risks=risks)
            files |= dict(zip(trace_files(run.replication), (run.csv(), page), strict=True))
        return files

    def _page(self) -> dict[str, Any]:
        return {"tables": tables, "words": words, "figures": figures, "shades": self._shades()}


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    """Each estimate `x` as the columns x, x_low and x_high."""
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if isinstance(value, dict):
            flat |= {key: value["mean"], f"{key}_low": value["low"], f"{key}_high": value["high"]}
        else:
            flat[key] = value
    return flat
