"""The share of its open time for which each machine works, where orders keep arriving."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

from scenarios.calendars import hours_of, work_calendar
from scenarios.demand import with_parts
from scenarios.shop import Demand, Durations, Machine, Scenario, Wear
from scenarios.values import LARGEST

# A run of this many operations shows how they are shared among the machines that can do them.
SAMPLED_OPERATIONS = 2500

# By job and operation, how often each machine did it.
Routes = Mapping[tuple[str, int], Counter[str]]


def working_shares(shop: Scenario) -> dict[str, float]:
    """From the orders' rates. Where an operation has a choice of machines, it goes to the one that ends it first."""
    from sim.arrays.orders import open_share

    assert shop.demand
    rates: defaultdict[int, float] = defaultdict(float)
    for order in shop.demand.orders:
        for job in with_parts(shop, [shop.job_index[order.job]]):
            rates[job] += 1 / order.every
    steps = [
        ((shop.jobs[job].id, number), operation, rate)
        for job, rate in rates.items()
        for number, operation in enumerate(shop.jobs[job].operations, 1)
    ]
    is_flexible = any(len(operation.times) > 1 for _, operation, _ in steps)
    routes = _routes(shop, SAMPLED_OPERATIONS / sum(rate for *_, rate in steps)) if is_flexible else {}
    work = dict.fromkeys(shop.machine_index, 0.0)
    for key, operation, rate in steps:
        chosen = routes.get(key) or Counter(operation.times.keys())
        for id, count in chosen.items():
            work[id] += rate * operation.times[id] * count / chosen.total()
    return {m.id: min(1.0, work[m.id] / open_share(hours_of(shop, work_calendar(shop, m)))) for m in shop.machines}


def _routes(shop: Scenario, horizon: float) -> Routes:
    """In one run of plain dispatching, on machines that never fail."""
    from shopworn.studies.simulating import simulate

    assert shop.demand
    sound = replace(
        shop,
        machines=tuple(Machine(m.id, 1.0, LARGEST, 0.0, 0.0, 0.0, 0.0, calendar=m.calendar) for m in shop.machines),
        demand=Demand(horizon, tuple(replace(order, first=0.0) for order in shop.demand.orders), warm_up=0.0),
        wear=Wear(idle="paused"),
        durations=Durations(),
        programme=(),
        uncertainty=(),
        wear_cost=0.0,
    )
    routes: defaultdict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    for entry in simulate(sound, policy="dispatch").log:
        if entry.event == "start":
            routes[(entry.job or "").rpartition("#")[0], entry.operation or 0][entry.machine or ""] += 1
    return routes
