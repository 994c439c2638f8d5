"""The public function `whatif`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Unpack

from scenarios.errors import InputError
from scenarios.formats.schema import scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.commands.programme.asked import Asked, WishKeywords
from shopworn.commands.programme.searching import Searching, doubts_of, outcome_among_programmes
from shopworn.commands.whatif.adapting import adapted
from shopworn.commands.whatif.alternatives import FLAG, Change, alternatives_of, obvious
from shopworn.commands.whatif.pricing import priced
from shopworn.commands.whatif.result import WhatIf
from shopworn.commands.whatif.summary import BASELINE
from shopworn.commands.whatif.words import verdict
from shopworn.studies.execution import Execution, digest, input_digests
from shopworn.studies.long_run.load import least_load
from shopworn.studies.regime import StageOne

# For the fresh runs of all the alternatives, at a guess.
FRESH_SECONDS = 30.0
# The baseline's search has this share of the runs of the whole shop that `programme` has, as it keeps its stocks.
BASELINE_SHARE = 0.5


def whatif(
    scenario: Any,
    changes: Change | Iterable[Change] | None = None,
    *,
    keep_programme: bool = False,
    **keywords: Unpack[WishKeywords],
) -> WhatIf:
    """Price alternatives against the shop as it is, on the same luck.

    Args:
        scenario: Anything that `read_scenario` takes.
        changes: Each is a scenario, a file of one, or keys and values, as "crews=3,upkeep=60000" or a dict. By
            default, the obvious ones are tried.
        keep_programme: Follow today's programme. Otherwise each shop has the best that is found for it.
        keywords: As for `programme`. Stocks stay as each shop has them.
    """
    asked = Asked.of(scenario, keywords, keeps_stocks=True)
    alternatives = alternatives_of(asked.given, _listed(changes) or _obvious(asked.long_run(asked.given)))
    digests = input_digests(asked.given, None, [])
    digests["changes"] = digest([(each.name, scenario_to_data(each.shop)) for each in alternatives])
    settings = asked.recorded() | {"keep_programme": keep_programme}
    with Execution(WhatIf, asked.options, digests, settings) as study:
        if study.finished:
            return study.finished
        searching = Searching(study, asked)
        shops = {BASELINE: searching.shop, **{each.name: asked.long_run(each.shop) for each in alternatives}}
        # No programme is the best for a shop that has more orders than hours.
        if searched := not (keep_programme or least_load(searching.shop).too_high):
            shops = _with_own_programmes(searching, shops)
        regime = searching.regime([], list(shops.values()))
        shops = {name: regime.measured(shop) for name, shop in shops.items()}
        count = searching.replications(FRESH_SECONDS, shops)
        sample = searching.fresh_runs(shops, count, f"Measuring the savings on {count:,} fresh runs")
        found = [priced(each, sample) for each in alternatives]
        result = study.result(
            regime,
            [StageOne(Plan(()))],
            [sample],
            outcome=outcome_among_programmes(regime, sample),
            scheduling=searching.rule.name,
            searched=searched,
            alternatives=sorted(found, key=lambda each: (not each.keeps_up, -each.net.mean if each.net else -math.inf)),
        )
        best = result.record.alternatives[0]
        result = result.amended(**doubts_of(result.record, [best.net]))
        result = replace(result, scenario=replace(asked.given, programme=shops[BASELINE].programme))
        return study.publish(result, verdict(result.record, result.scenario))


def _listed(changes: Any) -> list[Change]:
    if changes is None:
        return []
    return [changes] if isinstance(changes, str | Mapping) or not isinstance(changes, Iterable) else list(changes)


def _obvious(shop: Scenario) -> list[Change]:
    if not (changes := list[Change](obvious(shop))):
        cause = "it has no crews, spares, orders, shifts or components that show their wear, so nothing obvious to try"
        raise InputError.one(shop.name, cause, f"Name an alternative with {FLAG}")
    return changes


def _with_own_programmes(searching: Searching, shops: dict[str, Scenario]) -> dict[str, Scenario]:
    regime, shop = searching.regime([], list(shops.values())), searching.shop
    baseline = searching.search(regime.scenario, searching.usages, searching.prices_of(shop), BASELINE_SHARE)
    best = searching.best(baseline)
    found = {BASELINE: best.applied_to(shop)}
    for name, other in list(shops.items())[1:]:
        searching.workers.subject = f", for {name}"
        found[name] = replace(other, programme=adapted(searching, baseline, best, other, regime.measured(other)))
    return found
