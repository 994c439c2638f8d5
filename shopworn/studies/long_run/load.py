"""The least load that the demand puts on the machines, whatever the policy."""

import math
from collections import Counter
from functools import lru_cache
from statistics import fmean
from typing import NamedTuple

import numpy as np

from scenarios.calendars import hours_of, maintenance_calendar, work_calendar
from scenarios.demand import with_parts
from scenarios.shop import Job, Machine, Operation, Scenario, Spread
from sim.arrays.orders import open_share
from sim.wear.failures import has_constant_hazard
from sim.wear.laws import law_of

# A load this close to 1 is 1.
TOLERANCE = 1e-7


class Load(NamedTuple):
    """The work that `machines` are asked for, as a share of their open time. None of it can go to others."""

    load: float
    machines: list[str]
    too_high: bool  # above 1, or 1 where chance makes the queue grow


@lru_cache(maxsize=8)
def least_load(scenario: Scenario) -> Load:
    """With each operation shared out among its machines at best: a linear programme (Harrison and López, 1999).

    It counts processing, and the repairs of machines whose hazard is constant. PMs, changeovers and other repairs
    depend on the policy, and only add to it.
    """
    assert scenario.demand
    orders = [order for order in scenario.demand.orders if order.first < scenario.demand.horizon]
    rates: Counter[int] = Counter()
    for order in orders:
        rates.update(dict.fromkeys(with_parts(scenario, [scenario.job_index[order.job]]), 1 / order.every))
    shares = {m.id: open_share(hours_of(scenario, work_calendar(scenario, m))) for m in scenario.machines}
    options, random = list[dict[int, float]](), any(order.arrivals == "poisson" for order in orders)
    pace = _mean(scenario.durations.processing)
    for row, rate in rates.items():
        for operation in (job := scenario.jobs[row]).operations:
            repairs = {id: _repairs(scenario, scenario.machine(id), job, operation) for id in operation.times}
            random = random or all(repairs.values())
            loads = ((id, rate * pace * time * (1 + repairs[id]) / shares[id]) for id, time in operation.times.items())
            options.append({scenario.machine_index[id]: load for id, load in loads})
    if not options:
        return Load(0.0, [], False)
    load, busiest = _shared_out(options, len(scenario.machines))
    too_high = load > 1 + TOLERANCE or (random and load > 1 - TOLERANCE)
    return Load(load, [scenario.machines[machine].id for machine in busiest], too_high)


def _mean(spread: Spread | None) -> float:
    if spread is None or spread.cv is not None:
        return 1.0
    return fmean(spread.values or [value or 0.0 for value in (spread.low, spread.mode, spread.high)])


def _repairs(scenario: Scenario, machine: Machine, job: Job, operation: Operation) -> float:
    """The time in repair for each unit of processing, where that is sure; else 0."""
    wear = scenario.wear
    if wear.frailty or wear.parameters == "drawn":
        return 0.0
    if maintenance_calendar(scenario, machine) != work_calendar(scenario, machine):
        return 0.0
    strain, down = math.exp(job.exponent(operation, machine)), 0.0
    for component in scenario.components_of(machine.id):
        if has_constant_hazard(component) and not component.shows_wear:
            down += wear.alpha * strain**component.exposure * law_of(component).hazard(1.0) * component.repair_time
    return down * _mean(scenario.durations.repair)


def _shared_out(options: list[dict[int, float]], machines: int) -> tuple[float, list[int]]:
    """The least highest load, and the machines that hold it up. An option is an operation's load by machine."""
    operations, rows, loads = zip(
        *((n, *option) for n, own in enumerate(options) for option in own.items()), strict=True
    )
    if len(loads) == len(options):
        totals = np.bincount(rows, loads, machines)
        return float(totals.max()), np.flatnonzero(totals >= totals.max() * (1 - TOLERANCE)).tolist()
    from scipy import optimize, sparse

    size, largest = len(loads), max(max(min(own.values()) for own in options), 1e-300)
    work = sparse.coo_array((np.minimum(np.divide(loads, largest), 1e9), (rows, range(size))), (machines, size))
    whole = sparse.coo_array((np.ones(size), (operations, range(size))), (len(options), size + 1))
    limits = sparse.hstack([work, -np.ones((machines, 1))])
    found = optimize.linprog(np.r_[np.zeros(size), 1], limits, np.zeros(machines), whole, np.ones(len(options)))
    prices = -found.ineqlin.marginals
    return float(found.fun * largest), np.flatnonzero(prices >= TOLERANCE * prices.max()).tolist()
