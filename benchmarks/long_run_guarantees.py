"""How often a long run's intervals cover the known values, and how often a shop is called overloaded.

Each experiment takes the steps of `compare` with its own seed, on the compiled engine.
Usage: python -m benchmarks.long_run_guarantees [--experiments 1000] [--only coverage|overload]
"""

import argparse
import math
from collections.abc import Iterator
from typing import Any

from policies.lookup import resolve
from scenarios.plan import Plan
from scenarios.shop import Demand, Job, Machine, Operation, Order, Scenario, Wear
from shopworn.results.long_run import LongRun
from shopworn.studies.execution import Execution
from shopworn.studies.long_run.sample import LongSample
from shopworn.studies.long_run.summary import long_run_estimates
from shopworn.studies.options import Options

FLOW_TIME, COST_RATE = 10.8 + 119.84 / 16 / (2 * (1 - 10.8 / 16)), (100 + 600 * 0.4**2.5) / 120
BY_AGE = "dispatch:pm=age:interval=60"
# The horizon, and the replications.
SIZES = ((60_000, 10), (12_000, 5), (12_000, 20), (6_000, 200))
LOADS, LOAD_SIZES = (0.95, 1.0, 1.05), ((6_000, 1), (6_000, 5), (60_000, 3))


def one_machine(machine: Machine, order: Order, horizon: float, warm_up: float | None) -> Scenario:
    job = Job("A", (Operation({"M": 10.0}),))
    return Scenario((machine,), (job,), wear=Wear(idle="paused"), demand=Demand(horizon, (order,), warm_up))


def queue(horizon: float, warm_up: float | None) -> Scenario:
    return one_machine(Machine("M", 1, 50, 0, 0, 4, 100), Order("A", 16), horizon, warm_up)


def renewal(horizon: float, warm_up: float | None) -> Scenario:
    return one_machine(Machine("M", 2.5, 150, 0, 100, 0, 600), Order("A", 20, "regular"), horizon, warm_up)


def loaded(horizon: float, load: float, arrivals: Any) -> Scenario:
    """Six operations of 10 come with a PM of 8 and 0.4^2.5 repairs of 20, so the routing alone shows no overload."""
    order = Order("A", (60 + 8 + 20 * 0.4**2.5) / 6 / load, arrivals)
    return one_machine(Machine("M", 2.5, 150, 8, 100, 20, 600), order, horizon, horizon / 10)


def results(shop: Scenario, policy: str, replications: int, experiments: int) -> Iterator[dict[str, Any]]:
    entry = resolve(policy)
    for seed in range(experiments):
        with Execution(LongRun, Options(seed, replications, workers=1), {}, {}) as execution:
            run = execution.warm_up(shop, [entry]).scenario
            sample = execution.evaluate([execution.prepare(entry, run, Plan(()))])
        assert isinstance(sample, LongSample) and run.demand
        metrics = long_run_estimates(sample, 0, ("flow_time", "cost_rate"))
        yield {"metrics": metrics, "overloaded": sample.overloads, "warm_up": run.demand.warm_up}


def share(hits: list[bool]) -> str:
    mean = sum(hits) / len(hits)
    return f"{100 * mean:.1f} ± {196 * math.sqrt(mean * (1 - mean) / len(hits)):.1f} %"


def coverage(experiments: int) -> None:
    print("| Case | Horizon | Replications | Covered, warm-up given | Covered, warm-up chosen | Mean warm-up chosen |")
    print("|---|---:|---:|---:|---:|---:|")
    for make, policy, metric, truth in (
        (queue, "dispatch", "flow_time", FLOW_TIME),
        (renewal, BY_AGE, "cost_rate", COST_RATE),
    ):
        for horizon, count in SIZES:
            cells = []
            for warm_up in (horizon / 10, None):
                found = list(results(make(horizon, warm_up), policy, count, experiments))
                estimates = [each["metrics"][metric] for each in found]
                cells.append(share([e["mean"] is not None and e["low"] <= truth <= e["high"] for e in estimates]))
            chosen = sum(each["warm_up"] for each in found) / experiments
            print(
                f"| {make.__name__}, {metric} | {horizon:,} | {count} | {' | '.join(cells)} | {chosen:,.0f} |",
                flush=True,
            )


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
                share([bool(p["overloaded"]) for p in results(shop, BY_AGE, count, experiments)]) for shop in shops
            )
            print(f"| {arrivals} | {horizon:,} | {count} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=1000)
    parser.add_argument("--only", choices=("coverage", "overload"))
    arguments = parser.parse_args()
    if arguments.only != "overload":
        coverage(arguments.experiments)
    if arguments.only != "coverage":
        overload(max(1, arguments.experiments // 20))


if __name__ == "__main__":
    main()
