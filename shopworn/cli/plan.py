"""The arguments and flags of `plan`."""

import time
from pathlib import Path
from typing import Any

import shopworn
from scenarios.wording import listed
from shopworn.cli import flags as shared
from shopworn.cli.flags import Flag, Scenario, given, group
from shopworn.cli.printing import show, working

START_AND_EXIT_SECONDS = 0.3
WORK_LISTS = Flag(Path, "FILE", "Also write a workbook with a PM calendar, and a list of work for each machine.")


def check_work_lists(path: Path) -> None:
    """Before the work, so that none is lost."""
    from shopworn.reports.work_lists import check_workbook

    check_workbook(path)


@group(
    "Planning",
    planner=Flag(str, "NAME", "dpso-vns (default), robust, dpso, vns, ga, jaya, cp-sat or file.py:Class."),
    objective=shared.OBJECTIVE,
    policy=Flag(str, "NAME", "Give the plan as this policy prepares it."),
    time_limit=Flag(float, "S", "Seconds for all of it. A seed then no longer fixes it."),
    effort=shared.EFFORT,
    seed=shared.SEED,
    workers=shared.WORKERS,
)
@group(
    "Improving a plan",
    plan=Flag(Path, "FILE", "The plan to improve. It is kept if nothing beats it."),
    freeze=Flag(str, "T", "Keep what starts before this time or date as it is."),
    move_cost=Flag(float, "X", "The price of moving an operation to another machine, or in its order. Default: 0."),
    retime=shared.RETIME,
)
@shared.shop
@group(
    "Simulation",
    replications=Flag(int, "N", "Simulate the plan this often."),
    engine=shared.ENGINE,
    no_check=Flag(bool, None, "Do not compare the plan with a simple rule under failures."),
)
@group(
    "Output",
    out=Flag(Path, "FILE", "Where to write the plan: .json, .csv or .xlsx."),
    work_lists=WORK_LISTS,
    **shared.PRINTING,
)
def plan(scenario: Scenario, **flags: Any) -> None:
    """Make or improve a plan: stage I alone, as a policy prepares it, or robust to failures."""
    began = time.perf_counter()
    make = shopworn.plan
    if (limit := flags["time_limit"]) is not None and limit > 0:
        # Starting up counts towards the limit.
        flags["time_limit"] = max(limit / 10, limit - (time.perf_counter() - began) - START_AND_EXIT_SECONDS)
    check, lists, out = not flags.pop("no_check"), flags.pop("work_lists"), flags["out"]
    if lists:
        check_work_lists(lists)
    with working():
        result = make(scenario, check=check, progress=True, **given(flags))
        if lists:
            result.write_work_lists(lists)
    show(
        result,
        flags,
        listed([str(file) for file in (out, lists) if file]),
        "" if out else "--out FILE writes the plan.",
    )
