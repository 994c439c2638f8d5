"""The result of `validate`."""

import os
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from policies.lookup import AS_GIVEN
from scenarios.dates import dates_of
from scenarios.errors import InputError
from scenarios.formats.tables import csv_file
from scenarios.plan import Plan
from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.commands.validate import figures, lateness
from shopworn.commands.validate.answer import answer
from shopworn.commands.validate.suggestions import IMPROVED
from shopworn.commands.validate.summary import ValidationSummary
from shopworn.commands.validate.tables import RiskTables
from shopworn.records import from_data, to_data
from shopworn.reports.bars import Panel, plan_panel, run_panel
from shopworn.reports.work_lists import WORK_LISTS, work_lists, write_workbook
from shopworn.results.comparison import Comparison
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.replication import Run
from shopworn.stats.estimates import Estimate

IMPROVED_WORK_LISTS = f"improved-{WORK_LISTS}"
# The rows of each table that `--details` prints.
PRINTED_JOBS, PRINTED_BLAME = 20, 5
# The times of a job that also get a column with their date.
DATED = ("due", "planned", "p50", "p80", "p95")


def trace_files(replication: int | None) -> tuple[str, ...]:
    return () if replication is None else (f"trace-{replication}.csv", f"trace-{replication}.html")


class Validation(Comparison):
    """One plan's risks. As a comparison, it has the one policy `plan`."""

    command, template = "validate", "validate.html"

    @cached_property
    def record(self) -> ValidationSummary:
        return from_data(ValidationSummary, self.data)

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
        return self.record.late_jobs

    @property
    def passed(self) -> bool:
        """False if the estimate of `on_time` is below `require_on_time`."""
        return self.record.passed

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
        unsafe = lateness.unsafe(self.record.risk.jobs)
        return self.jobs.loc[list(unsafe)].assign(status=list(unsafe.values()))

    @property
    def machines(self) -> DataFrame:
        """The tardiness cost that would be saved if each machine never failed."""
        blamed = self.record.risk.attribution.machines
        return frame([{"machine": id, **_flat(blame)} for id, blame in blamed.items()], index=["machine"])

    @property
    def components(self) -> DataFrame:
        """The same for each component of the machines that cause any."""
        return frame(list(map(_flat, self.record.risk.attribution.components)), index=["machine", "component"])

    @property
    def criticality(self) -> DataFrame:
        """Each operation's chance of lying on a late job's critical path, and the cost that goes through it."""
        return frame(to_data(self.record.risk.criticality), index=["job", "operation"])

    @property
    def suggestions(self) -> DataFrame:
        return frame(list(map(_flat, self.record.risk.suggestions)))

    def write_work_lists(self, path: str | os.PathLike[str], *, improved: bool = False) -> None:
        """Write the PM calendar and each machine's list of work, with the jobs' risks, as a workbook."""
        if improved and self.improved_plan is None:
            raise InputError.one("the study", "it found no improved plan", "Leave out `improved`")
        write_workbook(path, self._improved_work_lists if improved else self._work_lists)

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt

        panel = plan_panel(self.scenario, self.plans[AS_GIVEN])
        return gantt(self.scenario, [panel], self._shades(), list(lateness.unsafe(self.record.risk.jobs)))

    @property
    def _tables(self) -> RiskTables:
        return RiskTables(self.record, self.scenario)

    def _answer(self) -> Sequence[Said]:
        return answer(self.record, self.scenario)

    def _table(self) -> Table:
        return self._tables.jobs(brief=True)

    def _next_step(self) -> str:
        afresh = "Planning afresh often saves more than a few changes: shopworn plan, with --policy robust"
        return afresh if lateness.unsafe(self.record.risk.jobs) else ""

    def _blocks(self) -> list[str]:
        risk, tables = self.record.risk, self._tables
        shown = [tables.jobs(PRINTED_JOBS, brief=lateness.many(risk.jobs))]
        if risk.attribution.tardiness_cost.mean:
            shown += [tables.machines(PRINTED_BLAME), tables.components(PRINTED_BLAME)]
        shown.append(tables.suggestions())
        steps = [change.change for change in risk.improved.changes] if risk.improved else []
        return [*map(str, shown), text.section("The improved plan", steps)]

    def _shades(self) -> dict[tuple[str, int], float]:
        return {(row.job, row.operation): row.chance.mean for row in self.record.risk.criticality}

    def _work_lists(self) -> bytes:
        return work_lists(self.scenario, self.plans[AS_GIVEN], lateness.unsafe(self.record.risk.jobs))

    def _improved_work_lists(self) -> bytes:
        improved = self.record.risk.improved
        assert improved is not None
        return work_lists(self.scenario, self.other_plans[IMPROVED], lateness.unsafe(improved.jobs))

    def _job_rows(self) -> list[dict[str, Any]]:
        dates, rows = dates_of(self.scenario), []
        for id, job in self.record.risk.jobs.items():
            as_dates = {f"{name}_date": text.date(dates, getattr(job, name)) for name in DATED if dates}
            rows.append({"job": id, **_flat(job), **as_dates})
        return rows

    def _files(self) -> dict[str, str | bytes]:
        from shopworn.reports.page import render

        rows = self._job_rows()
        files = super()._files() | {"jobs.csv": csv_file([rows[0], *(row.values() for row in rows)])}
        files[WORK_LISTS] = self._work_lists()
        if self.improved_plan:
            files[IMPROVED_WORK_LISTS] = self._improved_work_lists()
        if run := self.trace:
            panels = plan_panel(self.scenario, self.plans[AS_GIVEN]), run_panel(run.log, "As it ran")
            page = render("trace.html", run=run, seed=self.record.seed, panels=panels, risks=self._tables.job_risks())
            files |= dict(zip(trace_files(run.replication), (run.csv(), page), strict=True))
        return files

    def _panels(self) -> list[Panel]:
        """The views of the report's Gantt chart."""
        runs, panels = self.runs[AS_GIVEN], [plan_panel(self.scenario, self.plans[AS_GIVEN])]
        panels += [run_panel(runs["typical"].log, "Typical run"), run_panel(runs["bad"].log, "Bad run")]
        if self.trace:
            panels.append(run_panel(self.trace.log, f"Replication {self.trace.replication}"))
        if self.improved_plan:
            panel = plan_panel(self.scenario, self.improved_plan, "Improved plan")
            panels.append(panel._replace(risks=self._tables.improved_job_risks()))
        return panels

    def _page(self) -> dict[str, Any]:
        return super()._page() | {
            "summary": self.record,
            "risk_tables": self._tables,
            "figures": figures,
            "panels": self._panels(),
            "shades": self._shades(),
            "improved_work_lists": IMPROVED_WORK_LISTS,
        }


def _flat(record: Any) -> dict[str, Any]:
    """A record's fields, with each estimate `x` as the columns x, x_low and x_high."""
    flat: dict[str, Any] = {}
    for key, value in to_data(record).items():
        if isinstance(value, dict):
            flat |= dict(zip((key, f"{key}_low", f"{key}_high"), value.values(), strict=True))
        else:
            flat[key] = value
    return flat
