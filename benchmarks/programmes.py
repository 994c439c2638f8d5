"""How good the programmes of `shopworn programme` are, and how far its intervals can be trusted.

Run `python -m benchmarks.programmes [CHECK ...]`, with any of: known, random, exhaustive, coverage, plants, speed.
"""

import itertools
import sys
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

import shopworn
from optimizer.programme.runs import engine_for
from policies.dispatch import Dispatch
from scenarios.equipment import Spare, Task
from scenarios.shop import Demand, Scenario
from sim.accounting.observed import COST_RATE
from sim.wear.cycles import Cycles
from sim.wear.laws import with_longer_life
from tests.programme.shops import KNOWN, bare, line, part

# No search draws from this stream.
KEY = 20_271


def true_rate(shop: Scenario, horizon: float, runs: int, rule: str = "fifo") -> float:
    demand = replace(shop.demand or Demand(horizon), horizon=horizon, warm_up=horizon / 10, stagger=horizon / 10)
    shop = replace(shop, demand=demand)
    return float(engine_for(shop, Dispatch(rule).settings(shop)).run(KEY, 0, runs).metrics[COST_RATE].mean())


def known() -> None:
    """Against the least published cost rate. A negative excess is a programme that beats the published ones."""
    for name, (shop, best) in KNOWN.items():
        found = shopworn.programme(shop, workers=1)
        rows = "; ".join(row.recommended for row in found.record.advice.rows)
        print(f"{name}: {true_rate(found.scenario, 2e6, 60) / best - 1:+.2%} ({rows})", flush=True)


def random(cases: int = 20) -> None:
    """One component under age replacement or minimal repair, where renewal theory is exact."""
    rng, excesses = np.random.default_rng(1), []
    for _ in range(cases):
        keys = {"shape": rng.uniform(1.5, 5), "scale": 10 ** rng.uniform(2, 4), "repair_restores": int(rng.integers(2))}
        shop = bare(part(repair_cost=100 * 10 ** rng.uniform(0.4, 1.7), **keys))
        cycles, rows = Cycles.of_component(shop, "M", "part"), shopworn.programme(shop, workers=1).programme
        ours = cycles.cycle(rows[0].every) if rows else cycles.without_pm
        assert all(row.clock == "age" or not keys["repair_restores"] for row in rows), rows
        excesses.append(float(ours.cost_rate / cycles.cycle(cycles.cheapest_interval).cost_rate - 1))
    print(f"{cases} random cases: {np.mean(excesses):.2%} above the optimum on average, {max(excesses):.2%} at most")


def exhaustive() -> None:
    """Against every pair of ages on a grid, of which the ten cheapest are run again for longer."""
    ages = np.geomspace(60, 420, 16).round().tolist()
    pairs = itertools.product(ages, ages)
    shops = [line((Task("saw", "pm", saw, "part"), Task("press", "pm", press, "part"))) for saw, press in pairs]
    leaders = sorted(shops, key=lambda shop: true_rate(shop, 1e5, 4))[:10]
    best, found = min(true_rate(shop, 1e5, 80) for shop in leaders), shopworn.programme(line(), policy="dispatch")
    rows = "; ".join(f"{row.machine}: {row.recommended}" for row in found.record.advice.rows)
    print(f"A bottleneck and one crew: {true_rate(found.scenario, 1e5, 80) / best - 1:+.2%} ({rows})")


def coverage(seeds: int = 200) -> None:
    """The true saving of each seed's own recommendation is known from renewal theory."""
    shop, covered = bare(part(), programme=(Task("M", "pm", 200, "part"),)), 0
    cycles = Cycles.of_component(shop, "M", "part")
    for seed in range(seeds):
        found = shopworn.programme(shop, seed=seed, effort=0.02, replications=40, workers=1)
        (row,), saving = found.programme, found.record.advice.saving.rate
        truth = float(cycles.cycle(200.0).cost_rate - cycles.cycle(row.every).cost_rate)
        if row.clock == "calendar":
            truth = float(cycles.cycle(200.0).cost_rate) - true_rate(found.scenario, 2e6, 60)
        assert saving and saving.low is not None and saving.high is not None
        covered += saving.low <= truth <= saving.high
    print(f"The interval of the saving covered its true value for {covered} of {seeds} seeds")


