"""Small shops for tests, built on paper or at random."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from scenarios.equipment import Component, Spare, Task
from scenarios.plan import Activity, Plan
from scenarios.shop import (
    Calendar,
    Changeover,
    Demand,
    Durations,
    Frailty,
    Job,
    Machine,
    MachineState,
    Operation,
    Order,
    Scenario,
    Shift,
    Spread,
    Uncertainty,
    Wear,
)
from scenarios.timing import Timing, earliest_starts

DATA = Path(__file__).parent / "data"
EXAMPLES = Path(__file__).parents[1] / "examples"
# Public data is not part of the project; tests that need it are skipped when it is absent.
PUBLIC = Path(__file__).parents[2] / "shared" / "public"


def machine(id="M1", **changes):
    plain = Machine(id, shape=2.0, scale=100.0, pm_time=5.0, pm_cost=10.0, repair_time=7.0, repair_cost=100.0)
    return replace(plain, **changes)


def job(id, *operations, **settings):
    """Each operation is a dict of times by machine, or an Operation."""
    return Job(id, tuple(op if isinstance(op, Operation) else Operation(op) for op in operations), **settings)


def shop(machines, jobs, **settings):
    return Scenario(tuple(machines), tuple(jobs), **settings)


def plan(*rows):
    """Each row is (machine, start) for a PM, or (machine, start, job, operation)."""
    return Plan(Activity(*row) for row in rows)


def random_shop(seed, truths=False, plant=False):
    """A few machines that fail often, with real times, releases, ages and zero durations.

    With `truths`, the optional failure assumptions that need no crew are drawn too; with `plant`, calendars,
    changeovers, transfers and assemblies.
    """
    if plant:
        return _as_plant(random_shop(seed, truths), np.random.default_rng([seed, 1]))
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def time(high):
        return pick(0.0, *[float(rng.integers(1, high))] * 4, *[rng.uniform(0.5, high)] * 4)

    def spread():
        return pick(
            None,
            None,
            Spread("lognormal", cv=0.4),
            Spread("gamma", cv=pick(0.3, 1.4)),
            Spread("triangular", low=0.5, mode=1.0, high=2.0),
            Spread("empirical", values=(0.5, 1.0, 1.75)),
        )

    machines = [
        machine(
            f"M{k + 1}",
            shape=pick(0.7, 1.0, rng.uniform(1.2, 3), rng.uniform(1.2, 3)),
            scale=rng.uniform(50, 150),
            pm_time=time(6),
            pm_cost=rng.uniform(5, 40),
            repair_time=time(10),
            age=pick(0.0, 0.0, rng.uniform(0, 60)),
        )
        for k in range(rng.integers(1, 5))
    ]

    def operation():
        eligible = rng.choice(len(machines), rng.integers(1, len(machines) + 1), replace=False)
        return Operation({machines[k].id: time(15) for k in eligible}, pick(None, (rng.uniform(-1, 1),)))

    jobs = [
        job(
            f"J{j + 1}",
            *(operation() for _ in range(rng.integers(1, 5))),
            due=pick(None, rng.uniform(10, 60), rng.uniform(10, 60)),
            tardiness_cost=rng.uniform(1, 20),
            release=pick(0.0, 0.0, rng.uniform(0, 20)),
            beta=(rng.uniform(0, 1),),
            conditions=(0.5,),
        )
        for j in range(rng.integers(1, 5))
    ]
    wear = Wear(idle=pick("held", "baseline", "paused"), alpha=pick(1.0, 1.5))
    scenario = shop(machines, jobs, balance_cost=3.0, wear=wear)
    if not truths:
        return scenario
    # A restarted operation on a machine that only ever wears may never end, so those repairs restore.
    interrupted = pick("resume", "resume", "restart")
    wear = replace(
        wear,
        model=pick("phm", "aft"),
        pm_restores=pick(1.0, 0.6),
        repair_restores=pick(0.0, 0.3, 1.0) if interrupted == "resume" else 1.0,
        kijima=pick(1, 2) if interrupted == "resume" else 2,
        interrupted=interrupted,
        frailty=pick(None, Frailty(0.5), Frailty(0.3, shared=True)),
        parameters=pick("fixed", "fixed", "drawn"),
    )
    covariance = ((0.01, -0.004, 0.0), (-0.004, 0.02, 0.002), (0.0, 0.002, 0.03))
    return replace(
        scenario,
        wear=wear,
        wear_cost=pick(0.0, 25.0),
        durations=Durations(spread(), spread(), spread()),
        uncertainty=(Uncertainty(tuple(m.id for m in machines[:2]), covariance),),
    )


def _as_plant(scenario, rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def shift(days, hours):
        return Shift(days, *hours.split("-"))

    # In hours, from a Thursday. The clocks of Berlin change on the Sunday after it.
    calendars = {
        "plain": Calendar(period=40, windows=((0, 15), (18, pick(30, 33.3, 40)))),
        "own": Calendar(base="plain", closed=((pick(5, 20.5), 47),), open=((30, 36),)),
        "short": Calendar(period=11, windows=((pick(0, 3), 9),)),
        "shifts": Calendar(weekly=(shift("Mon-Fri", "06:00-22:00"), shift("Sat", "08:00-12:30"))),
        "nights": Calendar(weekly=(shift("Mon-Sun", "20:00-05:00"),), time_zone=pick(None, "Europe/Berlin")),
        "holiday": Calendar(closed=((datetime(2027, 3, 26), datetime(2027, 3, 26, 9)),)),
    }
    families, ids = ("red", "blue", "raw"), [m.id for m in scenario.machines]
    roomy, any_calendar = ("always", "plain", "own", "shifts", "holiday"), (None, None, *calendars, "always")
    machines = [
        replace(
            m,
            ready=pick(0.0, 0.0, 9.0),
            family=pick(None, *families),
            calendar=pick(*any_calendar),
            maintenance_calendar=pick(*any_calendar),
        )
        for m in scenario.machines
    ]
    longest = {m.id: {"short": 6, "nights": 8}.get(m.calendar, 15) for m in machines}

    def operation(op):
        unbroken = rng.random() < 0.3 and any(time <= longest[id] for id, time in op.times.items())
        return replace(op, family=pick(None, None, "raw"), transfer=pick(0.0, 0.0, 6.0, 1.7), unbroken=bool(unbroken))

    rank = rng.permutation(len(scenario.jobs))
    jobs = [
        replace(
            j,
            operations=tuple(map(operation, j.operations)),
            family=pick(None, "red", "blue"),
            after=tuple(o.id for o, at in zip(scenario.jobs, rank, strict=True) if at < own and rng.random() < 0.35),
            due=j.due and pick(j.due * 2, j.due * 2, -5.0),
        )
        for j, own in zip(scenario.jobs, rank, strict=True)
    ]
    rows = [
        Changeover("red", "blue", 11, 90, ids[0]),
        Changeover("*", "raw", 0, 15),
        Changeover("red", "red", 1.5, 2),
        Changeover("blue", "*", 0, 0, ids[-1]),
        Changeover(families=families, times=((None, 2, 4.5), (7, 1, None), (3, 3, 0)), cost=5),
        Changeover(time=3),
    ]
    return replace(
        scenario,
        machines=tuple(machines),
        jobs=tuple(jobs),
        time_unit="h",
        start=datetime(2027, 3, 25, 5, 30),
        calendars=calendars,
        calendar=pick(None, *roomy),
        maintenance_calendar=pick(None, *any_calendar),
        changeovers=tuple(rows[row] for row in rng.permutation(len(rows)) if rng.random() < 0.6),
        changeover_needs_job=pick(False, True),
        families=families,
    )


def crewed_shop(seed, plant=False):
    """`random_shop` with too few crews, some held at the start. Odd seeds have whole times, and so ties."""
    scenario, rng = random_shop(seed, seed % 4 == 0, plant), np.random.default_rng([seed, 3])
    machines = [replace(m, scale=m.scale / rng.choice([1, 2])) for m in scenario.machines]
    if rng.random() < 0.3:
        machines[-1] = replace(machines[-1], ready=9.0, state=MachineState(on=rng.random() < 0.5, holds_crew=True))
    jobs = scenario.jobs
    if seed % 2:
        machines = [replace(m, pm_time=float(rng.choice([0, 4, 4, 8])), repair_time=4.0) for m in machines]

        def whole(op):
            return replace(op, times={id: 4.0 * (time // 4) for id, time in op.times.items()})

        jobs = [replace(j, release=0.0, operations=tuple(map(whole, j.operations))) for j in jobs]
    wear = replace(scenario.wear, on=str(rng.choice(["planned", "planned", "always"])))
    return replace(scenario, machines=tuple(machines), jobs=tuple(jobs), wear=wear, crews=int(rng.choice([1, 1, 1, 2])))


def random_plan(scenario, seed, whole_times=False):
    """A feasible plan with random machines, order, waiting and PMs. With `whole_times`, many PMs start together."""
    rng = np.random.default_rng(seed)
    free = {m.id: 0.0 for m in scenario.machines}
    ready = {j.id: j.release for j in scenario.jobs}
    done = dict.fromkeys(ready, 0)
    activities = []

    def wait():
        time = rng.uniform(0, 15) * (rng.random() < 0.3)
        return 4.0 * (time // 4) if whole_times else time

    timing = Timing(scenario)
    turns = rng.permutation([i for i, j in enumerate(scenario.jobs) for _ in j.operations]).tolist()
    while turns:
        current = scenario.jobs[index := turns.pop(0)]
        if any(done[id] < len(scenario.job(id).operations) for id in current.after):
            turns.append(index)
            continue
        times, row = current.operations[done[current.id]].times, timing.first_operations[index] + done[current.id]
        eligible = [id for id in times if timing.fits(row, scenario.machine_index[id])]
        on = eligible[rng.integers(len(eligible))]
        done[current.id] += 1
        start = max(free[on], ready[current.id]) + wait()
        activities.append(Activity(on, start, current.id, done[current.id]))
        free[on] = ready[current.id] = start + times[on]
        for _ in range(3 if whole_times else 1):
            if rng.random() < 0.3:
                serviced = scenario.machines[rng.integers(len(free))]
                able = [component.id for component in serviced.components if component.takes_pm]
                named = tuple(id for id in able if rng.random() < 0.4)
                if able or not serviced.components:
                    activities.append(Activity(serviced.id, free[serviced.id] + wait(), components=named))
                    free[serviced.id] = activities[-1].start + activities[-1].duration(scenario)
    return Plan(earliest_starts(scenario, activities, ""))


def random_demand(seed, truths=False, plant=False):
    """`random_shop` with crews, jobs that are known late and, for most seeds, orders that keep arriving."""
    scenario, rng = random_shop(seed, truths, plant), np.random.default_rng([seed, 2])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    jobs = tuple(replace(j, known=pick(0.0, 0.0, j.release, 30.0)) for j in scenario.jobs)
    gap = 30.0 * len(jobs) * (3 if plant else 1)
    orders = tuple(
        Order(j.id, pick(gap, 1.5 * gap), pick("poisson", "regular"), pick(20.0, 70.5), pick(0.0, 0.0, 10.0))
        for j in (*jobs, jobs[0])
        if j is jobs[0] or rng.random() < 0.6
    )
    demand = Demand(pick(600.0, 1000.0), orders, pick(None, 100.0, 133.3))
    return replace(scenario, jobs=jobs, crews=pick(None, 1, 1, 2), demand=pick(None, demand, demand, demand))


def queue_with_breakdowns(horizon=60_000.0, warm_up=6000.0, every=16.0):
    """Service has mean 10.8 and second moment 119.84, so the mean flow time is 22.323 (Pollaczek and Khinchine)."""
    machines, demand = [machine(shape=1.0, scale=50.0, repair_time=4.0)], Demand(horizon, (Order("A", every),), warm_up)
    return shop(machines, [job("A", {"M1": 10.0})], wear=Wear(idle="paused"), demand=demand)


def periodic_renewal(horizon=60_000.0, warm_up=6000.0):
    """With a PM at the age of 60, the cost rate is (100 + 600 x 0.4^2.5) / 120 = 1.3393 (Barlow and Hunter)."""
    worn = machine(shape=2.5, scale=150.0, pm_time=0.0, pm_cost=100.0, repair_time=0.0, repair_cost=600.0)
    demand = Demand(horizon, (Order("A", 20.0, "regular"),), warm_up)
    return shop([worn], [job("A", {"M1": 10.0})], wear=Wear(idle="paused"), demand=demand)


def equipped(scenario, seed):
    """`scenario` with components of every law, spares, flaws, prices and a programme that draws on all its keys."""
    rng = np.random.default_rng([seed, 4])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def component(id):
        life = rng.uniform(60, 250)
        law = pick(
            {"shape": pick(1.0, 2.5), "scale": life},
            {"law": "lognormal", "shape": 0.5, "scale": life},
            {"law": "gamma", "shape": 3.0, "scale": life / 3},
            {"law": "table", "ages": (life / 4, life, 2 * life), "survival": (0.9, 0.5, 0.1)},
            {"law": "degradation", "shape": 20 / life, "scale": 0.4, "fails_at": 8.0, "noise": pick(0.0, 0.5)},
        )
        if "fails_at" not in law:
            law |= {"warning": pick(None, 25.0), "detection": 0.8, "false_alarm": pick(0.0, 0.1)}
            law |= {"repair_restores": pick(None, 1.0, 1.0), "pm_restores": pick(None, None, 0.7)}
        pm = {"pm_time": pick(0.0, 2.0, 3.5), "pm_cost": 12.0} if rng.random() < 0.8 else {}
        looks = {"inspection_time": pick(0.0, 0.5), "inspection_cost": 1.5, "flaws": pick(0.0, 0.0, 0.6)}
        rest = {"age": pick(0.0, 30.0), "exposure": pick(1.0, 0.0, 0.5), "spare": pick(None, None, "rare", "common")}
        return Component(id, pick(0.0, 4.0, 6.3), 90.0, **law, **pm, **looks, **rest)

    def tasks(machine):
        for each in (each for each in machine.components if each.takes_pm):
            clock = pick({}, {}, {"clock": "calendar", "first": pick(None, 10.0)}) | {"join": pick(None, 0.5, 0.8)}
            if rng.random() < 0.5:
                yield Task(machine.id, "pm", pick(40.0, 80.0), each.id, **clock)
            if each.shows_wear and rng.random() < 0.8:
                every, act_at = pick(0.0, 10.0, 20.0), 5.0 if each.degrades else None
                yield Task(machine.id, "inspect", every, each.id, act_at=act_at, **clock if every else {})
            if rng.random() < 0.2:
                yield Task(machine.id, "pm", 35.0, each.id, name="clean", time=1.0, cost=2.0, restores=0.0)
        if not machine.components:
            yield Task(machine.id, "pm", 50.0, join=0.5)

    def equip(machine):
        prices = {"stop_time": pick(0.0, 1.0), "stop_cost": 5.0, "downtime_cost": pick(0.0, 2.0)}
        if rng.random() < 0.15:
            return replace(machine, **prices)
        own = dict.fromkeys(("shape", "scale", "pm_time", "pm_cost", "repair_time", "repair_cost")) | {"age": 0.0}
        return replace(machine, **own, **prices, components=tuple(map(component, "abc"[: rng.integers(1, 4)])))

    machines = tuple(map(equip, scenario.machines))
    return replace(
        scenario,
        machines=machines,
        jobs=tuple(replace(j, holding_cost=pick(0.0, 0.3), flaw_cost=40.0) for j in scenario.jobs),
        spares={"rare": Spare(pick(0, 1), 25.0, 0.1), "common": Spare(2, pick(0.0, 45.0), on_order=pick((), (12.0,)))},
        programme=tuple(task for machine in machines for task in tasks(machine)),
        wear=replace(scenario.wear, parameters="fixed", flaw_multiplier=pick(1.0, 2.0), on=pick("planned", "always")),
        uncertainty=(),
    )
