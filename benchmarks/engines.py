"""Both engines against a plain SimPy script, on one core, random numbers included.

python -m benchmarks.engines path/to/plain_simpy.py

The script takes a scenario, a plan and a count, and prints its replications per second.
"""

import argparse
import sys
from functools import partial
from pathlib import Path

import shopworn
from benchmarks.measuring import DATA, command, fastest, show
from scenarios import bundled
from sim.replay import Replay
from sim.simulation import Simulation

POWERTRAIN = Path(bundled.__file__).parent / "cases" / "powertrain.json"


def rate(engine: Replay | Simulation, count: int, chunk: int) -> float:
    engine.run(1, 0, 8)
    return count / fastest(lambda: [engine.run(1, first, chunk) is None for first in range(0, count, chunk)])


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("baseline", type=Path)
    script, scenario = parser.parse_args().baseline.resolve(), shopworn.read_scenario("powertrain")
    for name in ("plan-with-pm.json", "plan-balanced.json"):
        plain = partial(command, script, POWERTRAIN, DATA / name, 1500, program=Path(sys.executable))
        baseline, plan = max(float(plain().output) for _ in range(3)), shopworn.read_plan(DATA / name, scenario)
        show(f"{name}: the plain script", baseline, "replications/s")
        show("  The SimPy shop", rate(Simulation(scenario, plan), 1500, 500) / baseline, "times", low=1)
        show("  The compiled replay", rate(Replay(scenario, plan), 2**20, 2**13) / baseline, "times", low=600)
    many = command("validate", "powertrain", DATA / "plan-with-pm.json", "--replications", 10**7, "--out", "o")
    show("validate with ten million replications", many.seconds, "s")
    show("  Its memory", many.megabytes, "MB", high=500)
    steps = {}
    for operations in (100, 1000, 10_000):
        # Jobs and machines grow together, so that an operation meets about as many failures at each size.
        shop = shopworn.generate(operations // 10, operations // 10, 10)
        plan, count = shopworn.plan(shop, policy="left-shift", effort=0.002).plan, 4 * 10**6 // operations
        steps[operations] = 1e9 / rate(Replay(shop, plan), count, count) / operations
        show(f"Replay of {operations:,} operations", steps[operations], "ns an operation")
    show("  10,000 against 1,000, for each operation", steps[10_000] / steps[1000], "times", high=1.3)


if __name__ == "__main__":
    main()
