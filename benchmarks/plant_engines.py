"""What shifts, changeovers, transfers and assemblies cost the engines: each plant against itself without them."""

import statistics
import time
from dataclasses import replace

import shopworn
from benchmarks.measuring import DATA, show
from scenarios.plan import Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import earliest_starts
from sim.accounting.metrics import FAILURES
from sim.engines.lanes.replay import Replay
from sim.engines.simpy.simulation import Simulation
from tests.shops import random_plan

TURNS = 7


def ideal(scenario: Scenario, plan: Plan) -> tuple[Scenario, Plan]:
    """The same work in the same order, with as many failures, in a shop that has none of a plant's keys."""
    machines = tuple(replace(m, calendar=None, maintenance_calendar=None, ready=0.0) for m in scenario.machines)
    jobs = tuple(
        replace(job, after=(), operations=tuple(replace(op, transfer=0.0, unbroken=False) for op in job.operations))
        for job in scenario.jobs
    )
    bare = replace(scenario, machines=machines, jobs=jobs, calendar=None, maintenance_calendar=None, changeovers=())
    plain = Plan(earliest_starts(bare, [replace(a, start=0.0) for a in execution_order(scenario, plan)], ""))
    for _ in range(4):
        alpha = bare.wear.alpha * failures(scenario, plan) / failures(bare, plain)
        bare = replace(bare, wear=replace(bare.wear, alpha=alpha))
    return bare, plain


def failures(scenario: Scenario, plan: Plan) -> float:
    return float(Replay(scenario, plan).run(1, 0, 10_000).metrics[FAILURES].mean())


def cases() -> dict[str, tuple[Scenario, Plan]]:
    found = {"plant": (shop := shopworn.read_scenario("plant"), random_plan(shop, 0))}
    for name in ("plant-plain", "plant-weekly"):
        shop = shopworn.read_scenario(DATA / f"{name}.json")
        found[name] = shop, shopworn.read_plan(DATA / f"{name}-plan.json", shop)
    return found


def main() -> None:
    for name, case in cases().items():
        for engine, operations in ((Replay, 3e6), (Simulation, 6e3)):
            runners = [engine(*each) for each in (case, ideal(*case))]
            count, seconds = int(operations / case[0].operation_count), ([], [])
            for _ in range(1 + TURNS):
                for runner, times in zip(runners, seconds, strict=True):
                    began = time.thread_time()
                    runner.run(1, 0, count)
                    times.append(time.thread_time() - began)
            plant, bare = (statistics.median(times[1:]) / operations * 1e9 for times in seconds)
            show(f"{name}, {engine.__name__}, at {plant:,.1f} ns an operation", bare / plant, "of the speed")


if __name__ == "__main__":
    main()
