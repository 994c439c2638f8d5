"""The policies of the default comparison."""

from dataclasses import replace
from typing import NamedTuple

from policies.lookup import AS_GIVEN, COMPARED, DEFAULT, DISPATCH, resolve
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.studies import rivals
from shopworn.studies.open_systems import OpenSystem, has_surprises
from shopworn.studies.options import Options
from shopworn.studies.rivals import REACTING, TODAY

# The order in which a long run makes room for the policies that plan: ours, the paper's, and then the simplest.
BY_INTEREST = (REACTING, "feedback", "periodic", "run-to-failure", "condition-based", "robust")
ALWAYS = 2  # of them
# With fewer runs, a long run seldom tells a difference of 3 %.
ENOUGH_RUNS = 10
# The seconds of one core for a comparison's replications, at a guess. Tuning, pilots and the stagger come on top.
COMPARISON_SECONDS = 125.0


class Contenders(NamedTuple):
    """In a batch, `dispatch` stands for its best setting. `left_out` would have taken too long."""

    specs: tuple[str, ...]
    left_out: tuple[str, ...] = ()


def default_contenders(shop: Scenario, given: Plan | None, options: Options) -> Contenders:
    today = (TODAY,) if shop.programme else ()
    if shop.demand:
        left_out = _too_slow(shop, options)
        return Contenders((*(spec for spec in rivals.COMPARED if spec not in left_out), *today), left_out)
    if has_surprises(shop):
        planning = DEFAULT if given is None else (AS_GIVEN, *DEFAULT)
    else:
        has_own_pms = given is not None and any(activity.pm for activity in given)
        planning = (AS_GIVEN, *COMPARED) if has_own_pms else COMPARED
    return Contenders((*planning, DISPATCH, *today))


def _too_slow(shop: Scenario, options: Options) -> tuple[str, ...]:
    """The policies that plan for which there is no time left, once those of more interest have enough runs."""
    planning, seconds = tuple(dict.fromkeys((*BY_INTEREST, *DEFAULT))), 0.0
    for count, spec in enumerate(planning):
        seconds += ENOUGH_RUNS * OpenSystem.named(resolve(spec), shop, replace(options, engine="auto")).seconds
        if seconds > COMPARISON_SECONDS and count >= ALWAYS:
            return planning[count:]
    return ()
