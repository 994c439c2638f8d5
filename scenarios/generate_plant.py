"""Random plants: work centres on two shifts, with families, changeovers, assemblies and fitters who work nights."""

from dataclasses import replace
from datetime import datetime, timedelta
from statistics import fmean

import numpy as np

from scenarios.calendars import hours_of
from scenarios.shop import Calendar, Changeover, Demand, Job, Machine, Operation, Order, Scenario, Shift, Wear

START = datetime(2027, 5, 3, 6)  # a Monday
HOLIDAY = datetime(2027, 5, 6)
OPEN_MINUTES_A_WEEK = 5 * 16 * 60
# Each work centre's machines, and the range of its changeovers in minutes.
CENTRES = {"saw": (2, 5, 15), "lathe": (3, 20, 60), "mill": (3, 25, 75), "grinder": (2, 10, 40), "paint": (2, 15, 90)}
ROUTES = {
    "shaft": ("saw", "lathe", "grinder"),
    "gear": ("saw", "lathe", "mill", "grinder"),
    "flange": ("lathe", "mill", "paint"),
    "housing": ("saw", "mill", "paint"),
}
# One order in so many is a gearbox, which is put together from the two orders before it.
ASSEMBLY, ASSEMBLY_ROUTE, ASSEMBLY_EVERY = "gearbox", ("mill", "paint"), 10
MINUTES_FOR_EACH_MACHINE = (30, 90)
TRANSFERS = {"saw": 15.0, "lathe": 15.0, "mill": 15.0, "grinder": 0.0, "paint": 120.0}

WEEK = 7 * 24 * 60.0
# Over a year, each family has two products. An order of one is about this many times the work of one of the week's.
LOTS = {"A": 3, "B": 4}
ASSEMBLY_PARTS = ("shaft A", "gear A", "housing A")
# The share of the busiest work centre's open time that orders take, before changeovers and failures.
LOAD = 0.75
LEAD_WEEKS, ASSEMBLY_LEAD_WEEKS = 3, 4
# Work in progress costs the usual quarter of its value a year. A machine's minute is worth 1, as in a changeover, and
# machining makes up two fifths of an order's value; the rest is material.
CARRYING_RATE, MACHINING_SHARE, YEAR = 0.25, 0.4, 365 * 24 * 60.0


def generate_plant(orders: int = 60, seed: int = 0, name: str = "") -> Scenario:
    """A plant fixed by `seed`, in minutes. Sixty orders are about a week's work, and due dates follow the amount."""
    rng = np.random.default_rng(seed)
    ids = {centre: [f"{centre} {n + 1}" for n in range(count)] for centre, (count, _, _) in CENTRES.items()}
    calendars = {
        "two-shifts": Calendar((Shift("Mon-Fri", "06:00", "22:00"),), closed=((HOLIDAY, HOLIDAY + timedelta(1)),)),
        "night-fitters": Calendar((Shift("Sun-Fri", "22:00", "06:00"),)),
    }
    machines = tuple(_machine(rng, id) for centre in ids.values() for id in centre)
    hours = hours_of(Scenario(machines, (), start=START, calendars=calendars), "two-shifts")
    horizon, jobs = OPEN_MINUTES_A_WEEK * orders / 60, list[Job]()
    for number in range(1, orders + 1):
        parts = jobs[-2:] if number % ASSEMBLY_EVERY == 0 else []
        family = ASSEMBLY if parts else str(rng.choice(list(ROUTES)))
        route = tuple(_operation(rng, centre, ids[centre]) for centre in ROUTES.get(family, ASSEMBLY_ROUTE))
        work = sum(max(operation.times.values()) for operation in route)
        earliest = max((hours.open_time(0.0, part.due or 0.0) for part in parts), default=0.0) + 1.5 * work
        # An order is due at the end of a shift.
        shifts = np.ceil(rng.uniform(earliest, max(earliest, horizon if not parts else 0.0)) / 480)
        due, rate = hours.end(0.0, 480 * float(shifts)), float(rng.integers(1, 5))
        jobs.append(Job(f"order {number}", route, due, rate, family=family, after=tuple(part.id for part in parts)))
    return Scenario(
        machines,
        tuple(jobs),
        name or f"generated-plant-{orders}-seed-{seed}",
        wear=Wear(idle="paused"),
        notes=(f"This plant is generated (seed {seed}); its data are not from a real plant.",),
        start=START,
        calendar="two-shifts",
        maintenance_calendar="night-fitters",
        calendars=calendars,
        changeovers=tuple(row for centre in CENTRES for row in _changeovers(rng, centre, ids[centre])),
        families=(*ROUTES, ASSEMBLY),
    )


