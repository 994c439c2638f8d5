"""`shopworn run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import shopworn
from shopworn.cli import shared


@shared.taking("effort", "time_limit", *shared.RUN)
def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML file. Flags replace its settings.")],
    json: shared.Json = False,
    **flags: Any,
) -> None:
    """Run a study file: scenarios by policies by planners by truths."""
    shared.run_study(shopworn.run, study, json=json, **flags)
