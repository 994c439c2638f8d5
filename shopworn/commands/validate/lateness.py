"""How many jobs end late, which, and what they cost.

`status` and `ranking` need only what every release has saved of a job.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scenarios.shop import Scenario
from shopworn.reports.tables import Data
from shopworn.stats import estimates
from sim.accounting.metrics import LATE
from sim.arrays.shop import Array

AS_PLANNED, AT_RISK, SAFE, NOT_DUE = "late as planned", "at risk", "safe", "no due date"
# With more due dates than this, the chance that all are kept says little.
FEW_JOBS = 10


def status(job: Data) -> str:
    """A job that is on time as planned is at risk if it cannot be promised for its due date."""
    if job["due"] is None:
        return NOT_DUE
    if job["planned"] > job["due"] * LATE:
        return AS_PLANNED
    return AT_RISK if job["promise"]["mean"] > job["due"] * LATE else SAFE


def ranking(jobs: Mapping[str, Data]) -> list[str]:
    """By expected tardiness cost, then by the chance of being late, then by how little slack the promise leaves."""

    def key(id: str) -> tuple[Any, ...]:
        job = jobs[id]
        due = np.inf if job["due"] is None else job["due"]
        figures = -job["tardiness_cost"]["mean"], job["on_time"]["mean"], due - job["promise"]["mean"], job["planned"]
        return *map(settled, figures), id

    return sorted(jobs, key=key)


def settled(value: float) -> float:
    """Without the digits in which the engines differ."""
    return float(f"{value:.9g}")


def many(jobs: Mapping[str, Data]) -> bool:
    return sum(job["due"] is not None for job in jobs.values()) > FEW_JOBS


def late_jobs(jobs_on_time: Data, jobs: int) -> dict[str, Any]:
    """The estimate of a count of late jobs, from that of the share on time."""
    limits = {"mean": jobs_on_time["mean"], "low": jobs_on_time["high"], "high": jobs_on_time["low"]}
    return {key: None if share is None else round(jobs * (1 - share), 9) for key, share in limits.items()}


def overview(scenario: Scenario, jobs: Mapping[str, Data], tardiness: Array, metrics: Data) -> dict[str, Any]:
    """`tardiness` is by job and replication. The totals are from `metrics`, which may cover more replications."""
    rates, order = (
        np.array([job.tardiness_cost for job in scenario.jobs]),
        sorted(jobs, key=lambda id: jobs[id]["rank"]),
    )

    def group(wanted: str) -> dict[str, Any]:
        ids = [id for id in order if jobs[id]["status"] == wanted]
        chosen = np.array([job["status"] == wanted for job in jobs.values()])
        return {
            "jobs": ids,
            "late_jobs": _amount((tardiness > 0)[chosen].sum(axis=0)),
            "tardiness_cost": _amount(np.einsum("j,jr->r", rates * chosen, tardiness)),
            "planned_cost": sum(jobs[id]["planned_cost"] for id in ids),
        }

    return {
        "jobs_due": sum(job.due is not None for job in scenario.jobs),
        "late_jobs": late_jobs(metrics["jobs_on_time"], len(jobs)),
        "tardiness_cost": metrics["tardiness_cost"],
        "other_delays": bool(any(vars(scenario.durations).values()) or scenario.crews),
        "late_as_planned": group(AS_PLANNED),
        "at_risk": group(AT_RISK),
        "safe": group(SAFE),
    }


def _amount(values: Array) -> dict[str, Any]:
    """The mean of values that are never negative."""
    found = estimates.of_values(values)
    return found._replace(low=found.low and max(0.0, found.low))._asdict()
