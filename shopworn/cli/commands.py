"""The arguments and flags of each command but `fit`. Each calls the public function of its name."""

import time
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit

import shopworn
from shopworn.cli import flags as shared
from shopworn.cli.flags import Flag, assignments, given, group
from shopworn.cli.printing import run_study, show, working

FALLS_SHORT = 1
START_AND_EXIT_SECONDS = 0.3

Scenario = Annotated[
    str,
    Argument(
        metavar="SCENARIO", help="A file or folder, or a bundled name: powertrain, powertrain-large, plant, tiny."
    ),
]


@group(
    "What to compare",
    policies=shared.POLICIES,
    plan=shared.PLAN,
    retime=shared.RETIME,
    plans=Flag(int, "K", "Repeat everything on K planner seeds."),
    select_best=Flag(str, "DELTA", "Select the best, if it leads by this cost or percentage."),
)
@shared.simulated_shop
@shared.planning
@shared.simulation
@shared.stopping
@shared.long_runs
@shared.output
def compare(scenario: Scenario = "powertrain", **flags: Any) -> None:
    """Plan, run every policy under random failures, and rank them."""
    run_study(shopworn.compare, scenario, **flags)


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


@group(
    "Planning",
    planner=Flag(str, "NAME", "dpso-vns (default), robust, dpso, vns, ga, jaya or cp-sat."),
    objective=Flag(str, "cost|makespan", "What stage I minimises. Default: cost."),
    policy=Flag(str, "NAME", "Give the plan as this policy prepares it."),
    time_limit=Flag(float, "S", "Seconds for all of it. A seed then no longer fixes it."),
    effort=shared.EFFORT,
    seed=shared.SEED,
    workers=shared.WORKERS,
)
@shared.shop
@group("Simulation", replications=Flag(int, "N", "Simulate the plan this often."), engine=shared.ENGINE)
@group("Output", out=Flag(Path, "FILE", "Where to write the plan: .json, .csv or .xlsx."), json=shared.JSON)
def plan(scenario: Scenario, **flags: Any) -> None:
    """Make a plan: stage I alone, as a policy prepares it, or robust to failures."""
    began = time.perf_counter()
    shop = shopworn.read_scenario(scenario, **given({name: flags.pop(name) for name in shared.SHOP}))
    make = shopworn.plan
    if (limit := flags["time_limit"]) is not None and limit > 0:
        # Starting up and reading the shop count towards the limit.
        flags["time_limit"] = max(limit / 10, limit - (time.perf_counter() - began) - START_AND_EXIT_SECONDS)
    with working():
        result = make(shop, progress=True, **given(flags))
    show(result, flags["json"], flags["out"])


@group(
    "Conditions", plan=Flag(Path, "FILE", "Also give the intervals under this plan's conditions."), retime=shared.RETIME
)
@shared.shop
@group("Output", out=Flag(Path, "FILE", "Also write them as JSON."), json=shared.JSON)
def intervals(scenario: Scenario, **flags: Any) -> None:
    """Each machine's optimal PM interval."""
    show(shopworn.intervals(scenario, **given(flags)), flags["json"], flags["out"])


@group(
    "What to test",
    vary=Flag(list[str], "NAME=V1,V2", "Such as scale=0.8,1,1.2 or scale@M3=0.5. Several make a grid."),
    policies=shared.POLICIES,
    plan=shared.PLAN,
    retime=shared.RETIME,
    replan=Flag(bool, None, "Also give the price of the wrong belief."),
    sobol=Flag(bool, None, "Also give global sensitivity indices."),
    sobol_samples=Flag(int, "N", "Their base points, a power of two. Default: 256."),
)
@shared.simulated_shop
@shared.planning
@shared.simulation
@shared.long_runs
@shared.output
def stress(
    scenario: Scenario,
    more: Annotated[list[str] | None, Argument(metavar="[NAME=V1,V2]...", hidden=True)] = None,
    **flags: Any,
) -> None:
    """Plan under one belief, and run under other truths."""
    flags["vary"] = assignments("--vary", [*(flags["vary"] or ()), *(more or ())])
    run_study(shopworn.stress, scenario, **flags)


@group(
    "What to tune",
    policy=Flag(str, "NAME", "Default: periodic, over a wide range of intervals."),
    vary=Flag(list[str], "NAME=V1,V2|LOW..HIGH", "The option to tune, and its values."),
    plan=shared.PLAN,
    retime=shared.RETIME,
)
@shared.simulated_shop
@shared.planning
@shared.simulation
@shared.long_runs
@shared.output
def tune(scenario: Scenario = "powertrain", **flags: Any) -> None:
    """Pick a policy's parameter, and confirm it on fresh draws."""
    flags["vary"] = assignments("--vary", flags["vary"])
    run_study(shopworn.tune, scenario, **flags)


@group("Planning", effort=shared.EFFORT, time_limit=shared.TIME_LIMIT)
@shared.simulation
@shared.long_runs
@shared.output
def run(
    study: Annotated[Path, Argument(metavar="STUDY", help="A TOML file. Flags replace its settings.")], **flags: Any
) -> None:
    """Run a study file: scenarios by policies by planners by truths."""
    run_study(shopworn.run, study, **flags)


@group("Output", out=Flag(Path, "DIR", "Another folder for the report."), json=shared.JSON)
def report(folder: Annotated[Path, Argument(metavar="DIR", help="The --out folder of a study.")], **flags: Any) -> None:
    """Print a saved study and write its report again, without simulating."""
    target = flags["out"] or (folder if folder.is_dir() else folder.parent)
    show(shopworn.report(folder, **given(flags)), flags["json"], target / "report.html")


@group(
    "What to convert",
    plan=Flag(Path, "FILE", "Convert this plan for the scenario instead: to .json, .csv or .xlsx."),
    retime=shared.RETIME,
)
@shared.shop
@group("Output", json=shared.JSON)
def convert(
    source: Annotated[str, Argument(metavar="IN", help="A scenario in any format that is read, or a bundled name.")],
    out: Annotated[Path, Argument(metavar="OUT", help="A .json, .toml or .xlsx file.")],
    **flags: Any,
) -> None:
    """Write a scenario as JSON, TOML or a workbook."""
    show(shopworn.convert(source, out, **given(flags)), flags["json"])


@group("Output", out=Flag(Path, "PATH", "The same as the argument."), json=shared.JSON)
def init(
    path: Annotated[
        Path | None, Argument(metavar="[PATH]", help="A workbook (default: shop.xlsx), or a folder for CSV files.")
    ] = None,
    **flags: Any,
) -> None:
    """Write a filled, explained template of a shop and a plan."""
    show(shopworn.init(path or flags["out"] or "shop.xlsx"), flags["json"])
