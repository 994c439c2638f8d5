"""Stand-ins for maintenance data and due dates, scaled to the shop. docs/importing.md gives the rules."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from graphlib import TopologicalSorter
from statistics import fmean
from typing import Any

from scenarios.calendars import hours_of, work_calendar
from scenarios.formats.draft import Draft, some
from scenarios.formats.schema import with_lead_time
from scenarios.shop import Job, Machine, Scenario
from scenarios.units import seconds_in
from scenarios.values import LARGEST

MAINTENANCE = ("shape", "scale", "pm_time", "pm_cost", "repair_time", "repair_cost")
SHAPE = 2.5
REPAIR_COST = 1200.0
PMS_PER_REPAIR = 3
PM_TIME, REPAIR_TIME = 0.5, 1.5  # In typical operations.
# With demand, the jobs are no measure of how long machines work. This is in typical operations too.
LEAST_LONG_RUN_SCALE = 50
# With no jobs, a typical operation is taken to last an hour.
HOUR, SCALE_WITHOUT_JOBS = 3600.0, 1000
# A job may wait for as long as the busiest machine works, so that a good plan is on time. In a benchmark's instance,
# which is there to tell good plans apart, it may wait for only this share of that.
INSTANCE_WAITING = 1 / 3


def with_derived(scenario: Scenario, draft: Draft) -> Scenario:
    """`scenario` with a stand-in for each field that its draft leaves to derive, and notes on them."""
    gaps = {name for entry in (*draft.machines, *draft.jobs) for name in entry.to_derive}
    if not gaps:
        return scenario
    times = [fmean(op.times.values()) for job in scenario.jobs for op in job.operations]
    typical = fmean(times or [HOUR / (seconds_in(scenario.time_unit) or HOUR)]) or 1.0
    load = _load(scenario)
    repair_cost = _repair_cost(scenario, draft, typical)
    least = LEAST_LONG_RUN_SCALE * typical if scenario.demand else 0.0
    scale = max(load + max(map(_work, scenario.jobs)), least) if scenario.jobs else SCALE_WITHOUT_JOBS * typical
    values = {
        "shape": SHAPE,
        "scale": _rounded(scale) or 1.0,
        "pm_time": _rounded(PM_TIME * typical),
        "pm_cost": _rounded(repair_cost / PMS_PER_REPAIR),
        "repair_time": _rounded(REPAIR_TIME * typical),
        "repair_cost": _rounded(repair_cost),
    }
    rate = _rounded(repair_cost / typical)
    machines = tuple(
        _with_wear(machine, {name: values[name] for name in entry.to_derive})
        for machine, entry in zip(scenario.machines, draft.machines, strict=True)
    )
    is_instance = draft.first_machine is not None and not scenario.demand
    waiting = _rounded(INSTANCE_WAITING * load) if is_instance else load
    jobs, dues = [], _due_dates(scenario, waiting)
    for job, entry in zip(scenario.jobs, draft.jobs, strict=True):
        own = {"due": dues[job.id], "tardiness_cost": rate * entry.weight}
        jobs.append(replace(job, **{name: min(own[name], LARGEST) for name in entry.to_derive}))  # type: ignore[arg-type]
    notes = [*scenario.notes, *_maintenance_notes(draft, values)]
    if "due" in gaps:
        notes.append(
            f"No due dates were given. Each job is assumed due at its release, plus its own work, plus {waiting:g} "
            "for waiting. Give real ones with --due-dates FILE, or none with --default due=none."
        )
        notes += ["That is also the lead time of its orders, unless the demand gives one."] * bool(scenario.demand)
    if "tardiness_cost" in gaps:
        weighted = ", times the job's weight" if any(job.weight != 1 for job in draft.jobs) else ""
        notes.append(f"No price of lateness was given. It is assumed to be {rate:g} per time unit{weighted}.")
    return replace(scenario, machines=machines, jobs=tuple(jobs), notes=tuple(notes))


def _with_wear(machine: Machine, values: dict[str, Any]) -> Machine:
    """A machine that lacks values has no components, or one that its own row gave it."""
    if values and machine.components:
        return replace(machine, components=(replace(machine.components[0], **values),))
    return replace(machine, **values)


def _due_dates(scenario: Scenario, waiting: float) -> dict[str, float]:
    """Work and waiting take open time, by the calendar of the machine that can do the job's last operation."""
    ends, dues = dict[str, float](), {}
    hours = cache(lambda id: hours_of(scenario, work_calendar(scenario, scenario.machine(id))))
    for job in map(scenario.job, TopologicalSorter({job.id: job.after for job in scenario.jobs}).static_order()):
        own, transfers = hours(next(iter(job.operations[-1].times))), [op.transfer for op in job.operations]
        start = max([job.available, *(ends[id] for id in job.after)])
        end = own.end(start, _work(job)) + sum(transfers[:-1])
        ends[job.id], dues[job.id] = end + transfers[-1], own.end(end, waiting)
    return dues


def _maintenance_notes(draft: Draft, values: Mapping[str, float]) -> Iterator[str]:
    groups: dict[str, list[str]] = {}
    for name, value in values.items():
        if ids := [machine.id for machine in draft.machines if name in machine.to_derive]:
            groups.setdefault(some(ids, len(draft.machines), "machine"), []).append(f"{name} {value:g}")
    for whom, assumed in groups.items():
        yield (
            f"Maintenance data are assumed, not measured, for {whom}: {', '.join(assumed)}. "
            "Give real ones with --maintenance FILE or --default NAME=VALUE."
        )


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


def _repair_cost(scenario: Scenario, draft: Draft, typical: float) -> float:
    """The size of all derived costs. It follows a cost that was given, so that all are in one currency."""
    machines = [(each, entry) for entry in draft.machines for each in scenario.components_of(entry.id)]
    jobs, promised = zip(scenario.jobs, draft.jobs, strict=True), with_lead_time(draft.settings)
    due = [(job, entry) for job, entry in jobs if job.due is not None or job.id in promised]
    costs = (("repair_cost", machines, 1.0), ("pm_cost", machines, PMS_PER_REPAIR), ("tardiness_cost", due, typical))
    for name, pairs, factor in costs:
        if any(given := [getattr(item, name) for item, entry in pairs if name not in entry.to_derive]):
            return factor * fmean(value for value in given if value is not None)
    return REPAIR_COST


def _rounded(value: float) -> float:
    return float(f"{min(value, LARGEST):.3g}")
