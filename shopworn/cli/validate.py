"""`shopworn validate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option

FALLS_SHORT = 1


@shared.taking("precision", "max_replications", *shared.STUDY)
def command(
    scenario: shared.ScenarioArgument,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="JSON, CSV, a workbook, or another tool's solution.")],
    confidence: Annotated[str | None, option("P", "The chance that a promised date holds. Default: 0.95.")] = None,
    require_on_time: Annotated[str | None, option("P", "Exit with 1 if all jobs are on time less often.")] = None,
    trace: Annotated[int | None, option("N", "Write the event log and Gantt chart of replication N, from 0.")] = None,
    suggestions: Annotated[int | None, option("N", "The most changes to suggest. Default: 5.")] = None,
    json: shared.Json = False,
    **flags: Any,
) -> None:
    """Check a plan, run it as given, and say where it is at risk."""
    if trace is not None and flags["out"] is None:
        raise shopworn.InputError.one("--trace", "there is no folder to write it to", "Add --out DIR")
    flags |= {"confidence": confidence, "require_on_time": require_on_time, "trace": trace, "suggestions": suggestions}
    if not shared.run_study(shopworn.validate, scenario, plan, json=json, **flags).passed:
        raise typer.Exit(FALLS_SHORT)
