"""The arguments and flags of `plan`."""

import time
from pathlib import Path
from typing import Any

import shopworn
from shopworn.cli import flags as shared
from shopworn.cli.flags import Flag, Scenario, given, group
from shopworn.cli.printing import show, working

START_AND_EXIT_SECONDS = 0.3


@group(
    "Planning",
    planner=Flag(str, "NAME", "dpso-vns (default), robust, dpso, vns, ga, jaya or cp-sat."),
    objective=Flag(str, "cost|makespan", "What stage I minimises. Default: cost."),
    policy=Flag(str, "NAME", "Give the plan as this policy prepares it."),
    time_limit=Flag(float, "S", "Seconds for all of it. A seed then no longer fixes it."),
    effort=shared.EFFORT,
    seed=shared.SEED,
    workers=shared.WORKERS,
)
@shared.shop
@group("Simulation", replications=Flag(int, "N", "Simulate the plan this often."), engine=shared.ENGINE)
@group("Output", out=Flag(Path, "FILE", "Where to write the plan: .json, .csv or .xlsx."), json=shared.JSON)
def plan(scenario: Scenario, **flags: Any) -> None:
    """Make a plan: stage I alone, as a policy prepares it, or robust to failures."""
    began = time.perf_counter()
    shop = shopworn.read_scenario(scenario, **given({name: flags.pop(name) for name in shared.SHOP}))
    make = shopworn.plan
    if (limit := flags["time_limit"]) is not None and limit > 0:
        # Starting up and reading the shop count towards the limit.
        flags["time_limit"] = max(limit / 10, limit - (time.perf_counter() - began) - START_AND_EXIT_SECONDS)
    with working():
        result = make(shop, progress=True, **given(flags))
    show(result, flags["json"], flags["out"])
