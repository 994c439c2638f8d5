"""Makespans on Brandimarte's (1993) instances mk01 to mk10, beside PyJobShop with CP-SAT.

python -m benchmarks.brandimarte FOLDER [--seconds 10]
"""

import argparse
from itertools import pairwise
from pathlib import Path
from statistics import fmean

import pyjobshop

import shopworn
from benchmarks.measuring import show, warm_up

# As listed by ScheduleOpt/benchmarks.
BEST_KNOWN = (40, 26, 204, 60, 172, 57, 139, 523, 307, 193)


def rival(scenario: shopworn.Scenario, seconds: float, workers: int) -> float:
    model = pyjobshop.Model()
    machines = {machine.id: model.add_machine() for machine in scenario.machines}
    for job in scenario.jobs:
        owner = model.add_job()
        tasks = [model.add_task(owner) for _ in job.operations]
        for task, operation in zip(tasks, job.operations, strict=True):
            for id, time in operation.times.items():
                model.add_mode(task, machines[id], int(time))
        for first, second in pairwise(tasks):
            model.add_end_before_start(first, second)
    return model.solve(time_limit=seconds, num_workers=workers, display=False).objective


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    warm_up()
    gaps = []
    for number, best in enumerate(BEST_KNOWN, 1):
        scenario = shopworn.read_scenario(next(arguments.folder.glob(f"[mM]k{number:02}.*")))
        found = shopworn.plan(scenario, objective="makespan", time_limit=arguments.seconds, workers=arguments.workers)
        shopworn.read_plan(found.plan, scenario)  # Raises unless it is feasible.
        values = found.summary()["planned"]["makespan"], rival(scenario, arguments.seconds, arguments.workers)
        print(f"mk{number:02}: best known {best}, dpso-vns {values[0]:g}, PyJobShop {values[1]:g}", flush=True)
        gaps.append([100 * (value / best - 1) for value in values])
    ours, theirs = map(fmean, zip(*gaps, strict=True))
    show("Mean gap of PyJobShop", theirs, "%")
    show("Mean gap of dpso-vns", ours, "%")


if __name__ == "__main__":
    main()
