"""How often a long run's intervals cover the known values, and how often a shop is called overloaded.

Each experiment takes the steps of `compare` with its own seed, on the compiled engine.
Usage: python -m benchmarks.long_run_guarantees [--experiments 200] [--case queue] [--only coverage|overload]
"""

import argparse
import math
from collections.abc import Iterator
from statistics import fmean
from typing import Any, NamedTuple

from policies.lookup import resolve
from scenarios.plan import Plan
from scenarios.shop import Demand, Job, Machine, Operation, Order, Scenario, Wear
from shopworn.results.long_run import LongRun
from shopworn.studies.execution import Execution
from shopworn.studies.options import Options
from shopworn.summaries.summary import Findings

COST_RATE = (100 + 600 * 0.4**2.5) / 120
BY_AGE = "dispatch:pm=age:interval=60"
LOADS, LOAD_SIZES = (0.95, 1.0, 1.05), ((6_000, 1), (6_000, 5), (60_000, 3))
NO_FIGURE = "no long-run figure"


class Case(NamedTuple):
    name: str
    shop: Scenario
    policy: str
    metric: str
    truth: float
    replications: int


def flow_time(every: float = 16) -> float:
    """Of `queue`, by Pollaczek and Khinchine."""
    return 10.8 + 119.84 / every / (2 * (1 - 10.8 / every))


def few_pms_rate(interval: float) -> float:
    """Of `few_pms`, by Barlow and Hunter."""
    return (100 + 600 * (interval / 3000) ** 2.5) / interval


def one_machine(machine: Machine, order: Order, horizon: float, warm_up: float | None) -> Scenario:
    job = Job("A", (Operation({"M": 10.0}),))
    return Scenario((machine,), (job,), wear=Wear(idle="paused"), demand=Demand(horizon, (order,), warm_up))


def queue(horizon: float, warm_up: float | None, every: float = 16) -> Scenario:
    return one_machine(Machine("M", 1, 50, 0, 0, 4, 100), Order("A", every), horizon, warm_up)


def few_pms(horizon: float = 8760, warm_up: float | None = None) -> Scenario:
    """A machine that ages all the time, with next to no work."""
    job, demand = Job("A", (Operation({"M": 0.01}),)), Demand(horizon, (Order("A", 200, "regular"),), warm_up)
    return Scenario((Machine("M", 2.5, 3000, 0, 100, 0, 600),), (job,), wear=Wear(idle="baseline"), demand=demand)


def renewal(horizon: float, warm_up: float | None) -> Scenario:
    return one_machine(Machine("M", 2.5, 150, 0, 100, 0, 600), Order("A", 20, "regular"), horizon, warm_up)


def loaded(horizon: float, load: float, arrivals: Any) -> Scenario:
    """Six operations of 10 come with a PM of 8 and 0.4^2.5 repairs of 20, so the routing alone shows no overload."""
    order = Order("A", (60 + 8 + 20 * 0.4**2.5) / 6 / load, arrivals)
    return one_machine(Machine("M", 2.5, 150, 8, 100, 20, 600), order, horizon, horizon / 10)


def results(shop: Scenario, policy: str, replications: int, experiments: int) -> Iterator[Findings]:
    entry = resolve(policy)
    for seed in range(experiments):
        with Execution(LongRun, Options(seed, replications, workers=1), {}, {}) as study:
            regime = study.regime(shop, [entry])
            sample = study.evaluate([study.prepare(entry, regime.scenario, Plan(()))])
        yield regime.findings([sample])


def cases() -> Iterator[Case]:
    for interval, warm_up, count in ((1240, None, 100), (1480, None, 100), (1480, 876, 100), (1480, None, 1000)):
        policy = f"dispatch:pm=age:interval={interval}"
        yield Case(
            f"few PMs, at {interval}", few_pms(8760, warm_up), policy, "cost_rate", few_pms_rate(interval), count
        )
    for load, horizon, count in (
        (0.9, 8760, 100),
        (0.9, 2000, 100),
        (0.9, 2000, 10),
        (0.95, 2000, 100),
        (0.675, 12_000, 5),
    ):
        shop = queue(horizon, None, every := 10.8 / load)
        yield Case(f"queue at {100 * load:g} %", shop, "dispatch", "flow_time", flow_time(every), count)
    yield Case("periodic PM", renewal(12_000, None), BY_AGE, "cost_rate", COST_RATE, 20)


def covers(found: Findings, metric: str, truth: float) -> bool:
    (figures,) = found.policies.values()
    _, low, high = figures.metrics[metric]
    return low is not None and high is not None and low <= truth <= high


def share(hits: list[bool]) -> str:
    mean = sum(hits) / len(hits)
    return f"{100 * mean:.1f} ± {196 * math.sqrt(mean * (1 - mean) / len(hits)):.1f} %"


def coverage(experiments: int, named: str) -> None:
    print("| Case | Horizon | Warm-up | Replications | Covered | Said to have no figure | Mean length of a run |")
    print("|---|---:|---|---:|---:|---:|---:|")
    for name, shop, policy, metric, truth, count in (case for case in cases() if named in case.name):
        assert shop.demand
        found = list(results(shop, policy, count, experiments))
        covered = share([covers(each, metric, truth) for each in found])
        declined = sum(any(NO_FIGURE in warning for warning in each.warnings) for each in found)
        length = fmean(each.long_run.horizon + each.long_run.stagger / 2 for each in found if each.long_run)
        asked = f"{shop.demand.horizon:,} | {shop.demand.warm_up or 'chosen'} | {count:,}"
        print(f"| {name} | {asked} | {covered} | {declined} | {length:,.0f} |", flush=True)


def overload(experiments: int) -> None:
    print(
        "| Arrivals | Horizon | Replications |",
        " | ".join(f"Called overloaded at {100 * load:.0f} %" for load in LOADS),
        "|",
    )
    print("|---|---:|---:|" + "---:|" * len(LOADS))
    for arrivals in ("poisson", "regular"):
        for horizon, count in LOAD_SIZES:
            shops = (loaded(horizon, load, arrivals) for load in LOADS)
            cells = (
                share([found.best is None for found in results(shop, BY_AGE, count, experiments)]) for shop in shops
            )
            print(f"| {arrivals} | {horizon:,} | {count} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=200)
    parser.add_argument("--only", choices=("coverage", "overload"))
    parser.add_argument("--case", default="", help="only the cases with this in their name")
    arguments = parser.parse_args()
    if arguments.only != "overload":
        coverage(arguments.experiments, arguments.case)
    if arguments.only != "coverage":
        overload(max(1, arguments.experiments // 4))


if __name__ == "__main__":
    main()
