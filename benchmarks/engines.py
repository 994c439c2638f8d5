"""Both engines against a plain SimPy script, on one core, random numbers included.

python -m benchmarks.engines path/to/plain_simpy.py

The script takes a scenario, a plan and a count, and prints its replications per second.
"""

import argparse
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import shopworn
from benchmarks.measuring import DATA, command, show
from scenarios import bundled
from shopworn import Plan, Scenario
from sim.compiled_engine.replay import Replay
from sim.simpy_engine.simulation import Simulation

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


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("baseline", type=Path)
    script, scenario = parser.parse_args().baseline.resolve(), shopworn.read_scenario("powertrain")
    for name in ("plan-with-pm.json", "plan-balanced.json"):
        plain = partial(command, script, POWERTRAIN, DATA / name, 500, program=Path(sys.executable))
        plan = shopworn.read_plan(DATA / name, scenario)
        simpy, replay = Simulation(scenario, plan), Replay(scenario, plan)
        # In turns, so that a slow spell of the machine meets all three.
        turns = [(float(plain().output), rate(simpy, 500, 500), rate(replay, 2**19, 2**12)) for _ in range(9)]
        show(f"{name}: the plain script", median(turn[0] for turn in turns), "replications/s")
        show("  The SimPy shop", median(turn[1] / turn[0] for turn in turns), "times", low=1)
        show("  The compiled replay", median(turn[2] / turn[0] for turn in turns), "times", low=600)
    many = command("validate", "powertrain", DATA / "plan-with-pm.json", "--replications", 10**7, "--out", "o")
    show("validate with ten million replications", many.seconds, "s")
    show("  Its memory", many.megabytes, "MB", high=500)
    cell = shopworn.generate(10, 10, 10)
    plan = shopworn.plan(cell, policy="left-shift", effort=0.01).plan
    replays = {100 * copies: Replay(*side_by_side(cell, plan, copies)) for copies in (1, 10, 100)}
    turns = [[1e9 / rate(r, 2 * 10**6 // size, 10**6) / size for size, r in replays.items()] for _ in range(9)]
    for size, times in zip(replays, zip(*turns, strict=True), strict=True):
        show(f"Replay of {size:,} operations", median(times), "ns an operation")
    show("  10,000 against 100, for each operation", median(turn[2] / turn[0] for turn in turns), "times")


if __name__ == "__main__":
    main()
