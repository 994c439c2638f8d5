"""Does each piece of work that is named on standard input, and prints the processor time that it took.

`against_release` runs this program on two revisions, so it uses only the public API and imports no other benchmark.
"""

import os
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import shopworn

ROOT = Path(os.environ["PYTHONPATH"])
PLANNERS = ("dpso-vns", "dpso", "vns", "ga", "jaya")
DISPATCH = "dispatch:rule=atc:pm=optimal"


def pieces(plan_file: str) -> dict[str, Callable[[], object]]:
    """Each search has a count of evaluations, which `effort` or an option fixes."""
    shop = shopworn.read_scenario("powertrain")
    plan = shopworn.read_plan(plan_file, shop)
    year = shopworn.read_scenario("plant-year")
    year = replace(year, demand=replace(year.demand, warm_up=0.1 * year.demand.horizon))
    compare = partial(shopworn.compare, shop, workers=1)
    search = partial(shopworn.plan, shop, workers=1)
    prepare = partial(compare, "feedback:react=false", plan.without_pms(), replications=2)
    return {
        "The lanes": partial(compare, "plan", plan, engine="compiled", replications=500_000),
        "Compiled dispatch, a batch": partial(compare, DISPATCH, replications=20_000),
        "Compiled dispatch, a plant's year": partial(shopworn.compare, year, DISPATCH, replications=100, workers=1),
        "The SimPy shop": partial(compare, "plan", plan, engine="simpy", replications=500),
        **{
            f"{planner}, {objective}": partial(search, planner=planner, objective=objective, effort=0.06)
            for planner in PLANNERS
            for objective in ("cost", "makespan")
        },
        "The robust planner": partial(search, planner="robust", effort=0.01, replications=2),
        "feedback, preparing": lambda: [prepare(seed=seed) for seed in range(20)],
        "feedback, reacting": partial(compare, "feedback:rounds=0", plan.without_pms(), replications=30),
    }


if __name__ == "__main__":
    assert Path(shopworn.__file__).parent.parent == ROOT, shopworn.__file__
    work = pieces(sys.argv[1])
    print(*work, sep="\t", flush=True)
    for line in sys.stdin:
        began = time.process_time()
        work[line.strip()]()
        print(time.process_time() - began, flush=True)
