"""Which jobs a scenario with `demand` repeats and which happen once, and when the shop learns of each."""

import re
from collections.abc import Iterable, Iterator
from graphlib import TopologicalSorter

from scenarios.errors import InputError, Problem, suggest
from scenarios.shop import Order, Scenario

# More than this would take days on any engine.
MOST_ORDERS = 1e9


def require_jobs(scenario: Scenario, source: str | None = None) -> None:
    """Raise `InputError` for a scenario that is only a list of machines."""
    if not scenario.jobs:
        mend = "Add them. Only `intervals`, `programme` and `whatif` work from the machines alone"
        raise InputError.one(source or scenario.name, "there are no jobs", mend, "jobs")


def has_arrivals(scenario: Scenario) -> bool:
    """Whether the shop learns of any work after time 0."""
    return scenario.demand is not None or any(job.known for job in scenario.jobs)


def with_parts(scenario: Scenario, jobs: Iterable[int]) -> list[int]:
    """The rows of `jobs` and of all that they are `after`, directly or not, in the file's order."""
    found, unseen = set[int](), list(jobs)
    while unseen:
        if (job := unseen.pop()) not in found:
            found.add(job)
            unseen += map(scenario.job_index.__getitem__, scenario.jobs[job].after)
    return sorted(found)


def repeated_jobs(scenario: Scenario) -> list[int]:
    """The products and their parts."""
    orders = scenario.demand.orders if scenario.demand else ()
    return with_parts(scenario, (scenario.job_index[order.job] for order in orders))


def single_jobs(scenario: Scenario) -> list[int]:
    """The jobs that happen once. A product or a part that one of them is `after` is made once for it."""
    return with_parts(scenario, set(range(len(scenario.jobs))).difference(repeated_jobs(scenario)))


def known_times(scenario: Scenario) -> list[float]:
    """When each job can first be shown to a policy: not before the jobs that it is `after`."""
    known = {job.id: float(job.known) for job in scenario.jobs}
    for id in TopologicalSorter({job.id: job.after for job in scenario.jobs}).static_order():
        known[id] = max([known[id], *(known[other] for other in scenario.job(id).after)])
    return list(known.values())


def lead_time(scenario: Scenario, order: Order) -> float | None:
    return scenario.job(order.job).due if order.lead_time is None else order.lead_time


def copy_id(job: str, order: int) -> str:
    """The id of a job's copy in the shop's `order`-th order, counted from 1."""
    return f"{job}#{order}"


def demand_problems(scenario: Scenario) -> Iterator[Problem]:
    """For a scenario that is right in all else."""
    if (demand := scenario.demand) is None:
        return
    if demand.warm_up is not None and demand.warm_up >= demand.horizon:
        cause = f"it is {demand.warm_up:g}, which leaves nothing of the horizon of {demand.horizon:g}"
        yield Problem("demand, warm_up", cause, "Shorten it, or leave it out to have it chosen")
    unknown = [(number, o.job) for number, o in enumerate(demand.orders, 1) if o.job not in scenario.job_index]
    for number, id in unknown:
        yield Problem(f"demand, order {number}", f"there is no job {id!r}", suggest(id, scenario.job_index))
    if unknown:
        return
    for number, order in enumerate(demand.orders, 1):
        place, due = f"demand, order {number}", scenario.job(order.job).due
        if order.lead_time is None and due is not None and due < 0:
            yield Problem(place, f"{order.job} is due at {due:g}, which is no lead time", "Give lead_time")
    if scenario.jobs and not demand.orders:
        yield Problem("demand, orders", "it is empty", "Fill it in")
    elif demand.orders and all(order.first >= demand.horizon for order in demand.orders):
        yield Problem("demand", "no order arrives before the horizon", "Lengthen the horizon, or lower `first`")
    if (count := sum(demand.horizon / order.every for order in demand.orders)) > MOST_ORDERS:
        mend = f"Check that `every` and the horizon are both in {scenario.time_unit}"
        yield Problem("demand", f"about {count:.3g} orders would arrive in each run", mend)
    repeated = {scenario.jobs[job].id for job in repeated_jobs(scenario)}
    for job in scenario.jobs:
        if (match := re.fullmatch(r"(.*)#\d+", job.id, re.DOTALL)) and match[1] in repeated:
            yield Problem(f"job {job.id}", f"the orders of {match[1]} are named like that", "Give it another id")
