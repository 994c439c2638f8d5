"""The answer, the findings and the tables of `whatif`."""

from collections.abc import Iterator

from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import Said
from shopworn.answers.wording import Wording
from shopworn.commands.whatif.summary import BASELINE, Priced, WhatIfSummary
from shopworn.stats.estimates import Estimate

WIDEST_TITLE = 40
WORTH = "A saving is also the most that the change is worth paying in a year. Each ± is a 95 % interval."


def answer(record: WhatIfSummary, shop: Scenario) -> list[Said]:
    words, (best, *others) = Wording.of(shop), record.alternatives
    if overload := record.policies[BASELINE].overloaded:
        able = [each.title for each in record.alternatives if each.keeps_up]
        mend = f"It can with {text.some(able)}" if able else "Nor can it with any of these changes"
        return [f"The shop cannot keep up as it is: {overload.bottleneck} is the bottleneck", mend]
    basis = "Each has the best programme found for it, and so has the shop as it is"
    basis = basis if record.searched else "All follow today's programme"
    if not (paying := [each for each in record.alternatives if each.pays]):
        first = "None of these changes clearly pays" if others else "This change does not clearly pay"
        return [first, outcome(best, words), rests_on(record.notes), basis]
    best, *more = paying
    also = f"Next come {text.some([each.title for each in more], 2)}" if more else "No other change clearly pays"
    also = f"Next comes {more[0].title}" if len(more) == 1 else also
    return [outcome(best, words), _worth(best, words), also if others else None, rests_on(record.notes), basis]


def outcome(each: Priced, words: Wording) -> str:
    having = f"With {each.title}, the shop"
    if each.net is None:
        return f"{having} {'keeps up' if each.keeps_up else 'cannot keep up'}"
    after = " after upkeep" * bool(each.upkeep)
    if each.net.mean < 0:
        return f"{having} costs {words.money(each.net.negated())} {words.a_year} more{after}"
    source = max(each.sources, key=each.sources.__getitem__, default="")
    mostly = f", mostly in {source}" if each.pays and source else ""
    return f"{having} saves {words.money(each.net)} {words.a_year}{after}{mostly}"


def _worth(each: Priced, words: Wording) -> str:
    assert each.saving
    if each.price is None or each.payback is None:
        return f"The most that it is worth paying is {words.about(each.saving)} {words.a_year}"
    return f"Its price of {words.money(each.price)} is paid back in {_payback(each, words)}"


def _payback(each: Priced, words: Wording) -> str:
    if each.price is None or each.net is None:
        return ""
    if each.payback is None:
        return "never"
    soon = words.duration(each.payback.mean * words.year)
    return f"about {soon}" if each.pays else f"{soon} or never"


def verdict(record: WhatIfSummary, shop: Scenario) -> list[str]:
    return list(_findings(record, Wording.of(shop)))


def _findings(record: WhatIfSummary, words: Wording) -> Iterator[str]:
    if not (baseline := record.policies[BASELINE]).overloaded:
        programme = "the best programme found for it" if record.searched else "today's programme"
        yield f"The shop as it is costs {words.yearly(baseline.cost_rate)} under {programme}."
    yield from (f"{outcome(each, words)}." for each in record.alternatives)
    yield f"All ran on the same orders and the same luck, under the same scheduling ({record.scheduling})."
    yield from record.run.adjustments


def _points(change: Estimate | None) -> str:
    return text.interval(change.scaled(100)) if change else ""


def ranking(record: WhatIfSummary, words: Wording, narrow: bool = False) -> Table:
    has_prices = any(each.price is not None for each in record.alternatives)
    has_upkeep = any(each.upkeep for each in record.alternatives)
    columns = {
        "Change": [text.raised(each.title)[: WIDEST_TITLE if narrow else None] for each in record.alternatives],
        words.money_heading(f"Saving {words.a_year}"): [
            text.interval(each.saving) if each.saving else "keeps up" if each.keeps_up else "cannot keep up"
            for each in record.alternatives
        ],
    }
    if has_upkeep:
        columns["After upkeep"] = [text.interval(each.net) if each.net else "" for each in record.alternatives]
    if has_prices:
        columns["Payback"] = [_payback(each, words) for each in record.alternatives]
    if not (narrow and (has_prices or has_upkeep)):
        if any(each.jobs_on_time for each in record.alternatives):
            columns["On time (points)"] = [_points(each.jobs_on_time) for each in record.alternatives]
        columns["Uptime (points)"] = [_points(each.availability) for each in record.alternatives]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), note=WORTH)


def sources(record: WhatIfSummary, words: Wording) -> Table:
    titles = list(dict.fromkeys(title for each in record.alternatives for title in each.sources))
    rows = [
        [text.raised(each.title), *(text.roughly(each.sources.get(title, 0.0)) for title in titles)]
        for each in record.alternatives
        if each.saving
    ]
    note = f"{words.money_heading(f'Savings {words.a_year}')}. A negative one is a cost."
    return Table(["Change", *map(text.raised, titles)], rows if titles else [], note=note)


def programmes(record: WhatIfSummary) -> Table:
    rows = [[text.raised(each.title), task] for each in record.alternatives for task in each.tasks]
    return Table(["Change", "Tasks that differ from the baseline's"], rows, 2)


def spellings(record: WhatIfSummary) -> Table:
    return Table(["Change", "As --change"], [[text.raised(each.title), each.name] for each in record.alternatives], 2)
