"""`shopworn init`."""

from pathlib import Path
from typing import Annotated

import typer

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option


def command(
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[PATH]", help="A workbook (default: shop.xlsx), or a folder for CSV files."),
    ] = None,
    out: Annotated[Path | None, option("PATH", "The same.")] = None,
    json: shared.Json = False,
) -> None:
    """Write a filled, explained template of a shop and a plan."""
    shared.show(shopworn.init(path or out or "shop.xlsx"), json)
