"""The answer and the findings of `programme`."""

from collections.abc import Iterator

from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import Said
from shopworn.answers.titles import titled
from shopworn.answers.wording import Wording
from shopworn.commands.programme.summary import (
    CURRENT,
    RECOMMENDED,
    TITLES,
    Advice,
    ProgrammeSummary,
    Row,
    Saving,
    Truth,
)
from shopworn.commands.programme.tasks import subject
from shopworn.stats.estimates import Estimate


def is_gain(saving: Estimate | None) -> bool:
    return saving is not None and (saving.low or 0.0) > 0


def answer(record: ProgrammeSummary, shop: Scenario) -> list[Said]:
    advice, words, own = record.advice, Wording.of(shop), record.policies[RECOMMENDED]
    if own.overloaded:
        cause = f"{own.overloaded.bottleneck} is the bottleneck"
        return [f"The shop cannot keep up under the best programme that was found: {cause}", "Add hours or machines"]
    cost, assumed = words.about_yearly(own.cost_rate), rests_on(record.notes)
    if not advice.changed and not advice.restocked:
        keep = "Keep today's programme" if advice.baseline == CURRENT else "Run everything to failure"
        return [f"{keep}: no change that was tried gives a clear saving", f"The shop costs {cost}", assumed]
    if advice.baseline == CURRENT:
        return [*_against_today(advice, words, cost), assumed, *_sureness(advice, words)]
    rivals = sorted(advice.savings, key=lambda name: name != advice.baseline)
    less = [_less_than(name, advice.savings[name], words) for name in rivals]
    costs = [f"The shop then costs {cost}, {' and '.join(less)}", f"The shop then costs {cost}, {less[0]}"]
    return [_what_to_do(advice), costs, assumed, *_sureness(advice, words)]


def _against_today(advice: Advice, words: Wording, cost: str) -> list[Said]:
    saving = advice.saving
    if saving.rate is None or saving.rising:
        return [_what_to_do(advice), f"The shop then costs {cost}, {_less_than(CURRENT, saving, words)}"]
    if is_gain(saving.rate):
        share = f"{text.roughly(100 * (saving.share or 0.0))} % of the shop's cost"
        saves = f"That saves {words.yearly(saving.rate)} against today's programme"
        return [_what_to_do(advice), [f"{saves}, or {share}", saves]]
    if (saving.rate.high or 0.0) < 0:
        return [_what_to_do(advice), f"That costs {words.yearly(saving.rate.negated())} more than today's programme"]
    best = f"The best other saves {words.yearly(saving.rate)}, which may be nothing"
    return ["Today's programme is as good as any that was found", best]


def _what_to_do(advice: Advice) -> list[str]:
    def row_is(row: Row) -> str:
        return f"{subject(row.machine, row.component)}: {row.recommended}"

    changed, stocks = advice.changed, advice.restocked
    stocked = f"the stock of {text.counted(len(stocks), 'spare')}"
    if not changed:
        return [
            f"Keep {text.some([f'{each.recommended} of {each.spare}' for each in stocks])} in stock",
            f"Change {stocked}",
        ]
    verb = "Change the tasks of" if advice.baseline == CURRENT else "Set tasks for"
    whole = f"{verb} {text.counted(len(changed), 'component')}{f' and {stocked}' * bool(stocks)}"
    if len(changed) == 1 and not stocks:
        return [f"For {row_is(changed[0])}", whole]
    return [f"{whole}, above all {row_is(changed[0])}", whole]


def _less_than(rival: str, saving: Saving, words: Wording) -> str:
    if saving.rate is None:
        return f"while it cannot keep up with {TITLES[rival]}"
    if saving.rising:
        return f"while its cost keeps rising with {TITLES[rival]}"
    if (saving.rate.high or 0.0) < 0:
        return f"{words.money(saving.rate.negated().scaled(words.year))} more than with {TITLES[rival]}"
    if not is_gain(saving.rate):
        return f"about as much as with {TITLES[rival]}"
    return f"{words.money(saving.rate.scaled(words.year))} less than with {TITLES[rival]}"


def _sureness(advice: Advice, words: Wording) -> list[Said]:
    lives = [truth for truth in advice.truths if truth.factor]
    holds = None
    if is_gain(advice.saving.rate) and lives:
        if unclear := [truth for truth in advice.truths if not is_gain(truth.saving)]:
            holds = f"The saving is not sure {case_of(unclear[0])}"
        else:
            holds = "It still pays with lives 30 % shorter or longer"
    if not (doubt := advice.doubt):
        return [holds]
    return [holds, f"The input to check first is the {doubt.input} of {subject(doubt.machine, doubt.component)}"]


def case_of(truth: Truth) -> str:
    if truth.factor is None:
        return "across the uncertainty of the fit"
    return f"with lives {abs(truth.factor - 1) * 100:.0f} % {'shorter' if truth.factor < 1 else 'longer'}"


def verdict(record: ProgrammeSummary, shop: Scenario) -> list[str]:
    return list(_findings(record, Wording.of(shop)))


def _findings(record: ProgrammeSummary, words: Wording) -> Iterator[str]:
    advice, own = record.advice, record.policies[RECOMMENDED]
    if own.overloaded:
        yield own.overloaded.reason
        return
    less = "; ".join(_less_than(name, saving, words) for name, saving in advice.savings.items())
    yield f"With the recommendation the shop costs {words.about_yearly(own.cost_rate)}: {less}."
    rule = titled([advice.scheduling])[advice.scheduling].title
    yield f"Every programme ran under the same scheduling, {rule} ({advice.scheduling})."
    if any(row.recommended != "run to failure" for row in advice.rows):
        yield f"Rounding the intervals gives up {text.interval(advice.rounding, share=True)} of the cost."
    for truth in advice.truths:
        if truth.saving and (advice.changed or advice.restocked):
            yield f"{text.raised(case_of(truth))}, it saves {words.yearly(truth.saving)} on {TITLES[advice.baseline]}."
    if doubt := advice.doubt:
        yield (
            f"The advice hangs most on the {doubt.input} of {subject(doubt.machine, doubt.component)}: if that is "
            f"{doubt.factor:g} times as long, intervals to match would save {words.yearly(doubt.regret)}."
        )
    yield from record.run.adjustments
