"""Both engines against a plain SimPy script, on one core, random numbers included.

python -m benchmarks.engines [--script OTHER.py]
"""

import argparse
import math
import random
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean, median, stdev

import shopworn
from benchmarks import plain_simpy
from benchmarks.measuring import DATA, command, show
from scenarios import bundled
from shopworn import Plan, Scenario
from sim.engines.lanes.replay import Replay
from sim.engines.simpy.simulation import Simulation

POWERTRAIN = Path(bundled.__file__).parent / "cases" / "powertrain.json"


def rate(engine: Replay | Simulation, count: int, chunk: int) -> float:
    engine.run(1, 0, 8)
    began = time.perf_counter()
    for first in range(0, count, chunk):
        engine.run(1, first, min(chunk, count - first))
    return count / (time.perf_counter() - began)


def side_by_side(scenario: Scenario, plan: Plan, copies: int) -> tuple[Scenario, Plan]:
    """Copies of a shop as one shop, so that the work and the failures of an operation are the same at each size."""
    machines, jobs, activities = [], [], []
    for n in range(copies):
        machines += [replace(machine, id=f"{machine.id}/{n}") for machine in scenario.machines]
        for job in scenario.jobs:
            route = (replace(op, times={f"{id}/{n}": t for id, t in op.times.items()}) for op in job.operations)
            jobs.append(replace(job, id=f"{job.id}/{n}", operations=tuple(route)))
        activities += [replace(a, machine=f"{a.machine}/{n}", job=a.job and f"{a.job}/{n}") for a in plan]
    return replace(scenario, machines=tuple(machines), jobs=tuple(jobs)), Plan(activities)


def script_rate(script: Path, plan: Path) -> float:
    return float(command(script, POWERTRAIN, plan, 500, program=Path(sys.executable)).output)


def check_baseline(scenario: Scenario, plan: Path, count: int = 10_000) -> None:
    """A baseline that simulates something else would prove nothing."""
    shop, rng = plain_simpy.Shop(POWERTRAIN, plan), random.Random(0)
    costs = [shop.total_cost(rng) for _ in range(count)]
    ours = shopworn.compare(scenario, "plan", plan, replications=100 * count, workers=1).estimate("plan", "total_cost")
    error = stdev(costs) / math.sqrt(count)
    print(f"  Mean cost: {fmean(costs):,.0f} ± {1.96 * error:,.0f} in plain SimPy, and {ours.mean:,.0f} in Shopworn")
    if abs(fmean(costs) - ours.mean) > 3 * error:
        sys.exit("The baseline does not agree with Shopworn.")


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--script", type=Path, help="another baseline to time, called as plain_simpy.py is")
    other, scenario = parser.parse_args().script, shopworn.read_scenario("powertrain")
    for path in (DATA / "plan-with-pm.json", DATA / "plan-balanced.json"):
        plan = shopworn.read_plan(path, scenario)
        rivals = {
            "Plain SimPy": partial(script_rate, Path(plain_simpy.__file__), path),
            "The SimPy shop": partial(rate, Simulation(scenario, plan), 500, 500),
            "The compiled replay": partial(rate, Replay(scenario, plan), 2**19, 2**12),
        } | ({str(other): partial(script_rate, other.resolve(), path)} if other else {})
        # In turns, so that a slow spell of the machine meets them all.
        turns = [[measure() for measure in rivals.values()] for _ in range(9)]
        show(f"{path.name}: plain SimPy", median(turn[0] for turn in turns), "replications/s")
        for n, name in list(enumerate(rivals))[1:]:
            show(f"  {name}", median(turn[n] / turn[0] for turn in turns), "times")
        check_baseline(scenario, path)
    many = command("validate", "powertrain", DATA / "plan-with-pm.json", "--replications", 10**7, "--out", "o")
    show("validate with ten million replications", many.seconds, "s")
    show("  Its memory", many.megabytes, "MB")
    cell = shopworn.generate(10, 10, 10)
    plan = shopworn.plan(cell, policy="left-shift", effort=0.01).plan
    replays = {100 * copies: Replay(*side_by_side(cell, plan, copies)) for copies in (1, 10, 100)}
    turns = [[1e9 / rate(r, 2 * 10**6 // size, 10**6) / size for size, r in replays.items()] for _ in range(9)]
    for size, times in zip(replays, zip(*turns, strict=True), strict=True):
        show(f"Replay of {size:,} operations", median(times), "ns an operation")
    show("  10,000 against 100, for each operation", median(turn[2] / turn[0] for turn in turns), "times")


if __name__ == "__main__":
    main()
