"""The arguments and flags of `advance`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import shopworn
from scenarios.errors import printable
from scenarios.quoting import command_line
from shopworn.cli import flags as shared
from shopworn.cli.flags import Flag, Scenario, given, group
from shopworn.cli.printing import show, working


@group("When", now=Flag(str, "T", "Required. A time of the shop, or a date such as 2026-03-31T06:00."))
@shared.shop
@group("Output", out=Flag(Path, "DIR", "A folder for scenario.json and plan.json."), **shared.PRINTING)
def advance(
    scenario: Scenario,
    plan: Annotated[Path, Argument(metavar="PLAN", help="The plan that the shop has been working to.")],
    actuals: Annotated[
        Path, Argument(metavar="ACTUALS", help="A table machine,job,operation,start,end, or the trace of a run.")
    ],
    **flags: Any,
) -> None:
    """Bring the shop and its plan up to now, from what has happened."""
    if flags["now"] is None:
        raise shopworn.InputError.one("--now", "it is missing", "Give the time or date up to which the actuals go")
    with working():
        result = shopworn.advance(scenario, plan, actuals, **given(flags))
    show(result, flags)
    if (out := flags["out"]) and not flags["json"]:
        pair = out / "scenario.json", out / "plan.json"
        wrote, next_step = f"Wrote {pair[0]} and {pair[1]}. Next:", command_line("shopworn", "validate", *pair)
        print("", printable(wrote), printable(next_step), sep="\n")
