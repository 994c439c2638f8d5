"""The policies that `stress` runs unless some are named, and those of `compare` that it then leaves out."""

from typing import NamedTuple

from policies.lookup import AS_GIVEN, COMPARED, FIXED
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.studies import rivals
from shopworn.studies.experiment import REACTING_STEP
from shopworn.studies.open_systems import has_surprises
from shopworn.studies.options import Options

# Of the policies that re-plan, this one most often wins a comparison. It is run if that takes at most about so many
# seconds of one core.
REPLANNING, REPLANNING_SECONDS = "robust:react=true", 120.0


class Contenders(NamedTuple):
    run: tuple[str, ...]
    left_out: list[str]


def usual_contenders(shop: Scenario, given: Plan | None, options: Options, truths: int) -> Contenders:
    """Those that run compiled, since each runs under so many `truths`."""
    if shop.demand:
        return _without_the_rest(rivals.STRATEGIES, rivals.COMPARED)
    if given is not None:
        return Contenders((AS_GIVEN,), [])
    seconds = REACTING_STEP * (shop.operation_count + len(shop.machines)) * options.replications * truths
    can_replan = options.engine != "compiled" and not has_surprises(shop) and seconds <= REPLANNING_SECONDS
    return _without_the_rest((*FIXED, REPLANNING) if can_replan else FIXED, COMPARED)


def _without_the_rest(run: tuple[str, ...], compared: tuple[str, ...]) -> Contenders:
    """The likeliest winner comes first among those that are left out."""
    return Contenders(run, sorted((name for name in compared if name not in run), key=lambda name: name != REPLANNING))
