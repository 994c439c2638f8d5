"""When each job ends, and which operations make jobs late, replication by replication."""

from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np

from scenarios.plan import Activity, execution_order
from scenarios.shop import Job, Scenario
from scenarios.timing import planned_ends
from scenarios.units import seconds_in
from shopworn.running.runner import Runner
from shopworn.running.work import Chunk
from shopworn.stats import estimates
from shopworn.studies.experiment import CHUNK_VALUES, KEPT, Experiment, System
from sim.arrays import Array, record
from sim.jit import kernel
from sim.metrics import LATE

# At most this many completion times are held.
MOST_COMPLETIONS = 2 * 10**7
LEVELS = {"p50": 0.5, "p80": 0.8, "p95": 0.95}
# An activity's successors, or -1; and the due date, if it ends its job.
LINK = record(on_machine="i8", in_job="i8", due="f8")


class Details(Experiment):
    """One system, whose chunks hold each job's completions and how often each activity is critical."""

    identity = "details"

    def __call__(self, first: int, count: int) -> Chunk:
        outcomes = self._engines[0].run(self.key, first, count, detail=True)
        marked = np.zeros(outcomes.starts.shape, np.bool_)
        _mark_critical(self._links, outcomes.starts, outcomes.ends, marked)
        return {"completions": outcomes.completions, "critical": marked.sum(axis=1)}

    @cached_property
    def order(self) -> list[Activity]:
        return execution_order(self.systems[0].belief, self.systems[0].plan)

    @cached_property
    def _links(self) -> Array:
        links = np.full(len(self.order), np.array((-1, -1, np.inf), LINK))
        on_machine: dict[str, int] = {}
        in_job: dict[str, int] = {}
        for index, activity in reversed(list(enumerate(self.order))):
            links["on_machine"][index], on_machine[activity.machine] = on_machine.get(activity.machine, -1), index
            if (job := activity.job) is not None:
                if job not in in_job and (due := self.systems[0].truth.job(job).due) is not None:
                    links["due"][index] = due
                links["in_job"][index], in_job[job] = in_job.get(job, -1), index
        return links


@kernel
def _mark_critical(links: Array, starts: Array, ends: Array, marked: Array) -> None:
    """Mark, by activity and replication, what lies on the critical path of a late job.

    The path runs back from the job's last operation, through each predecessor, in the job or on the machine,
    that ends just when its successor starts.
    """
    for index in range(len(links) - 1, -1, -1):
        link = links[index]
        for run in range(ends.shape[1]):
            end = ends[index, run]
            critical = end > link.due * LATE
            for successor in (link.on_machine, link.in_job):
                if successor >= 0 and marked[successor, run] and starts[successor, run] <= end + 1e-9 * (1 + end):
                    critical = True
            marked[index, run] = critical


def most_followed(jobs: int) -> int:
    """The replications in which so many jobs can be followed."""
    return min(KEPT, MOST_COMPLETIONS // jobs)


def job_risks(runner: Runner, system: System, key: int, replications: int, confidence: float) -> dict[str, Any]:
    scenario, details = system.truth, Details("details", (system,), key)
    count = min(replications, most_followed(len(scenario.jobs)))
    runner.progress.stage("Following each job", count)
    completions, hits, done = np.empty((len(scenario.jobs), count)), np.zeros(len(system.plan)), 0
    for chunk in runner.chunks(details, 0, count, max(64, CHUNK_VALUES // len(system.plan))):
        part = chunk["completions"]
        completions[:, done : done + part.shape[1]] = part
        hits, done = hits + chunk["critical"], done + part.shape[1]
    completions.sort(axis=1)
    planned = {a.job: end for a, end in planned_ends(scenario, details.order).items()}
    operations = [
        {
            "job": a.job,
            "operation": a.operation,
            "machine": a.machine,
            **estimates.of_chance(hit / count, count)._asdict(),
        }
        for a, hit in zip(details.order, hits, strict=True)
        if not a.pm
    ]
    return {
        "replications": count,
        "confidence": confidence,
        "rare_tardiness": [
            job.id for job, ends in zip(scenario.jobs, completions, strict=True) if _rarely_late(job, ends)
        ],
        "jobs": {
            job.id: _job(scenario, job, planned[job.id], ends, confidence)
            for job, ends in zip(scenario.jobs, completions, strict=True)
        },
        "criticality": sorted(operations, key=lambda row: -row["mean"]),
    }


def _job(scenario: Scenario, job: Job, planned: float, ends: Array, confidence: float) -> dict[str, Any]:
    tardiness = _tardiness(job, ends)
    promise = estimates.of_quantile(ends, confidence)
    return {
        "due": job.due,
        "planned": planned,
        "on_time": estimates.of_chance(1 - (tardiness > 0).mean(), len(ends))._asdict(),
        "tardiness_cost": estimates.of_values(job.tardiness_cost * tardiness)._asdict(),
        **{name: estimates.of_quantile(ends, level).mean for name, level in LEVELS.items()},
        "promise": promise._asdict(),
        "promise_date": _date(scenario, promise.mean),
    }


def _tardiness(job: Job, ends: Array) -> Array:
    due = np.inf if job.due is None else job.due
    return np.where(ends > due * LATE, ends - due, 0.0)


def _rarely_late(job: Job, ends: Array) -> bool:
    """Whether its tardiness cost hangs on a few runs, or on a delay longer than any that was seen."""
    if job.due is None or not job.tardiness_cost:
        return False
    tardiness = _tardiness(job, ends)
    return estimates.too_skewed(tardiness, len(ends)) if tardiness.any() else bool(ends[-1] > ends[0] * LATE)


def _date(scenario: Scenario, time: float) -> str | None:
    """Rounded up to the minute. None unless the shop has a calendar."""
    if scenario.start is None or (seconds := seconds_in(scenario.time_unit)) is None:
        return None
    try:
        moment = scenario.start + timedelta(seconds=round(time * seconds, 3) + 59.999)
    except OverflowError:
        return None
    return moment.isoformat(" ", "minutes")
