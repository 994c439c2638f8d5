"""`shopworn tune`."""

from typing import Annotated, Any

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option


@shared.taking(*shared.SEARCH, *shared.STUDY)
def command(
    scenario: shared.ScenarioArgument = "powertrain",
    policy: Annotated[str, option("NAME", "Default: periodic, over a wide range of intervals.")] = "periodic",
    vary: Annotated[list[str] | None, option("NAME=V1,V2|LOW..HIGH", "The option to tune, and its values.")] = None,
    plan: shared.PlanFile = None,
    json: shared.Json = False,
    **flags: Any,
) -> None:
    """Pick a policy's parameter, and confirm it on fresh draws."""
    shared.run_study(shopworn.tune, scenario, policy, shared.assignments("--vary", vary), plan, json=json, **flags)
