"""The arguments and flags of `advance`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import shopworn
from scenarios.wording import listed
from shopworn.cli import flags as shared
from shopworn.cli.flags import Flag, Scenario, given, group
from shopworn.cli.plan import WORK_LISTS, check_work_lists
from shopworn.cli.printing import show, working


@group(
    "Now",
    now=Flag(str, "T", "Required. A time of the shop, or a date such as 2026-03-31T06:00."),
    unload=Flag(list[str], "MACHINE|all", "Let the work in hand leave this machine if it is down. It may be repeated."),
)
@shared.shop
@group(
    "Output",
    out=Flag(Path, "DIR", "A folder for scenario.json and plan.json."),
    work_lists=WORK_LISTS,
    **shared.PRINTING,
)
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
    lists, out = flags.pop("work_lists"), flags["out"]
    if lists:
        check_work_lists(lists)
    with working():
        result = shopworn.advance(scenario, plan, actuals, **given(flags))
        if lists:
            result.write_work_lists(lists)
    files = [*([out / "scenario.json", out / "plan.json"] if out else []), *([lists] if lists else [])]
    show(result, flags, listed([str(file) for file in files]), "" if out else "--out DIR writes the shop and the plan.")
