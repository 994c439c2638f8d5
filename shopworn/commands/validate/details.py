"""When each job ends, and which operations make jobs late, replication by replication."""

from functools import cached_property
from typing import Any

import numpy as np

from scenarios.dates import dates_of
from scenarios.plan import Activity, execution_order
from scenarios.shop import Job, Scenario
from scenarios.timing import planned_ends
from shopworn import text
from shopworn.commands.validate.critical_path import CriticalPaths
from shopworn.running.runner import Runner
from shopworn.running.work import Chunk
from shopworn.stats import estimates
from shopworn.studies.experiment import CHUNK_VALUES, KEPT, Experiment, System
from sim.arrays import Array
from sim.metrics import LATE

# At most this many completion times are held.
MOST_COMPLETIONS = 2 * 10**7
LEVELS = {"p50": 0.5, "p80": 0.8, "p95": 0.95}


class Details(Experiment):
    """One system, whose chunks hold each job's completions and how often each activity is critical."""

    identity = "details"

    def __call__(self, first: int, count: int) -> Chunk:
        outcomes = self._engines[0].run(self.key, first, count, detail=True)
        marked = self._paths.mark(outcomes.starts, outcomes.ends)
        return {"completions": outcomes.completions, "critical": marked.sum(axis=1)}

    @cached_property
    def order(self) -> list[Activity]:
        return execution_order(self.systems[0].belief, self.systems[0].plan)

    @cached_property
    def _paths(self) -> CriticalPaths:
        return CriticalPaths(self.systems[0].truth, self.systems[0].plan, self.systems[0].belief)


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
            **_name(scenario, a),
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


def _name(scenario: Scenario, activity: Activity) -> dict[str, str]:
    """The user's name of an operation, if it has one."""
    name = scenario.operation_label(activity.job or "", activity.operation or 0)
    return {} if name == str(activity.operation) else {"name": name}


def _job(scenario: Scenario, job: Job, planned: float, ends: Array, confidence: float) -> dict[str, Any]:
    tardiness = _tardiness(job, ends)
    promise, dates = estimates.of_quantile(ends, confidence), dates_of(scenario)
    levels = {name: estimates.of_quantile(ends, level).mean for name, level in LEVELS.items()}
    return {
        "due": job.due,
        "planned": planned,
        "on_time": estimates.of_chance(1 - (tardiness > 0).mean(), len(ends))._asdict(),
        "tardiness_cost": estimates.of_values(job.tardiness_cost * tardiness)._asdict(),
        **levels,
        "promise": promise._asdict(),
        "promise_date": text.date(dates, promise.mean),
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
