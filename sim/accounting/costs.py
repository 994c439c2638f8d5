"""The cost of a run (Eq. 26), from what each job and machine ended with."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from scenarios.shop import Job, Scenario
from sim.accounting.metrics import LATE, METRICS


@dataclass(slots=True)
class MachineTotals:
    """What one machine has done so far."""

    workload: float = 0.0
    failures: float = 0.0
    pms: int = 0
    on: float = 0.0
    down: float = 0.0
    crew_wait: float = 0.0
    wear_left: float = 0.0
    wear_cost: float = 0.0
    changeover_cost: float = 0.0
    repair_cost: float = 0.0
    pm_cost: float = 0.0  # with that of its stops
    inspection_cost: float = 0.0
    inspections: float = 0.0
    spare_wait: float = 0.0
    repair_time: float = 0.0  # of a plan's expected failures, which its timeline and so `down` leave out


def lateness(job: Job, completion: float) -> float:
    return completion - job.due if job.due is not None and completion > job.due * LATE else 0.0


def deviation(workloads: Sequence[float]) -> float:
    """The sample standard deviation of Eq. 3; 0 for one machine."""
    mean = sum(workloads) / len(workloads)
    return math.sqrt(sum((load - mean) ** 2 for load in workloads) / max(1, len(workloads) - 1))


def stock_cost_rate(scenario: Scenario) -> float:
    """What the spares cost to hold, for each unit of time."""
    return sum(spare.stock * spare.holding_cost for spare in scenario.spares.values())


def measure(
    scenario: Scenario, completions: Sequence[float], totals: Sequence[MachineTotals], flawed: Collection[str] = ()
) -> dict[str, float]:
    """Every metric, in the order of `METRICS`. Those that compare the run with its plan are 0."""
    flows = [end - job.release for job, end in zip(scenario.jobs, completions, strict=True)]
    late = [lateness(job, completion) for job, completion in zip(scenario.jobs, completions, strict=True)]
    machines = list(zip(scenario.machines, totals, strict=True))
    wear_left, on = sum(total.wear_left for total in totals), sum(total.on for total in totals)
    costs = {
        "tardiness_cost": sum(job.tardiness_cost * time for job, time in zip(scenario.jobs, late, strict=True)),
        "balance_cost": scenario.balance_cost * deviation([total.workload for total in totals]),
        "repair_cost": sum(total.repair_cost for total in totals),
        "pm_cost": sum(total.pm_cost for total in totals),
        "wear_cost": sum(total.wear_cost for total in totals),
        "changeover_cost": sum(total.changeover_cost for total in totals),
        "holding_cost": sum(job.holding_cost * time for job, time in zip(scenario.jobs, flows, strict=True)),
        "downtime_cost": sum(each.downtime_cost * (total.down + total.repair_time) for each, total in machines),
        "inspection_cost": sum(total.inspection_cost for total in totals),
        "spares_cost": stock_cost_rate(scenario) * max(0.0, max(completions) - scenario.now),
        "quality_cost": math.fsum(scenario.job(id).flaw_cost for id in flawed),
    }
    others = {
        "total_cost": sum(costs.values()),
        "failures": sum(total.failures for total in totals),
        "pms": sum(total.pms for total in totals),
        "makespan": max(completions),
        "on_time": float(not any(late)),
        "wear_left": wear_left,
        "availability": 1 - sum(total.down for total in totals) / on if on > 0 else 1.0,
        "crew_wait": sum(total.crew_wait for total in totals),
        "flow_time": sum(flows) / len(flows),
        "jobs_on_time": late.count(0.0) / len(late),
        "inspections": sum(total.inspections for total in totals),
        "spare_wait": sum(total.spare_wait for total in totals),
        "flawed_jobs": len(flawed),
    }
    return dict.fromkeys(METRICS, 0.0) | costs | others
