"""`shopworn plan`."""

import time
from pathlib import Path
from typing import Annotated, Any

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option

START_AND_EXIT_SECONDS = 0.3


@shared.taking("effort", "seed", "workers", "engine", *shared.SHOP)
def command(
    scenario: shared.ScenarioArgument,
    out: Annotated[Path | None, option("FILE", "Where to write the plan: .json, .csv or .xlsx.")] = None,
    planner: Annotated[str | None, option("NAME", "dpso-vns (default), robust, dpso, vns, ga, jaya or cp-sat.")] = None,
    objective: Annotated[str | None, option("cost|makespan", "What stage I minimises. Default: cost.")] = None,
    policy: Annotated[str | None, option("NAME", "Give the plan as this policy prepares it.")] = None,
    time_limit: Annotated[float | None, option("S", "Seconds for all of it. A seed then no longer fixes it.")] = None,
    replications: Annotated[int | None, option("N", "Simulate the plan this often.")] = None,
    json: shared.Json = False,
    **flags: Any,
) -> None:
    """Make a plan: stage I alone, as a policy prepares it, or robust to failures."""
    began = time.perf_counter()
    shop = shopworn.read_scenario(scenario, **shared.given({name: flags.pop(name) for name in shared.SHOP}))
    make = shopworn.plan
    if time_limit is not None and time_limit > 0:
        # Starting up and reading the shop count towards the limit.
        time_limit = max(time_limit / 10, time_limit - (time.perf_counter() - began) - START_AND_EXIT_SECONDS)
    flags |= {"planner": planner, "objective": objective, "policy": policy, "time_limit": time_limit}
    with shared.working():
        result = make(shop, out, progress=True, **shared.given(flags | {"replications": replications}))
    shared.show(result, json, out)