def generated(seed: int) -> Scenario:
    """`machine-shop` with other lives, costs, intervals and prices of lateness."""
    shop, rng = shopworn.read_scenario("machine-shop"), np.random.default_rng(seed)

    def factor() -> float:
        return float(2 ** rng.uniform(-1, 1))

    def other(each: shopworn.Component) -> shopworn.Component:
        costs = {"repair_cost": each.repair_cost * factor(), "pm_cost": each.pm_cost and each.pm_cost * factor()}
        return replace(with_longer_life(each, factor()), repair_time=each.repair_time * factor(), age=0.0, **costs)

    return replace(
        shop,
        name=f"plant {seed}",
        machines=tuple(replace(own, components=tuple(map(other, own.components))) for own in shop.machines),
        jobs=tuple(replace(job, tardiness_cost=job.tardiness_cost * factor() ** 2) for job in shop.jobs),
        programme=tuple(replace(row, every=row.every * float(rng.choice([0.5, 1, 2]))) for row in shop.programme),
    )


def plants(count: int = 10) -> None:
    """Also against the programme that is found with no orders, and the mean price of downtime on every machine."""
    for shop in (shopworn.read_scenario("machine-shop"), *map(generated, range(1, count + 1))):
        found = shopworn.programme(shop)
        advice, year = found.record.advice, 525_600
        price = float(np.mean([use.repair_price for use in advice.machines.values()]))
        machines = tuple(replace(own, downtime_cost=price) for own in shop.machines)
        flat = shopworn.programme(replace(shop, jobs=(), demand=None, machines=machines))
        rival = replace(shop, name="flat", programme=flat.programme, spares=flat.scenario.spares)
        against = shopworn.whatif(found.scenario, rival, keep_programme=True, policy=advice.scheduling, replications=40)
        loss = against.alternatives["flat"].saving
        savings = {name: own.rate and own.rate.scaled(year) for name, own in advice.savings.items()}
        savings["flat price"] = loss and loss.negated()
        said = (
            f"{name} {own.mean:,.0f} ± {own.high - own.mean:,.0f}" for name, own in savings.items() if own and own.high
        )
        print(f"{shop.name}, saving a year against: {'; '.join(said)}", flush=True)


def enlarged(shop: Scenario, times: int) -> Scenario:
    """So many copies side by side, which share their fitters."""
    assert shop.demand and shop.crews
    machines, jobs, orders, rows, changeovers, spares = [], [], [], [], [], dict[str, Spare]()
    for n in range(times):
        for own in shop.machines:
            components = tuple(replace(each, spare=each.spare and f"{each.spare}/{n}") for each in own.components)
            machines.append(replace(own, id=f"{own.id}/{n}", components=components))
        for job in shop.jobs:
            route = (replace(own, times={f"{id}/{n}": t for id, t in own.times.items()}) for own in job.operations)
            jobs.append(replace(job, id=f"{job.id}/{n}", operations=tuple(route)))
        orders += [replace(order, job=f"{order.job}/{n}") for order in shop.demand.orders]
        rows += [replace(row, machine=f"{row.machine}/{n}") for row in shop.programme]
        changeovers += [replace(row, machine=f"{row.machine}/{n}") for row in shop.changeovers]
        spares |= {f"{name}/{n}": spare for name, spare in shop.spares.items()}
    demand = replace(shop.demand, orders=tuple(orders))
    shop = replace(shop, machines=tuple(machines), jobs=tuple(jobs), demand=demand, crews=times * shop.crews)
    return replace(shop, programme=tuple(rows), changeovers=tuple(changeovers), spares=spares)


def speed() -> None:
    import psutil

    shop = shopworn.read_scenario("machine-shop")
    shopworn.programme(bare(part()), effort=0.02)
    cases = {
        "programme machine-shop": lambda: shopworn.programme(shop),
        "whatif machine-shop": lambda: shopworn.whatif(shop),
        "programme on ten times the plant": lambda: shopworn.programme(enlarged(shop, 10)),
    }
    for name, run in cases.items():
        began = time.perf_counter()
        run()
        seconds, memory = time.perf_counter() - began, psutil.Process().memory_info().rss / 1e9
        print(f"{name}: {seconds:.0f} s, holding {memory:.1f} GB at its end", flush=True)


CHECKS: dict[str, Callable[[], None]] = {
    check.__name__: check for check in (known, random, exhaustive, coverage, plants, speed)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or CHECKS:
        CHECKS[name]()
