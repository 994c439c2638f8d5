"""What a second worker gains, and what the coordinator costs.

python -m benchmarks.workers
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import shopworn
from benchmarks.local_cluster import cluster
from benchmarks.measuring import DATA, command, show, warm_up
from policies.lookup import DEFAULT, resolve
from policies.preparing import prepare
from shopworn.running.journal import Journal
from shopworn.running.runner import Runner
from shopworn.running.work import split
from shopworn.studies.experiment import Experiment, Sample, System

PLAN = DATA / "plan-balanced.json"


def coordinator_cost(scheduler: str | None) -> None:
    """The coordinator's processor time for each chunk of the default comparison, journal included."""
    scenario = shopworn.read_scenario("powertrain")
    plan, context = shopworn.read_plan(PLAN, scenario), shopworn.Context(effort=0.02)
    systems = tuple(System.of(prepare(resolve(name), scenario, plan, context), scenario, "auto") for name in DEFAULT)
    experiment, count = Experiment("cost", systems, 1, kept=10**5), 600
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(2, scheduler, Journal(Path(folder), {}, resume=False))
        Sample(runner, replace(experiment, label="warm"), 40)
        began, clock = time.process_time(), time.perf_counter()
        Sample(runner, experiment, count)
        each = (time.process_time() - began) / len(split(experiment, 0, count, count))
        replication = 2 * (time.perf_counter() - clock) / count
        runner.close()
    longest = split(experiment, 0, 10**6, 10**6)[0][1] * replication
    show(f"{'Dask' if scheduler else 'Local workers'}: the coordinator's time for a chunk", 1000 * each, "ms")
    show("  A chunk of a long run", longest, "s")
    show("  The workers that one coordinator could feed", longest / each)


def main() -> None:
    warm_up()
    flags = ("--plan", PLAN, "--policies", "feedback", "--replications", 6000)
    one, two = (command("compare", *flags, "--workers", workers).seconds for workers in (1, 2))
    show(f"feedback on 2 workers against 1 ({two:.0f} s and {one:.0f} s, start-up included)", one / two, "times")
    flags = ("--plan", PLAN, "--policies", "left-shift,right-shift", "--out", "o")
    few, many = (command("compare", *flags, "--replications", count).megabytes for count in (10**6, 10**7))
    show(f"Memory at 10,000,000 replications against 1,000,000 ({many:.0f} and {few:.0f} MB)", many / few, "times")
    coordinator_cost(None)
    with cluster() as (address, _):
        coordinator_cost(address)


if __name__ == "__main__":
    main()
