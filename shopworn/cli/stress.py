"""`shopworn stress`."""

from typing import Annotated, Any

import typer

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option


@shared.taking(*shared.SEARCH, *shared.STUDY)
def command(
    scenario: shared.ScenarioArgument,
    more: Annotated[list[str] | None, typer.Argument(metavar="[NAME=V1,V2]...", hidden=True)] = None,
    vary: Annotated[
        list[str] | None, option("NAME=V1,V2", "Such as scale=0.8,1,1.2 or scale@M3=0.5. Several make a grid.")
    ] = None,
    policies: shared.Policies = None,
    plan: shared.PlanFile = None,
    replan: Annotated[bool, typer.Option("--replan", help="Also give the price of the wrong belief.")] = False,
    sobol: Annotated[bool, typer.Option("--sobol", help="Also give global sensitivity indices.")] = False,
    sobol_samples: Annotated[int | None, option("N", "Their base points, a power of two. Default: 256.")] = None,
    json: shared.Json = False,
    **flags: Any,
) -> None:
    """Plan under one belief, and run under other truths."""
    varied = shared.assignments("--vary", [*(vary or ()), *(more or ())])
    flags |= {"replan": replan, "sobol": sobol, "sobol_samples": sobol_samples}
    shared.run_study(shopworn.stress, scenario, varied, policies, plan, json=json, **flags)
