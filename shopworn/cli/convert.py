"""`shopworn convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option


@shared.taking(*shared.SHOP)
def command(
    source: Annotated[
        str, typer.Argument(metavar="IN", help="A scenario in any format that is read, or a bundled name.")
    ],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A .json, .toml or .xlsx file.")],
    plan: Annotated[
        Path | None, option("FILE", "Convert this plan for the scenario instead: to .json, .csv or .xlsx.")
    ] = None,
    json: shared.Json = False,
    **flags: Any,
) -> None:
    """Write a scenario as JSON, TOML or a workbook."""
    shared.show(shopworn.convert(source, out, plan=plan, **shared.given(flags)), json)
