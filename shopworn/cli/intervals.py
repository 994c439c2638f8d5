"""`shopworn intervals`."""

from pathlib import Path
from typing import Annotated, Any

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option


@shared.taking(*shared.SHOP)
def command(
    scenario: shared.ScenarioArgument,
    plan: Annotated[Path | None, option("FILE", "Also give the intervals under this plan's conditions.")] = None,
    out: Annotated[Path | None, option("FILE", "Also write them as JSON.")] = None,
    json: shared.Json = False,
    **flags: Any,
) -> None:
    """Each machine's optimal PM interval."""
    shop = shopworn.read_scenario(scenario, **shared.given(flags))
    shared.show(shopworn.intervals(shop, plan, out=out), json, out)