def generate_plant_year(seed: int = 0, name: str = "") -> Scenario:
    """The plant of `generate_plant` with two crews, and a year of Poisson orders that are planned each Monday."""
    plant, rng = generate_plant(seed=seed), np.random.default_rng([seed, 1])
    ids = {centre: [each.id for each in plant.machines if each.id.split()[0] == centre] for centre in CENTRES}

    def product(id: str, family: str, lot: int, after: tuple[str, ...] = ()) -> Job:
        route = tuple(_operation(rng, centre, ids[centre], lot) for centre in ROUTES.get(family, ASSEMBLY_ROUTE))
        value = sum(fmean(operation.times.values()) for operation in route) / MACHINING_SHARE
        holding_cost, tardiness_cost = float(f"{CARRYING_RATE * value / YEAR:.2g}"), int(rng.integers(1, 5)) / 4
        return Job(id, route, tardiness_cost=tardiness_cost, family=family, after=after, holding_cost=holding_cost)

    jobs = [product(f"{family} {model}", family, lot) for family in ROUTES for model, lot in LOTS.items()]
    jobs.append(product(ASSEMBLY, ASSEMBLY, LOTS["A"], ASSEMBLY_PARTS))
    # The work of one order of each product, for each machine of a centre.
    work = dict.fromkeys(CENTRES, 0.0)
    for job in (*jobs, *(job for job in jobs if job.id in ASSEMBLY_PARTS)):
        for times in (operation.times for operation in job.operations):
            work[next(iter(times)).split()[0]] += sum(times.values()) / len(times) ** 2
    every = 60.0 * round(WEEK * max(work.values()) / (LOAD * OPEN_MINUTES_A_WEEK) / 60)
    orders = (Order(job.id, every, lead_time=WEEK * (ASSEMBLY_LEAD_WEEKS if job.after else LEAD_WEEKS)) for job in jobs)
    demand = Demand(52 * WEEK, tuple(orders), replan_every=WEEK)
    return replace(plant, jobs=tuple(jobs), name=name or f"generated-plant-year-seed-{seed}", crews=2, demand=demand)


def _machine(rng: np.random.Generator, id: str) -> Machine:
    scale = 100.0 * round(OPEN_MINUTES_A_WEEK * rng.uniform(1.5, 3) / 100)
    return Machine(
        id,
        shape=round(rng.uniform(2.0, 3.2), 1),
        scale=scale,
        pm_time=30.0 * int(rng.integers(3, 9)),
        pm_cost=10.0 * int(rng.integers(30, 61)),
        repair_time=30.0 * int(rng.integers(4, 11)),
        repair_cost=50.0 * int(rng.integers(20, 41)),
        age=100.0 * round(scale * rng.uniform(0.2, 0.9) / 100),
        family=str(rng.choice([family for family, route in ROUTES.items() if id.split()[0] in route])),
    )


def _operation(rng: np.random.Generator, centre: str, ids: list[str], lot: int = 1) -> Operation:
    typical = lot * len(ids) * rng.uniform(*MINUTES_FOR_EACH_MACHINE)
    times = {id: 5.0 * round(typical * rng.uniform(0.9, 1.2) / 5) for id in ids}
    return Operation(times, transfer=TRANSFERS[centre], unbroken=centre == "paint")


def _changeovers(rng: np.random.Generator, centre: str, ids: list[str]) -> list[Changeover]:
    """A matrix that the centre's machines share. A minute of changeover costs 1."""
    families = tuple(family for family, route in {**ROUTES, ASSEMBLY: ASSEMBLY_ROUTE}.items() if centre in route)
    minutes = 5.0 * rng.integers(CENTRES[centre][1] // 5, CENTRES[centre][2] // 5 + 1, (len(families),) * 2)
    np.fill_diagonal(minutes, 0.0)
    table = tuple(map(tuple, minutes.tolist()))
    return [Changeover(machine=id, families=families, times=table, costs=table) for id in ids]
