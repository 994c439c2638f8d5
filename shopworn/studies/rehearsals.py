"""What a study will compile later on. A rehearsal runs on the study's shop, which fixes a kernel's types."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from optimizer.budget import Budget
from optimizer.encoding import decode
from optimizer.maintenance.feedback import reschedule_from
from optimizer.planners.registry import solve
from optimizer.rng import new_rng
from optimizer.robust.chain import Chain, Round
from policies.condition_based import ConditionBased
from policies.dispatch import Dispatch
from policies.feedback import Feedback
from policies.lookup import Named
from policies.partial_reschedule import PartialReschedule
from policies.robust import Robust
from scenarios.shop import Scenario
from shopworn.running.rehearsing import Rehearsal
from shopworn.studies.engines import compiled_dispatch
from sim.arrays.shop import Array, ShopArrays, shop_arrays
from sim.engines.lanes.replay import sampled_costs

# So many evaluations take a planner through all its phases.
SHORT_SEARCH = 2000


def rehearsals(scenario: Scenario, entries: Sequence[Named], tunes_a_rule: bool) -> Iterator[Rehearsal]:
    """In an order that keeps clear of what the study compiles first: the rule that it tunes, or else stage I."""
    kinds = {type(entry.policy) for entry in entries}
    if tunes_a_rule and kinds - {Dispatch}:
        yield partial(_schedule, scenario)
    if Robust in kinds:
        yield partial(_anneal, scenario)
    if Dispatch in kinds and not tunes_a_rule:
        yield partial(_dispatch, scenario)
    if kinds & {Robust, ConditionBased, Feedback, PartialReschedule} or not (scenario.demand or kinds == {Dispatch}):
        yield partial(_replay, scenario)
    if kinds & {Feedback, PartialReschedule}:
        yield partial(_reschedule, scenario)


def _any_plan(scenario: Scenario) -> tuple[ShopArrays, Array]:
    shop = shop_arrays(scenario)
    return shop, decode(shop, shop.operations["job"].copy(), shop.operations["first"].copy())


def _schedule(scenario: Scenario) -> None:
    solve(shop_arrays(scenario), budget=Budget(SHORT_SEARCH), seed=0, workers=1)


def _anneal(scenario: Scenario) -> None:
    Chain(*_any_plan(scenario), key=0).anneal(Round(key=0, blocks=1, temperature=0.0, work=0, tail=1.0))


def _dispatch(scenario: Scenario) -> None:
    compiled_dispatch(scenario, Dispatch(), scenario).run(0, 0, 0)


def _replay(scenario: Scenario) -> None:
    sampled_costs(*_any_plan(scenario), 0, 1)


def _reschedule(scenario: Scenario) -> None:
    reschedule_from(*_any_plan(scenario), -math.inf, 1, new_rng(0))
