"""The arguments and flags of the commands with no file of their own. Each calls the public function of its name."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import shopworn
from shopworn.cli import flags as shared
from shopworn.cli.flags import Flag, Scenario, assignments, given, group
from shopworn.cli.printing import run_study, show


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
    "Conditions", plan=Flag(Path, "FILE", "Also give the intervals under this plan's conditions."), retime=shared.RETIME
)
@shared.shop
@group("Output", out=Flag(Path, "FILE", "Also write them as JSON."), **shared.PRINTING)
def intervals(scenario: Scenario, **flags: Any) -> None:
    """The best PM interval of each machine and component."""
    show(shopworn.intervals(scenario, **given(flags)), flags, flags["out"])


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
    policy=Flag(str, "NAME", "Default: periodic. It and dispatch:pm=RULE need no --vary."),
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


@group("What to compare", planners=shared.PLANNERS, policies=shared.POLICIES)
@group("Planning", objective=shared.OBJECTIVE, effort=shared.EFFORT, time_limit=shared.TIME_LIMIT)
@shared.simulation
@shared.long_runs
@shared.output
def run(
    study: Annotated[Path, Argument(metavar="STUDY", help="A TOML file. Flags replace its settings.")], **flags: Any
) -> None:
    """Run a study file: scenarios by policies by planners by truths."""
    run_study(shopworn.run, study, **flags)


@group("Output", out=Flag(Path, "DIR", "Another folder for the report."), **shared.PRINTING)
def report(folder: Annotated[Path, Argument(metavar="DIR", help="The --out folder of a study.")], **flags: Any) -> None:
    """Print a saved study and write its report again, without simulating."""
    target = flags["out"] or (folder if folder.is_dir() else folder.parent)
    show(shopworn.report(folder, **given(flags)), flags, target / "report.html")


@group(
    "What to convert",
    plan=Flag(Path, "FILE", "Convert this plan for the scenario instead: to .json, .csv or .xlsx."),
    retime=shared.RETIME,
)
@shared.shop
@group("Output", **shared.PRINTING)
def convert(
    source: Annotated[str, Argument(metavar="IN", help="A scenario in any format that is read, or a bundled name.")],
    out: Annotated[Path, Argument(metavar="OUT", help="A .json, .toml or .xlsx file.")],
    **flags: Any,
) -> None:
    """Write a scenario as JSON, TOML or a workbook."""
    show(shopworn.convert(source, out, **given(flags)), flags)


@group("Output", out=Flag(Path, "PATH", "The same as the argument."), **shared.PRINTING)
def init(
    path: Annotated[
        Path | None, Argument(metavar="[PATH]", help="A workbook (default: shop.xlsx), or a folder for CSV files.")
    ] = None,
    **flags: Any,
) -> None:
    """Write a filled, explained template of a shop and a plan."""
    show(shopworn.init(path or flags["out"] or "shop.xlsx"), flags)
