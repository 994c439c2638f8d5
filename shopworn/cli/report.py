"""`shopworn report`."""

from pathlib import Path
from typing import Annotated

import typer

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out folder of a study.")],
    out: Annotated[Path | None, option("DIR", "Another folder for the report.")] = None,
    json: shared.Json = False,
) -> None:
    """Print a saved study and write its report again, without simulating."""
    shared.show(
        shopworn.report(folder, out), json, (out or (folder if folder.is_dir() else folder.parent)) / "report.html"
    )
