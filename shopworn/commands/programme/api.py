"""The public function `programme`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Unpack

from optimizer.programme.rows import Choice, locked_rows
from optimizer.programme.search import ShopSearch
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.programme import summary as s
from shopworn.commands.programme.appraising import Appraising
from shopworn.commands.programme.asked import Asked, WishKeywords
from shopworn.commands.programme.result import FILES, Recommendation
from shopworn.commands.programme.searching import Searching, doubts_of, outcome_among_programmes, saving_of
from shopworn.commands.programme.words import verdict
from shopworn.stats import paired
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.experiment import Sample
from shopworn.studies.regime import StageOne

# For the fresh runs of all the programmes, at a guess.
FRESH_SECONDS = 8.0


def programme(scenario: Any, *, keep_stocks: bool = False, **keywords: Unpack[WishKeywords]) -> Recommendation:
    """Find the maintenance programme and spares with the least long-run cost, and measure what they save.

    Args:
        scenario: Anything that `read_scenario` takes. Its own programme is what the plant does today.
        keep_stocks: Leave each spare's stock as it is.
        keywords: Those of every study, and `intervals`, `lock`, `least_availability`, `rounding`, `policy` and
            `repeat`; see docs/programme.md.
    """
    asked = Asked.of(scenario, keywords, keep_stocks)
    digests = input_digests(asked.given, None, [])
    with Execution(Recommendation, asked.options, digests, asked.recorded(), *FILES) as study:
        if study.finished:
            return study.finished
        searching = Searching(study, asked)
        searching.check_load()
        search = searching.search(searching.regime([]).scenario, searching.usages, searching.prices_of(searching.shop))
        choice = searching.best(search)
        regime = searching.regime([choice.programme])
        shops = _contenders(searching, regime.scenario, choice)
        count = searching.replications(FRESH_SECONDS, shops)
        sample = searching.fresh_runs(shops, count, f"Measuring the saving on {count:,} fresh runs")
        advice = _advice(searching, search, choice, sample)
        outcome = outcome_among_programmes(regime, sample)
        result = study.result(regime, [StageOne(Plan(()))], [sample], advice=advice, outcome=outcome)
        result = result.amended(**doubts_of(result.record, [advice.saving.rate]))
        warnings = [*result.record.warnings, *_warnings(result, asked.wishes.least_availability)]
        result = replace(result.amended(warnings=warnings), scenario=choice.applied_to(asked.given))
        return study.publish(result, verdict(result.record, result.scenario))


def _contenders(searching: Searching, shop: Scenario, choice: Choice) -> dict[str, Scenario]:
    """The rivals keep today's stocks, and the rows that are locked."""
    return {
        s.RECOMMENDED: choice.applied_to(shop),
        **({s.CURRENT: shop} if shop.programme else {}),
        s.ONE_BY_ONE: replace(shop, programme=searching.one_by_one),
        s.RUN_TO_FAILURE: replace(shop, programme=locked_rows(shop.programme)),
    }


def _advice(searching: Searching, search: ShopSearch, choice: Choice, sample: Sample) -> s.Advice:
    costs = {name: sample.cost(place).mean for place, name in enumerate(sample.names)}
    baseline = s.CURRENT if s.CURRENT in costs else min((s.RUN_TO_FAILURE, s.ONE_BY_ONE), key=costs.__getitem__)
    appraising, shop = Appraising(searching, search, choice), searching.shop
    rows, stocks = list(appraising.rows()), zip(shop.spares.items(), choice.stocks, strict=True)
    uses = zip(shop.machine_index, search.usages, search.prices, strict=True)
    keeps_up = 0 not in sample.overloads
    return s.Advice(
        scheduling=searching.rule.name,
        baseline=baseline,
        savings={name: _saving(sample, name) for name in sample.names[1:]},
        rows=rows,
        stocks=[s.Stock(name, spare.stock, stock) for (name, spare), stock in stocks],
        rounding=appraising.rounding(costs[s.RECOMMENDED]),
        curves=list(appraising.curves(rows)) if keeps_up else [],
        doubt=appraising.doubt() if keeps_up else None,
        truths=list(appraising.truths(sample, baseline)) if keeps_up else [],
        machines={id: s.MachineUse(usage.pace, usage.multiplier, *price) for id, usage, price in uses},
    )


def _saving(sample: Sample, rival: str) -> s.Saving:
    """With the interval that the ranking has, which holds for all the rivals together."""
    family, place = paired.family_size(len(sample.names) - len(sample.overloads), True), sample.names.index(rival)
    rate, cost = saving_of(sample, s.RECOMMENDED, rival, family), sample.cost(place).mean
    return s.Saving(rate, rate.mean / cost if rate and cost else None, sample.rises(place))


def _warnings(result: Recommendation, least_availability: float | None) -> Iterator[str]:
    record = result.record
    machines = record.policies[s.RECOMMENDED].machines.items()
    if short := [id for id, own in machines if (own.availability.high or 1.0) < (least_availability or 0.0)]:
        yield (
            f"No programme that was found keeps {text.some(short)} up for {text.percent(least_availability or 0.0)} of "
            "the time. Ask for less, or try more fitters or spares with `whatif`."
        )
    for name, saving in record.advice.savings.items():
        if saving.rate and (saving.rate.high or 0.0) < 0 and not result.is_constrained:
            yield f"On fresh runs, {s.TITLES[name]} costs less than the recommendation. Search again with --effort 4."
    for truth in record.advice.truths:
        if not truth.keeps_up or (
            truth.saving and (truth.saving.high or 0.0) < 0 and record.advice.baseline == s.CURRENT
        ):
            case = f"With lives {truth.factor:g} times as long" if truth.factor else "Within the uncertainty of the fit"
            then = "today's programme is cheaper" if truth.keeps_up else "the shop cannot keep up"
            yield f"{case}, {then}. Check the lives against your records with `fit` before you act."
