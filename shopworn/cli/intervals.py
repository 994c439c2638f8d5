"""`shopworn intervals`."""

from pathlib import Path
from typing import Annotated

import typer

from shopworn.cli import shared


def command(
    scenario: shared.ScenarioArgument,
    plan: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also give the intervals under this plan's conditions."),
    ] = None,
    maintenance: shared.Maintenance = None,
    due_dates: shared.DueDates = None,
    defaults: shared.Defaults = None,
    json: shared.Json = False,
) -> None:
    """Each machine's optimal PM interval."""
    import shopworn

    shop = shopworn.read_scenario(
        scenario,
        maintenance=maintenance,
        due_dates=due_dates,
        defaults=shared.assignments("--default", defaults),
    )
    shared.show(shopworn.intervals(shop, plan=plan), json)
