"""Runs that are cut at some time, advanced from their traces and simulated on, against the same runs uncut.

python -m benchmarks.cut_runs [--runs 1000] [--shares 0.25 0.5] [--shops powertrain plant plant-with-crew]

A share is of the plan's makespan. Each cut run gets its sunk cost and the mean of fresh runs of its rest, so the
difference from its uncut cost has a mean of 0 if `advance` is right.
"""

import argparse
import math
from dataclasses import replace

import numpy as np

import shopworn
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.results.replication import Run
from sim.accounting.metrics import TOTAL_COST
from sim.engines.lanes.replay import Replay, can_replay
from sim.engines.simpy.simulation import Simulation
from sim.random.streams import stream


def cut_costs(scenario: Scenario, plan: Plan, now: float, runs: int, seed: int = 0) -> np.ndarray:
    """The costs of the runs, uncut in the first row and cut in the second."""
    simulation, costs = Simulation(scenario, plan), np.empty((2, runs))
    for number in range(runs):
        run = Run(scenario, number, tuple(simulation.trace(stream(seed, "uncut"), number)))
        rest = shopworn.advance(scenario, plan, run, now)
        engine, count = (Replay, 64) if can_replay(scenario) else (Simulation, 2)
        later = engine(rest.scenario, rest.plan).run(stream(seed, "rest", number), 0, count).metrics[TOTAL_COST]
        costs[:, number] = run.cost, rest.data["sunk"]["total_cost"] + later.mean()
    return costs


def main() -> None:
    shops = {
        "powertrain": shopworn.read_scenario("powertrain"),
        "plant": shopworn.generate_plant(12, 1),
        "plant-with-crew": replace(shopworn.generate_plant(12, 1), crews=1),
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--shares", type=float, nargs="+", default=[0.25, 0.5])
    parser.add_argument("--shops", choices=shops, nargs="+", default=list(shops))
    arguments = parser.parse_args()
    for name in arguments.shops:
        made = shopworn.plan(shops[name], policy="left-shift", effort=0.02, check=False, workers=1, replications=100)
        for share in arguments.shares:
            uncut, cut = cut_costs(shops[name], made.plan, share * made.data["planned"]["makespan"], arguments.runs)
            half = 1.96 * (cut - uncut).std(ddof=1) / math.sqrt(arguments.runs)
            print(
                f"{name}, cut at {share:.0%}: {uncut.mean():,.0f} uncut and {cut.mean():,.0f} cut, "
                f"a difference of {(cut - uncut).mean():,.0f} ± {half:,.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
