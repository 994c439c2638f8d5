"""The tables of the risk report."""

from collections.abc import Callable
from heapq import nsmallest

from scenarios.plan import Activity
from scenarios.shop import Scenario
from shopworn.answers.answered import Table
from shopworn.answers.wording import Wording
from shopworn.commands.validate import lateness, outlook
from shopworn.commands.validate.details import most_followed
from shopworn.commands.validate.summary import Confirmed, JobFigures, Jobs, Shift, ValidationSummary
from shopworn.reports.cells import JobRisk, Keyed
from shopworn.stats.estimates import Estimate
from shopworn.text import date, interval, number, percent, roughly, rounded_up

SHORT_DATE = "%d %b %H:%M"
MOST_OPERATIONS = 25


class RiskTables:
    def __init__(self, summary: ValidationSummary, scenario: Scenario) -> None:
        self._risk, self._scenario, self._wording = summary.risk, scenario, Wording.of(scenario)

    def jobs(self, most: int | None = None, brief: bool = False) -> Table:
        """The dearest first. A `brief` table leaves out the planned end and the percentiles, to fit a terminal."""
        risk, shown = self._risk, lateness.riskiest(self._risk.jobs, most)
        title = "Job" if len(shown) == len(risk.jobs) else f"{len(shown)} of {len(risk.jobs):,} jobs"
        header = [title, "Risk", *self._risk_titles(risk.replications), "Due"]
        rows = [[id, lateness.status(job), *self._risk_cells(job), self._moment(job.due)] for id, job in shown.items()]
        if not brief:
            header += ["Planned end", "P50", "P80", "P95"]
            for row, job in zip(rows, shown.values(), strict=True):
                row += [self._moment(job.planned), *(self._moment(p, rounded_up) for p in (job.p50, job.p80, job.p95))]
        return Table(
            header, rows, left=2, note="" if self._wording.dates else f"Times are in {self._wording.time_unit}."
        )

    def job_risks(self) -> dict[str, JobRisk]:
        """What a chart says of each job."""
        return self._job_risks(self._risk.jobs, self._risk.replications)

    def improved_job_risks(self) -> dict[str, JobRisk]:
        """The same in the improved plan. A release did not save them."""
        if not (improved := self._risk.improved):
            return {}
        followed = min(improved.outcome.replications, most_followed(len(self._risk.jobs)))
        return self._job_risks(improved.jobs, followed)

    def machines(self, most: int | None = None) -> Table:
        blamed = list(self._risk.attribution.machines.items())[:most]
        rows = [[id, number(blame.expected_failures, 2), *self._blame_cells(blame.saving)] for id, blame in blamed]
        return Table(["Machine", "Failures as planned", *self._blame_titles()], rows)

    def components(self, most: int | None = None) -> Table:
        blamed = self._risk.attribution.components[:most]
        rows = [[blame.machine, blame.component, *self._blame_cells(blame.saving)] for blame in blamed]
        return Table(["Machine", "Component", *self._blame_titles()], rows, left=2)

    def operations(self) -> Table:
        """Those through which most cost goes. A study of the first release has only their chances."""
        found = self._risk.criticality
        priced = found[0].cost is not None
        header = ["Operation", "Machine", "On a late job's critical path"]
        header += [self._wording.money_heading("Tardiness cost through it")] if priced else []
        rows = []
        for each in nsmallest(MOST_OPERATIONS, found, key=lambda each: -lateness.settled(each.cost or 0.0)):
            if each.chance.mean:
                cost = [] if each.cost is None else [interval(Estimate(each.cost, each.cost_low, each.cost_high))]
                name = f"{each.job}.{each.name or each.operation}"
                rows.append([name, each.machine, interval(each.chance, share=True), *cost])
        return Table(header, rows, left=2)

    def suggestions(self) -> Table:
        risk = self._risk
        entries = [(each.what.change, each.outcome) for each in risk.suggestions]
        if risk.improved and len(risk.improved.changes) > 1:
            entries.append((f"The improved plan ({len(risk.improved.changes)} changes)", risk.improved.outcome))
        counts_jobs = lateness.many(risk.jobs) and all(outcome.late_jobs for _, outcome in entries)

        def punctuality(outcome: Confirmed) -> str:
            late_jobs = outcome.late_jobs if counts_jobs else None
            return interval(late_jobs) if late_jobs else interval(outcome.on_time, share=True)

        header = ["Change", self._wording.money_heading("Saving"), "Jobs late" if counts_jobs else "All on time"]
        return Table(header, [[title, interval(outcome.saving), punctuality(outcome)] for title, outcome in entries])

    def shifts(self) -> Table:
        """What else starts at another time in the improved plan."""

        def row(shift: Shift) -> list[str]:
            activity = Activity(shift.machine, shift.start, shift.job, shift.operation, tuple(shift.components))
            what = activity.described(self._scenario)
            return [shift.machine, what, *(self._moment(time, roughly, 6) for time in (shift.from_start, shift.start))]

        shifts = self._risk.improved and self._risk.improved.shifts
        return Table(["Machine", "Activity", "From", "To"], list(map(row, shifts or ())), left=2)

    def _job_risks(self, jobs: Jobs, replications: int) -> dict[str, JobRisk]:
        titles = self._risk_titles(replications)
        return {
            id: JobRisk(lateness.status(job), dict(zip(titles, self._risk_cells(job), strict=True)))
            for id, job in jobs.items()
        }

    def _risk_titles(self, replications: int) -> list[str]:
        sure = outlook.confidence(self._risk.confidence, replications)
        return [self._wording.money_heading("Expected cost"), "On time", f"Promise ({sure})"]

    def _risk_cells(self, job: JobFigures) -> list[str]:
        promise = self._moment(job.promise.mean, rounded_up)
        return [interval(job.tardiness_cost), interval(job.on_time, share=True), promise]

    def _blame_titles(self) -> list[str]:
        return [self._wording.money_heading("Tardiness cost saved if it never failed"), "Share"]

    def _blame_cells(self, saving: Estimate) -> list[str]:
        whole = self._risk.attribution.tardiness_cost.mean
        return [interval(saving), percent(saving.mean / whole if whole else None, 0)]

    def _moment(self, time: float | None, written: Callable[..., str] = number, digits: int = 4) -> str:
        return Keyed(date(self._wording.dates, time, SHORT_DATE) or written(time, digits), time)
