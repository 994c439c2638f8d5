"""The arguments and flags of `validate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit

import shopworn
from shopworn.cli import flags as shared
from shopworn.cli.flags import Flag, Scenario, group
from shopworn.cli.printing import run_study

FALLS_SHORT = 1


@group(
    "What to check",
    retime=shared.RETIME,
    confidence=Flag(str, "P", "The chance that a promised date holds. Default: 0.95."),
    require_on_time=Flag(str, "P", "Exit with 1 if all jobs are on time less often."),
    trace=Flag(int, "N", "Write the event log and Gantt chart of replication N, from 0."),
    suggestions=Flag(int, "N", "The most changes to suggest. Default: 5."),
)
@shared.simulated_shop
@shared.simulation
@shared.stopping
@shared.long_runs
@shared.output
def validate(
    scenario: Scenario,
    plan: Annotated[Path, Argument(metavar="PLAN", help="JSON, CSV, a workbook, or another tool's solution.")],
    **flags: Any,
) -> None:
    """Check a plan, run it as given, and say where it is at risk."""
    if flags["trace"] is not None and flags["out"] is None:
        raise shopworn.InputError.one("--trace", "there is no folder to write it to", "Add --out DIR")
    if not run_study(shopworn.validate, scenario, plan, **flags).passed:
        raise Exit(FALLS_SHORT)
