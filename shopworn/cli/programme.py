"""The flags of `programme` and `whatif`."""

from typing import Any

import shopworn
from shopworn.cli import flags as shared
from shopworn.cli.flags import Flag, Scenario, group
from shopworn.cli.printing import run_study

wishes = group(
    "The programme",
    intervals=Flag(str, "A,B", 'The only intervals to use, such as "500 h,4 weeks,13 weeks".'),
    lock=Flag(list[str], "MACHINE[.COMPONENT]", "Keep these rows of today's programme, as `locked` does."),
    least_availability=Flag(str, "P%", "The least share of its open time that each machine must be up."),
    rounding=Flag(str, "P%", "The share of the cost that round intervals may give up. Default: 0.5%."),
    policy=Flag(str, "NAME", "How jobs are dispatched, such as dispatch:rule=edd. Default: the best rule."),
    repeat=Flag(str, "TIME", "How often jobs with no demand come again. Default: at a load of 80 %."),
    effort=shared.EFFORT,
)
simulation = group(
    "Simulation",
    replications=Flag(int, "N", "Fresh runs that measure the saving. Default: 40 to 400."),
    seed=shared.SEED,
    engine=shared.ENGINE,
)


@wishes
@group("The programme", keep_stocks=Flag(bool, None, "Leave each spare's stock as it is."))
@shared.simulated_shop
@simulation
@shared.long_runs
@shared.output
def programme(scenario: Scenario, **flags: Any) -> None:
    """Find the cheapest maintenance programme and spares, and what they save."""
    run_study(shopworn.programme, scenario, **flags)


@group(
    "What to price",
    changes=Flag(list[str], "C", "A scenario file, or KEY=VALUE,... such as crews=3,upkeep=60000.", ("--change",)),
    keep_programme=Flag(bool, None, "Follow today's programme, and search for none."),
)
@wishes
@shared.simulated_shop
@simulation
@shared.long_runs
@shared.output
def whatif(scenario: Scenario, **flags: Any) -> None:
    """Price a fitter, a spare, a sensor or a machine. With no --change, try the obvious ones."""
    run_study(shopworn.whatif, scenario, **flags)
