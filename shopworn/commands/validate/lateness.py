"""How many jobs end late, which, and what they cost.

`status` and `ranking` need only what every release has saved of a job.
"""

from dataclasses import replace

import numpy as np

from scenarios.dates import Dates, dates_of
from scenarios.plan import Plan
from scenarios.shop import Job, Scenario
from shopworn import text
from shopworn.commands.validate.summary import JobFigures, JobGroup, Jobs, Lateness
from shopworn.stats import estimates
from shopworn.stats.estimates import Estimate
from shopworn.summaries.policy import Metrics
from sim.accounting import costs
from sim.accounting.metrics import LATE
from sim.accounting.planned import timeline_of
from sim.arrays.shop import Array

AS_PLANNED, AT_RISK, SAFE, NOT_DUE = "late as planned", "at risk", "safe", "no due date"
# With more due dates than this, the chance that all are kept says little.
FEW_JOBS = 10


def status(job: JobFigures) -> str:
    """A job that is on time as planned is at risk if it cannot be promised for its due date."""
    if job.due is None:
        return NOT_DUE
    if job.planned > job.due * LATE:
        return AS_PLANNED
    return AT_RISK if job.promise.mean > job.due * LATE else SAFE


def ranking(jobs: Jobs) -> list[str]:
    """By expected tardiness cost, then by the chance of being late, then by how little slack the promise leaves."""

    def key(id: str) -> tuple[list[float], str]:
        job = jobs[id]
        slack = np.inf if job.due is None else job.due - job.promise.mean
        return list(map(settled, (-job.tardiness_cost.mean, job.on_time.mean, slack, job.planned))), id

    return sorted(jobs, key=key)


def riskiest(jobs: Jobs, most: int | None = None) -> Jobs:
    return {id: jobs[id] for id in ranking(jobs)[:most]}


def unsafe(jobs: Jobs) -> dict[str, str]:
    """The status of each job that cannot be promised for its due date, the riskiest first."""
    return {id: own for id in ranking(jobs) if (own := status(jobs[id])) in (AS_PLANNED, AT_RISK)}


def settled(value: float) -> float:
    """Without the digits in which the engines differ."""
    return float(f"{value:.9g}")


def count_due(jobs: Jobs) -> int:
    return sum(job.due is not None for job in jobs.values())


def many(jobs: Jobs) -> bool:
    return count_due(jobs) > FEW_JOBS


def late_jobs(jobs_on_time: Estimate, jobs: int) -> Estimate:
    """The estimate of a count of late jobs, from that of the share on time."""

    def count(share: float) -> float:
        return round(jobs * (1 - share), 9)

    mean, low, high = jobs_on_time
    return Estimate(count(mean), None if high is None else count(high), None if low is None else count(low))


class JobEnds:
    """When each job of a plan ended. `completions` is by job and replication, and is used up."""

    def __init__(self, scenario: Scenario, plan: Plan, completions: Array, confidence: float) -> None:
        self._scenario, self.replications = scenario, completions.shape[1]
        self._tardiness = np.empty_like(completions)
        self.jobs: Jobs = {}
        self.rarely_late: list[str] = []
        planned, dates = timeline_of(scenario, plan).completions, dates_of(scenario)
        for job, as_planned, ends, delays in zip(scenario.jobs, planned, completions, self._tardiness, strict=True):
            due = np.inf if job.due is None else job.due
            delays[:] = np.where(ends > due * LATE, ends - due, 0.0)
            ends.sort()
            self.jobs[job.id] = _figures(job, as_planned, ends, delays, confidence, dates)
            if _rarely_late(job, ends, delays):
                self.rarely_late.append(job.id)
        for rank, id in enumerate(ranking(self.jobs), 1):
            self.jobs[id] = replace(self.jobs[id], status=status(self.jobs[id]), rank=rank)

    def overview(self, metrics: Metrics) -> Lateness:
        """The totals are from `metrics`, which may cover more replications."""
        scenario = self._scenario
        return Lateness(
            jobs_due=count_due(self.jobs),
            late_jobs=late_jobs(metrics["jobs_on_time"], len(self.jobs)),
            tardiness_cost=metrics["tardiness_cost"],
            other_delays=bool(any(vars(scenario.durations).values()) or scenario.crews),
            late_as_planned=self._group(AS_PLANNED),
            at_risk=self._group(AT_RISK),
            safe=self._group(SAFE),
        )

    def _group(self, wanted: str) -> JobGroup:
        jobs = self.jobs
        ids = sorted((id for id, job in jobs.items() if job.status == wanted), key=lambda id: jobs[id].rank)
        chosen = np.array([job.status == wanted for job in jobs.values()])
        rates = np.array([job.tardiness_cost for job in self._scenario.jobs])
        return JobGroup(
            jobs=ids,
            late_jobs=_amount((self._tardiness > 0)[chosen].sum(axis=0)),
            tardiness_cost=_amount(np.einsum("j,jr->r", rates * chosen, self._tardiness)),
            planned_cost=sum(jobs[id].planned_cost for id in ids),
        )


def _figures(
    job: Job, planned: float, ends: Array, delays: Array, confidence: float, dates: Dates | None
) -> JobFigures:
    """`ends` are sorted."""
    promise = estimates.of_quantile(ends, confidence)
    return JobFigures(
        due=job.due,
        planned=planned,
        on_time=estimates.of_chance(1 - np.count_nonzero(delays) / len(ends), len(ends)),
        tardiness_cost=estimates.of_values(job.tardiness_cost * delays),
        p50=estimates.of_quantile(ends, 0.5).mean,
        p80=estimates.of_quantile(ends, 0.8).mean,
        p95=estimates.of_quantile(ends, 0.95).mean,
        promise=promise,
        promise_date=text.date(dates, promise.mean),
        planned_cost=job.tardiness_cost * costs.lateness(job, planned),
    )


def _rarely_late(job: Job, ends: Array, delays: Array) -> bool:
    """Whether its tardiness cost hangs on a few runs, or on a delay longer than any that was seen."""
    if job.due is None or not job.tardiness_cost:
        return False
    return bool(estimates.too_skewed(delays, len(ends)) if delays.any() else ends[-1] > ends[0] * LATE)


def _amount(values: Array) -> Estimate:
    """The mean of values that are never negative."""
    found = estimates.of_values(values)
    return found._replace(low=found.low and max(0.0, found.low))
