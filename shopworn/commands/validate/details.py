"""When each job ends, and which operations make jobs late, replication by replication."""

from functools import cached_property
from typing import Any

import numpy as np

from scenarios.dates import Dates, dates_of
from scenarios.shop import Job, Scenario
from shopworn import text
from shopworn.commands.validate import lateness
from shopworn.commands.validate.critical_path import CriticalPaths
from shopworn.running.runner import Runner
from shopworn.running.work import Chunk
from shopworn.stats import estimates
from shopworn.studies.experiment import KEPT, Experiment, Sample, System
from shopworn.studies.summarising import metric_estimates
from sim.accounting import costs
from sim.accounting.metrics import LATE
from sim.accounting.planned import timeline_of
from sim.arrays.shop import Array
from sim.engines.lanes.replay import Replay

# At most this many completion times are held.
MOST_COMPLETIONS = 2 * 10**7
# The starts and ends of this many replications are held at a time, so that they stay in the processor's cache.
BLOCK = 64
LEVELS = {"p50": 0.5, "p80": 0.8, "p95": 0.95}


class Details(Experiment):
    """One system. For the replications that are followed, its chunks also hold each job's completions, and the sums
    of `CriticalPaths`.
    """

    identity = "followed"

    def __call__(self, first: int, count: int) -> Chunk:
        engine, system, stop = self._engines[0], self.systems[0], first + count
        followed = max(first, min(stop, most_followed(len(system.truth.jobs))))
        metrics, completions = [], [np.empty((len(system.truth.jobs), 0))]
        critical = np.zeros((3, len(system.plan) * (followed > first)))
        for at in range(first, followed, BLOCK):
            outcomes = engine.run(self.key, at, min(BLOCK, followed - at), detail=True)
            metrics.append(outcomes.metrics)
            completions.append(outcomes.completions)
            critical += self._paths.sums(outcomes.starts, outcomes.ends)
        metrics.append(engine.run(self.key, followed, stop - followed).metrics)
        chunk = self.summed(np.hstack(metrics)[None], first)
        return chunk | {"completions": np.hstack(completions), "critical": critical}

    @cached_property
    def _paths(self) -> CriticalPaths:
        engine, system = self._engines[0], self.systems[0]
        replay = engine if isinstance(engine, Replay) else Replay(system.truth, system.plan, system.belief)
        return CriticalPaths(system.truth, replay.shop, replay.steps)


class Followed(Sample):
    """The replications on which a plan's figures are reported, with the details of the first of them."""

    def __init__(self, runner: Runner, system: System, key: int, stop: int) -> None:
        self.completions: list[Array] = []
        self.critical = np.zeros((3, len(system.plan)))
        super().__init__(runner, Details("evaluation", (system,), key, KEPT), stop)

    def add(self, chunk: Chunk) -> None:
        super().add(chunk)
        if chunk["completions"].size:
            self.completions.append(chunk["completions"])
            self.critical += chunk["critical"]


def most_followed(jobs: int) -> int:
    """The replications in which so many jobs can be followed."""
    return min(KEPT, MOST_COMPLETIONS // jobs)


def job_risks(sample: Followed, confidence: float) -> tuple[dict[str, Any], dict[str, Any]]:
    """The summary's `lateness`, and the figures of its `risk` by job and by operation."""
    system, completions = sample.experiment.systems[0], np.hstack(sample.completions)
    scenario, count, dates = system.truth, completions.shape[1], dates_of(system.truth)
    planned, tardiness = timeline_of(scenario, system.plan).completions, np.empty_like(completions)
    jobs, rare = {}, []
    for job, as_planned, ends, delays in zip(scenario.jobs, planned, completions, tardiness, strict=True):
        due = np.inf if job.due is None else job.due
        delays[:] = np.where(ends > due * LATE, ends - due, 0.0)
        ends.sort()
        jobs[job.id] = _job(job, as_planned, ends, delays, confidence, dates)
        rare += [job.id] * _rarely_late(job, ends, delays)
    for rank, id in enumerate(lateness.ranking(jobs), 1):
        jobs[id] |= {"status": lateness.status(jobs[id]), "rank": rank}
    metrics = metric_estimates([sample], 0, ("jobs_on_time", "tardiness_cost"))
    risk = {"replications": count, "confidence": confidence, "rare_tardiness": rare, "jobs": jobs}
    return lateness.overview(scenario, jobs, tardiness, metrics), risk | {"criticality": _operations(sample, count)}


def _operations(sample: Followed, count: int) -> list[dict[str, Any]]:
    """By their chance of being critical, then by the cost that goes through them, then in the order of the plan."""
    system, (hits, totals, squares) = sample.experiment.systems[0], sample.critical
    chances = {hit: estimates.of_chance(hit / count, count)._asdict() for hit in set(hits.tolist())}
    means = totals / count
    halves = estimates.half_width(1.0, count) * np.sqrt((squares - totals * means).clip(0) / max(1, count - 1))
    halves[halves < 1e-6 * means / np.sqrt(count)] = 0.0  # What rounding leaves of a constant.
    slots = timeline_of(system.truth, system.plan).slots
    rows = [
        {"job": a.job, "operation": a.operation, **_name(system.truth, a.job, a.operation), "machine": a.machine}
        | chances[hit]
        | {"cost": mean, "cost_low": max(0.0, mean - half) if count > 1 else None}
        | {"cost_high": mean + half if count > 1 else None}
        for slot, hit, mean, half in zip(slots, hits.tolist(), means.tolist(), halves.tolist(), strict=True)
        if (a := slot.task.activity).job is not None and a.operation is not None
    ]
    return sorted(rows, key=lambda row: (-row["mean"], -lateness.settled(row["cost"])))


def _name(scenario: Scenario, job: str, number: int) -> dict[str, str]:
    """The user's name of an operation, if it has one."""
    name = scenario.operation_label(job, number)
    return {} if name == str(number) else {"name": name}


def _job(
    job: Job, planned: float, ends: Array, delays: Array, confidence: float, dates: Dates | None
) -> dict[str, Any]:
    """`ends` are sorted."""
    promise = estimates.of_quantile(ends, confidence)
    return {
        "due": job.due,
        "planned": planned,
        "on_time": estimates.of_chance(1 - np.count_nonzero(delays) / len(ends), len(ends))._asdict(),
        "tardiness_cost": estimates.of_values(job.tardiness_cost * delays)._asdict(),
        **{name: estimates.of_quantile(ends, level).mean for name, level in LEVELS.items()},
        "promise": promise._asdict(),
        "promise_date": text.date(dates, promise.mean),
        "planned_cost": job.tardiness_cost * costs.lateness(job, planned),
    }


def _rarely_late(job: Job, ends: Array, delays: Array) -> bool:
    """Whether its tardiness cost hangs on a few runs, or on a delay longer than any that was seen."""
    if job.due is None or not job.tardiness_cost:
        return False
    return bool(estimates.too_skewed(delays, len(ends)) if delays.any() else ends[-1] > ends[0] * LATE)
