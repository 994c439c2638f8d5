"""A cost that no policy beats in a batch, in expectation: least lateness plus least maintenance.

Lateness: each job alone, on its fastest machines and in their open hours. Failures and queues only delay it.

Maintenance: only Weibull components count that are repaired minimally, give no warning and do not improve with age.
With `n` PMs of such a component, a machine expects the fewest failures if it works under its mildest conditions, never
ages while idle, and ends all cycles at one age. Each operation must go to some machine, and that constraint is relaxed
with a price on each machine's time.
"""

from graphlib import TopologicalSorter

import numpy as np
from scipy import optimize

from scenarios.calendars import hours_of, work_calendar
from scenarios.equipment import Component
from scenarios.shop import Durations, Machine, Scenario
from sim.wear.laws import law_of

GRID = 2000


def lower_bound(shop: Scenario) -> float | None:
    """None for a long run, whose measured span begins and ends with unknown wear."""
    if shop.demand:
        return None
    assert shop.wear.model == "phm" and shop.durations == Durations()
    return least_lateness(shop) + least_maintenance(shop)


def least_lateness(shop: Scenario) -> float:
    hours = {machine.id: hours_of(shop, work_calendar(shop, machine)) for machine in shop.machines}
    arrivals, cost = {}, 0.0
    for job in map(shop.job, TopologicalSorter({job.id: job.after for job in shop.jobs}).static_order()):
        ready = end = max([job.available, *(arrivals[part] for part in job.after)])
        for operation in job.operations:
            end = min(hours[id].end(ready, time) for id, time in operation.times.items())
            ready = end + operation.transfer
        arrivals[job.id] = ready
        cost += job.tardiness_cost * max(0.0, end - job.due) if job.due is not None else 0.0
    return cost


def least_maintenance(shop: Scenario) -> float:
    """The best Lagrangian bound that a short search over the prices finds."""
    machines = shop.machines
    times = np.array(
        [[each.times.get(machine.id, np.inf) for machine in machines] for job in shop.jobs for each in job.operations]
    )
    works = [np.linspace(0.0, column[np.isfinite(column)].sum(), GRID) for column in times.T]
    costs = [_least_cost(shop, machine, work) for machine, work in zip(machines, works, strict=True)]

    def dual(prices: np.ndarray) -> float:
        """A bound at any prices. A cost never falls with work, so between two points it is at least the first's."""
        prices = np.abs(prices)
        assigned = np.where(np.isfinite(times), np.nan_to_num(times, posinf=0.0) * prices, np.inf).min(axis=1).sum()
        kept = ((cost[:-1] - price * work[1:]).min() for cost, work, price in zip(costs, works, prices, strict=True))
        return float(assigned + sum(kept))

    highest = max(cost[-1] / work[-1] for cost, work in zip(costs, works, strict=True) if work[-1])
    start = max((np.full(len(machines), price) for price in np.linspace(0.0, highest, 200)), key=dual)
    found = optimize.minimize(lambda prices: -dual(prices), start, method="Powell", options={"maxfev": 3000})
    return max(0.0, dual(start), dual(found.x))


def _least_cost(shop: Scenario, machine: Machine, work: np.ndarray) -> np.ndarray:
    exponents = [
        job.exponent(each, machine) for job in shop.jobs for each in job.operations if machine.id in each.times
    ]
    total = np.zeros(len(work))
    for component in filter(_counts, shop.components_of(machine.id)):
        weight = shop.wear.alpha * np.exp(min(exponents, default=0.0) * component.exposure) * component.repair_cost
        # A PM never interrupts an operation, so more of them than of operations do not help.
        pms = np.arange(len(exponents) + 1 if component.takes_pm else 1)[:, None]
        hazard, age = law_of(component).cumulative_hazard, component.age
        first_end = np.maximum(age, (age + work) / (pms + 1))
        later = (age + work - first_end) / np.maximum(pms, 1)
        failures = hazard(first_end) - hazard(age) + pms * hazard(later)
        total += (pms * (component.pm_cost or 0.0) + weight * failures).min(axis=0)
    return total


def _counts(component: Component) -> bool:
    wears = component.law == "weibull" and (component.shape or 0.0) >= 1
    return wears and not component.repair_restores and component.warning is None
