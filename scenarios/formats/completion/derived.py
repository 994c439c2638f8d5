"""Stand-ins for maintenance data and due dates, scaled to the shop. docs/importing.md gives the rules."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from scenarios.shop import LARGEST, Job, Scenario

SHAPE = 2.5
REPAIR_COST = 1200.0
PMS_PER_REPAIR = 3
PM_TIME, REPAIR_TIME = 0.5, 1.5  # In typical operations.

Gaps = Mapping[str, Sequence[str]]


def with_derived(scenario: Scenario, gaps: Gaps, weights: Mapping[str, float]) -> Scenario:
    """`scenario` with a stand-in for each field of `gaps` on the machines or jobs listed, and notes on them."""
    typical = fmean(fmean(op.times.values()) for job in scenario.jobs for op in job.operations) or 1.0
    load = _load(scenario)
    repair_cost = _repair_cost(scenario, gaps, typical)
    values = {
        "shape": SHAPE,
        "scale": _rounded(load + max(map(_work, scenario.jobs))) or 1.0,
        "pm_time": _rounded(PM_TIME * typical),
        "pm_cost": _rounded(repair_cost / PMS_PER_REPAIR),
        "repair_time": _rounded(REPAIR_TIME * typical),
        "repair_cost": _rounded(repair_cost),
    }
    rate = _rounded(repair_cost / typical)
    lacking = {name: set(ids) for name, ids in gaps.items()}
    machines = tuple(
        replace(machine, **{name: values[name] for name in values if machine.id in lacking.get(name, ())})  # type: ignore[arg-type]
        for machine in scenario.machines
    )

    def completed(job: Job) -> Job:
        if job.id in lacking.get("due", ()):
            job = replace(job, due=min(job.release + _work(job) + load, LARGEST))
        if job.id in lacking.get("tardiness_cost", ()):
            job = replace(job, tardiness_cost=min(rate * weights.get(job.id, 1.0), LARGEST))
        return job

    notes = _maintenance_notes(scenario, gaps, values)
    if "due" in gaps:
        notes.append(
            f"No due dates were given. Each job is assumed due at its release, plus its own work, plus {load:g} "
            "for waiting. Give real ones with --due-dates FILE, or none with --default due=none."
        )
    if "tardiness_cost" in gaps:
        weighted = ", times the job's weight" if set(weights.values()) - {1} else ""
        notes.append(f"No price of lateness was given. It is assumed to be {rate:g} per time unit{weighted}.")
    jobs = tuple(map(completed, scenario.jobs))
    return replace(scenario, machines=machines, jobs=jobs, notes=(*scenario.notes, *notes))


def some(ids: Sequence[str]) -> str:
    return ", ".join(ids[:8]) + (f" and {len(ids) - 8} more" if len(ids) > 8 else "")


def _maintenance_notes(scenario: Scenario, gaps: Gaps, values: Mapping[str, float]) -> list[str]:
    groups: dict[str, list[str]] = {}
    for name, value in values.items():
        if ids := gaps.get(name):
            whom = "every machine" if len(ids) == len(scenario.machines) else some(ids)
            groups.setdefault(whom, []).append(f"{name} {value:g}")
    return [
        f"Maintenance data are assumed, not measured, for {whom}: {', '.join(assumed)}. "
        "Give real ones with --maintenance FILE or --default NAME=VALUE."
        for whom, assumed in groups.items()
    ]


def _work(job: Job) -> float:
    return sum(min(operation.times.values()) for operation in job.operations)


def _load(scenario: Scenario) -> float:
    """A lower bound on the work of the busiest machine."""
    dedicated: Counter[str] = Counter()
    for job in scenario.jobs:
        for operation in job.operations:
            if len(operation.times) == 1:
                dedicated.update(operation.times)
    return _rounded(max([sum(map(_work, scenario.jobs)) / len(scenario.machines), *dedicated.values()]))


def _repair_cost(scenario: Scenario, gaps: Gaps, typical: float) -> float:
    """The size of all derived costs. It follows a cost that was given, so that all are in one currency."""
    due = [job for job in scenario.jobs if job.due is not None]
    for name, items, factor in (
        ("repair_cost", scenario.machines, 1.0),
        ("pm_cost", scenario.machines, PMS_PER_REPAIR),
        ("tardiness_cost", due, typical),
    ):
        lacking = set(gaps.get(name, ()))
        if any(given := [getattr(item, name) for item in items if item.id not in lacking]):
            return factor * fmean(given)
    return REPAIR_COST


def _rounded(value: float) -> float:
    return float(f"{min(value, LARGEST):.3g}")
