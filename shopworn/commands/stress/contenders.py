"""The policies that `stress` runs unless some are named, and those of `compare` that it then leaves out."""

from policies.lookup import AS_GIVEN, DISPATCH, FIXED
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.studies.contenders import Contenders, default_contenders
from shopworn.studies.experiment import REACTING_STEP
from shopworn.studies.open_systems import has_surprises
from shopworn.studies.options import Options
from shopworn.studies.rivals import REACTING

# Of the policies that re-plan, ours is run if that takes at most so many seconds of one core, at a guess.
REACTING_SECONDS = 30.0


def usual_contenders(shop: Scenario, given: Plan | None, options: Options, truths: int) -> Contenders:
    """Those that run compiled, since each runs under so many `truths`."""
    if given is not None:
        return Contenders((AS_GIVEN,))
    compared = default_contenders(shop, None, options)
    rules = [spec for spec in compared.specs if spec.partition(":")[0] == DISPATCH]
    planning = [] if shop.demand else [*FIXED, *([REACTING] if _has_time_to_react(shop, options, truths) else [])]
    left_out = [spec for spec in (*compared.specs, *compared.left_out) if spec not in (*planning, *rules)]
    return Contenders((*planning, *rules), tuple(sorted(left_out, key=lambda spec: spec != REACTING)))


def _has_time_to_react(shop: Scenario, options: Options, truths: int) -> bool:
    seconds = REACTING_STEP * (shop.operation_count + len(shop.machines)) * options.replications * truths
    return options.engine != "compiled" and not has_surprises(shop) and seconds <= REACTING_SECONDS
