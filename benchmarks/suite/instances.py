"""How the instances were generated. An instance that has a file is never generated again."""

from dataclasses import replace

import numpy as np

from scenarios.equipment import Component, Spare
from scenarios.generate import generate
from scenarios.generate_plant import generate_plant
from scenarios.shop import Calendar, Demand, Machine, Order, Scenario, Wear

# A name holds the regime, the operations and the features. A run's operations are those that arrive on average.
TIERS = {
    "small": (
        "batch-50",
        "batch-50-components",
        "batch-60-crew",
        "batch-60-shifts",
        "batch-80-shifts-crew-components",
        "batch-100",
        "run-200",
        "run-240-crew-components",
    ),
    "medium": (
        "batch-150",
        "batch-150-components",
        "batch-200-crew",
        "batch-200-shifts",
        "batch-300-shifts-crew",
        "run-400-shifts",
        "run-500-crew",
        "run-600-components",
    ),
    "large": (
        "batch-500",
        "batch-500-crew-components",
        "batch-600-shifts-components",
        "batch-1000",
        "batch-1000-shifts",
        "run-1000",
        "run-1000-shifts-crew",
        "run-1000-shifts-crew-components",
    ),
}
# The replications of the evaluation, for a batch and for a long run.
REPLICATIONS = {"small": (10_000, 2000), "medium": (4000, 1000), "large": (2000, 500)}
# By whether machines also wear while they are idle.
MACHINES_FOR_A_CREW = {False: 6, True: 2.5}
# Of a long run: its products, their operations, and the share of the open time that orders take if nothing stops.
PRODUCTS, ROUTE, LOAD = 6, 4, 0.55
TWO_SHIFTS = Calendar(period=480, windows=((0, 320),))


def made(name: str, seed: int) -> Scenario:
    regime, size, *features = name.split("-")
    operations, rng = int(size), np.random.default_rng([seed, 1])
    if regime == "run":
        shop = _long_run(operations, "shifts" in features, seed, rng)
    else:
        shop = _plant(operations, seed) if "shifts" in features else _batch(operations, seed, rng)
    if "crew" in features:
        served = MACHINES_FOR_A_CREW[shop.wear.idle != "paused"]
        shop = replace(shop, crews=max(1, int(len(shop.machines) / served)))
    if "components" in features:
        shop = _with_components(shop, rng)
    return replace(shop, name=name, notes=("This shop is generated; its data are not from a real plant.",))


def _batch(operations: int, seed: int, rng: np.random.Generator) -> Scenario:
    """In the ranges of the paper's case, on used machines. Lateness costs less, so that maintenance matters as much."""
    route = 5 if operations <= 200 else 10
    shop = generate(operations // route, round(0.7 * operations**0.5), route, seed)
    jobs = (replace(job, due=round(1.15 * (job.due or 0)), tardiness_cost=job.tardiness_cost / 10) for job in shop.jobs)
    machines = (_aged(machine, rng) for machine in shop.machines)
    return replace(shop, machines=tuple(machines), jobs=tuple(jobs), balance_cost=50.0)


def _plant(operations: int, seed: int) -> Scenario:
    """The first plant of just that size: two shifts, fitters by night, changeovers and assemblies."""
    for attempt in range(1000):
        for orders in range(round(operations / 3.35), round(operations / 2.95)):
            if (shop := generate_plant(orders, 1000 * seed + attempt)).operation_count == operations:
                return shop
    raise ValueError(f"no plant has {operations} operations")


def _long_run(operations: int, shifts: bool, seed: int, rng: np.random.Generator) -> Scenario:
    shop = generate(PRODUCTS, 3 + operations // 300, ROUTE, seed)
    work = [sum(np.mean(list(each.times.values())) for each in job.operations) for job in shop.jobs]
    open_share = 2 / 3 if shifts else 1.0
    every = round(float(sum(work)) / (LOAD * open_share * len(shop.machines)))
    horizon = every * operations / (PRODUCTS * ROUTE)
    orders = (
        Order(job.id, every, lead_time=round(3 * own / open_share)) for job, own in zip(shop.jobs, work, strict=True)
    )
    return replace(
        shop,
        machines=tuple(_aged(replace(machine, scale=2 * machine.scale), rng) for machine in shop.machines),
        jobs=tuple(replace(job, due=None, tardiness_cost=float(rng.integers(2, 7))) for job in shop.jobs),
        balance_cost=0.0,
        wear=Wear(idle="paused"),
        demand=Demand(round(horizon), tuple(orders), warm_up=round(horizon / 5)),
        calendar="two-shifts" if shifts else None,
        maintenance_calendar="always" if shifts else None,
        calendars={"two-shifts": TWO_SHIFTS} if shifts else {},
    )


def _aged(machine: Machine, rng: np.random.Generator) -> Machine:
    assert machine.scale
    return replace(machine, age=float(round(machine.scale * rng.uniform(0.0, 0.5))))


def _with_components(shop: Scenario, rng: np.random.Generator) -> Scenario:
    """In a long run the spindles share a stock of spares, which take a tenth of the horizon to come."""
    spares = {"spindle": Spare(2, round(shop.demand.horizon / 10), 0.02)} if shop.demand else {}
    machines = tuple(_split(machine, next(iter(spares), None), rng) for machine in shop.machines)
    return replace(shop, machines=machines, spares=spares)


def _split(machine: Machine, spare: str | None, rng: np.random.Generator) -> Machine:
    """A drive that wears, a spindle that gives warning, a guideway that degrades, and a control that just fails."""
    assert machine.scale and machine.pm_time and machine.pm_cost and machine.repair_time and machine.repair_cost
    life, pm_time, pm_cost = machine.scale, machine.pm_time, machine.pm_cost
    repair_time, repair_cost = machine.repair_time, machine.repair_cost

    def about(value: float) -> float:
        return float(f"{value * rng.uniform(0.8, 1.25):.2g}")

    def stops(repair: float, pm: float) -> dict[str, float]:
        times = {"repair_time": about(repair * repair_time), "pm_time": about(pm * pm_time)}
        return times | {"repair_cost": about(repair * repair_cost), "pm_cost": about(pm * pm_cost), "age": machine.age}

    looks = {"inspection_time": about(0.05 * pm_time), "inspection_cost": about(0.02 * pm_cost)}
    spindle = {"repair_restores": 1.0, "warning": about(0.4 * life), "detection": 0.8, "spare": spare}
    guideway = {"fails_at": 8.0, "noise": 0.5}
    components = (
        Component("drive", shape=machine.shape, scale=about(1.2 * life), **stops(0.8, 0.4)),
        Component("spindle", shape=1.8, scale=about(3 * life), **stops(2.5, 1.0), **looks, **spindle),
        Component(
            "guideway", law="degradation", shape=about(8 / life), scale=0.5, **stops(1.5, 0.5), **looks, **guideway
        ),
        Component("control", about(0.3 * repair_time), about(0.2 * repair_cost), shape=1.0, scale=about(6 * life)),
    )
    stop = {"stop_time": about(0.3 * pm_time), "stop_cost": about(0.2 * pm_cost)}
    return Machine(machine.id, family=machine.family, components=components, **stop)
