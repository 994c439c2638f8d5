"""`shopworn compare`."""

from typing import Annotated, Any

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option


@shared.taking("precision", "max_replications", *shared.SEARCH, *shared.STUDY)
def command(
    scenario: shared.ScenarioArgument = "powertrain",
    policies: shared.Policies = None,
    plan: shared.PlanFile = None,
    plans: Annotated[int | None, option("K", "Repeat everything on K planner seeds.")] = None,
    select_best: Annotated[
        str | None, option("DELTA", "Select the best, if it leads by this cost or percentage.")
    ] = None,
    json: shared.Json = False,
    **flags: Any,
) -> None:
    """Plan, run every policy under random failures, and rank them."""
    shared.run_study(
        shopworn.compare, scenario, policies, plan, plans=plans, select_best=select_best, json=json, **flags
    )
