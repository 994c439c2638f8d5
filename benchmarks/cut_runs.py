"""Runs that are cut at some time, advanced from their traces and simulated on, against the same runs uncut.

python -m benchmarks.cut_runs [--runs 1000] [--shares 0.25 0.5] [--shops powertrain plant plant-with-crew components]

A share is of the plan's makespan. Each cut run gets its sunk cost and the mean of fresh runs of its rest, so the
difference from its uncut cost has a mean of 0 if `advance` is right.
"""

import argparse
import math
from dataclasses import replace
from typing import Any

import numpy as np

import shopworn
from policies.programme import FollowProgramme
from scenarios.equipment import Component, Spare, Task
from scenarios.plan import Activity, Plan
from scenarios.shop import Job, Machine, Operation, Scenario
from shopworn.results.replication import Run
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.planned import planned_metrics
from sim.engines.choice import compiled_for
from sim.engines.simpy.simulation import Simulation
from sim.random.streams import stream


def _worn_machine(id: str, age: float) -> Machine:
    inspected: dict[str, Any] = {"inspection_time": 1, "inspection_cost": 5, "pm_time": 3, "age": age}
    warns: dict[str, Any] = {"warning": 60, "detection": 0.8, "false_alarm": 0.02, "repair_restores": 1}
    components = (
        Component("spindle", 10, 1500, shape=2, scale=250, pm_cost=150, spare="spindle", **warns, **inspected),
        Component("guide", 8, 600, "degradation", shape=0.15, scale=0.2, fails_at=8, pm_cost=80, **inspected),
        Component("belt", 3, 200, "lognormal", shape=0.5, scale=150, pm_time=1, pm_cost=30, age=age),
    )
    return Machine(id, stop_time=1, stop_cost=15, downtime_cost=2, components=components)


# Two machines that share a spare, with a warning, a reading, a PM by age and a clean by the calendar.
COMPONENT_SHOP = Scenario(
    (_worn_machine("A", 120), _worn_machine("B", 40)),
    tuple(
        Job(f"J{n}", (Operation({"A": 18}), Operation({"B": 17})), due=60 + 24 * n, tardiness_cost=2, holding_cost=0.1)
        for n in range(18)
    ),
    spares={"spindle": Spare(1, 90, 0.1)},
    programme=tuple(
        row
        for id in "AB"
        for row in (
            Task(id, "inspect", 25, "spindle"),
            Task(id, "inspect", 50, "guide", act_at=6, join=0.7),
            Task(id, "pm", 90, "belt"),
            Task(id, "pm", 100, "guide", clock="calendar", name="clean", time=1, cost=4, restores=0),
        )
    ),
)


def component_plan() -> Plan:
    jobs = enumerate(COMPONENT_SHOP.jobs)
    return Plan(Activity(id, 18.0 * (n + step), job.id, step + 1) for n, job in jobs for step, id in enumerate("AB"))


def traced_run(scenario: Scenario, plan: Plan, number: int, seed: int = 0) -> Run:
    """It follows the scenario's programme, if there is one."""
    simulation = Simulation(scenario, plan, FollowProgramme() if scenario.programme else None)
    return Run(scenario, number, tuple(simulation.trace(stream(seed, "uncut"), number)))


def cut_costs(scenario: Scenario, plan: Plan, now: float, runs: int, seed: int = 0) -> np.ndarray:
    """The costs of the runs, uncut in the first row and cut in the second."""
    costs = np.empty((2, runs))
    for number in range(runs):
        run = traced_run(scenario, plan, number, seed)
        rest = shopworn.advance(scenario, plan, run, now)
        engine = compiled_for(rest.scenario, rest.plan, follows_programme=True)
        later = engine.run(stream(seed, "rest", number), 0, 64).metrics[TOTAL_COST]
        costs[:, number] = run.cost, rest.record.sunk.total_cost + later.mean()
    return costs


def main() -> None:
    shops = {
        "powertrain": shopworn.read_scenario("powertrain"),
        "plant": shopworn.generate_plant(12, 1),
        "plant-with-crew": replace(shopworn.generate_plant(12, 1), crews=1),
        "components": COMPONENT_SHOP,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--shares", type=float, nargs="+", default=[0.25, 0.5])
    parser.add_argument("--shops", choices=shops, nargs="+", default=list(shops))
    arguments = parser.parse_args()
    for name in arguments.shops:
        shop = shops[name]
        if shop is COMPONENT_SHOP:
            plan = component_plan()
        else:
            plan = shopworn.plan(shop, policy="left-shift", effort=0.02, check=False, workers=1, replications=100).plan
        for share in arguments.shares:
            uncut, cut = cut_costs(shop, plan, share * planned_metrics(shop, plan)["makespan"], arguments.runs)
            half = 1.96 * (cut - uncut).std(ddof=1) / math.sqrt(arguments.runs)
            print(
                f"{name}, cut at {share:.0%}: {uncut.mean():,.0f} uncut and {cut.mean():,.0f} cut, "
                f"a difference of {(cut - uncut).mean():,.0f} ± {half:,.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
