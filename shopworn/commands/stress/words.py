"""The findings of `stress` in full, and its warnings. They name policies as they are written."""

import math
from collections.abc import Iterable, Iterator, Sequence

from shopworn.commands.stress.answer import first_turn
from shopworn.commands.stress.summary import Cell, Leaders, Turn
from shopworn.commands.stress.view import StressView
from shopworn.reports.comparison import findings
from shopworn.reports.comparison.advice import bottleneck
from shopworn.stats.estimates import may_be_nothing
from shopworn.studies.long_run.overload import CREWS
from shopworn.text import counted, listed, lowered, rounded, some

MOST_SENTENCES = 6


def verdict(view: StressView) -> list[str]:
    overview, is_long_run = view.overview, view.summary.long_run is not None
    sentences = list(_overloads(view)) if is_long_run else []
    if any(cell.best for cell in view.found.cells):
        sentences += [*_contests(view), *_costs(view), *_wrong_belief(view), *_doubts(view)]
        sentences += [] if is_long_run else findings.cautions(overview)
    return [*sentences, *_left_out(view), findings.scope(overview)]


def warnings(view: StressView) -> Iterator[str]:
    """Where the advised policy seems to be beaten, on evidence that may be too thin."""
    if (turn := first_turn(view)) and turn.skewed:
        yield (
            f"The change of winner once {view.reached(turn)} hangs on rare events, so it may lie elsewhere. "
            "Raise --replications before you act on it."
        )
    beaten = [cell for cell in view.found.cells if cell.beats(view.advised) and view.advised in cell.skewed]
    if thin := [cell for cell in beaten if not view.own(cell).overloaded and may_be_nothing(view.own(cell).regret)]:
        yield (
            f"That {view.summary.label(view.advised)} is beaten {_where(view, thin)} hangs on rare events. "
            "Raise --replications before you act on it."
        )


def _where(view: StressView, cells: Iterable[Cell]) -> str:
    truths = list(dict.fromkeys(map(view.condition, cells)))
    return truths[0] + (f" (and under {counted(len(truths) - 1, 'more truth')})" if len(truths) > 1 else "")


def _overloads(view: StressView) -> Iterator[str]:
    """Where the shop stops keeping up."""
    cells, best = view.found.cells, view.summary.label(view.advised)
    truths, lost = counted(len(cells), "truth"), sum(bool(view.own(cell).overloaded) for cell in cells)
    if view.summary.best is None and (overload := view.summary.policies[view.advised].overloaded):
        yield (
            "As assumed, the shop is overloaded under every policy tried, and has no long-run cost. The bottleneck is "
            f"{bottleneck(overload)}: {overload.reason}."
        )
    if not lost:
        yield f"{best} keeps up under each of the {truths} tried."
    elif (hopeless := sum(cell.best is None for cell in cells)) == len(cells):
        yield f"No policy keeps up under any of the {truths} tried."
    else:
        others = f", and all policies are under {hopeless:,}" * bool(hopeless and view.has_rivals)
        yield f"{best} is overloaded under {lost:,} of the {truths} tried{others}."
    for limit in (view.found.limits or [])[:MOST_SENTENCES]:
        who = "no policy keeps up" if limit.all and view.has_rivals else f"{best} cannot keep up"
        place = "the crews" if limit.bottleneck == CREWS else limit.bottleneck
        yield f"If {limit.phrase}, {who}; the bottleneck is {place}."


def _contests(view: StressView) -> Iterator[str]:
    found, label = view.found, view.summary.label
    if view.has_rivals:
        if view.summary.best:
            yield from _standing(view, view.summary.best, found.turns, found.cells, "Over all factors")
        yield _safest(view)
    for group in found.on_one_schedule:
        tied = f", but cannot be told apart from {listed(group.tied)}" if group.tied else ""
        opening = f"{listed(group.policies)} start from one schedule. Of these, {group.best} is the cheapest as assumed"
        yield " ".join(
            [f"{opening}{tied}.", *_standing(view, group.best or "", group.turns, group.cells, "Among them")]
        )
    for name, others in found.same_plans.items():
        yield f"{listed([label(name), *others])} have the same plan, and are shown as one, under the first name."


def _standing(
    view: StressView, name: str, turns: Sequence[Turn], cells: Sequence[Leaders], among: str
) -> Iterator[str]:
    best, truths = view.summary.label(name), counted(len(cells), "truth")
    yield from (_turn(view, turn) for turn in turns[:MOST_SENTENCES])
    lost = sum(cell.beats(name) for cell in cells)
    if lost and not turns:
        yield f"No factor alone makes another policy clearly better than {best}."
    if lost or turns:
        yield f"{among}, {best} is clearly beaten under {lost:,} of the {truths} tried."
    elif all(cell.best in (name, None) and not view.tied(cell) for cell in cells):
        where = f"under each of the {truths} tried" if all(cell.best for cell in cells) else "wherever any keeps up"
        yield f"{best} stays best {where}."
    else:
        yield f"{best} is never clearly beaten under the {truths} tried, but at times is tied with another."


def _turn(view: StressView, turn: Turn) -> str:
    best, successor = view.summary.label(turn.loser), view.summary.label(turn.to)
    if not turn.continuous:
        return f"If {turn.phrase}, {successor} is better than {best}."
    if turn.is_open:
        return f"By the means, {successor} overtakes {best} once {turn.phrase}, but {best} has no clear lead before."
    return f"{best} stays best until {turn.phrase}; then {successor} is."


def _safest(view: StressView) -> str:
    name, regret = next(iter(view.found.regret.items()))
    safest = view.summary.label(name)
    if math.isnan(regret.amount.mean):
        return f"Each policy is overloaded under some truth at which another keeps up; {safest} is so least often."
    where = f", {view.condition(view.worst_cell(name))}" if regret.amount.mean else ""
    return f"{safest} has the least worst-case regret: {view.overview.cost(regret.amount)}{where}."


def _costs(view: StressView) -> Iterator[str]:
    overview, best = view.overview, view.summary.label(view.advised)
    if kept := [cell for cell in view.found.cells if not view.own(cell).overloaded]:
        low, high = (pick(kept, key=lambda cell: view.cost(cell, view.advised)) for pick in (min, max))
        ends = [f"{rounded(overview.amount(view.own(cell).total_cost))} ({view.truth(cell)})" for cell in (low, high)]
        where = "Where it keeps up, " * (len(kept) < len(view.found.cells))
        amounts = ends[0] if low is high else f"from {ends[0]} to {ends[1]}"
        yield f"{where}{best} costs {amounts} {overview.period}".rstrip() + "."
    for first in findings.leader(overview)[:1]:
        yield f"As assumed and {lowered(first)}" if view.summary.long_run else f"As assumed, {first}"
    if len(view.factors) > 1 and view.summary.best:
        yield f"Over the values tried, its cost depends most on {listed(view.by_swing[:2])}."


def _wrong_belief(view: StressView) -> Iterator[str]:
    if not view.summary.settings.replan:
        return
    name = view.summary.label(view.advised)
    if fatal := [cell for cell in view.found.cells if view.own(cell).overloaded_by_belief]:
        yield f"{name} is overloaded {_where(view, fatal)} only because of the wrong belief."
    worst, price = view.highest_price(view.advised)
    if not math.isnan(price.mean):
        opening = "Elsewhere the" if fatal else "The"
        yield f"{opening} wrong belief costs {name} at most {view.overview.cost(price)} ({view.truth(worst)})."


def _doubts(view: StressView) -> Iterator[str]:
    """Figures that are less sure than they look, where that changes no advice."""
    found = view.found
    cells = [*found.cells, *(cell for sweep in found.sweeps.values() for cell in sweep)]
    if skewed := [cell for cell in cells if cell.skewed]:
        yield f"An interval hangs on rare events, and so may be too narrow, {_where(view, skewed)}."
    turns = [*found.turns, *(turn for group in found.on_one_schedule for turn in group.turns)]
    if factors := list(dict.fromkeys(turn.factor for turn in turns if turn.skewed)):
        yield f"A break-even in {some(factors)} hangs on rare events, so its interval may be too narrow."
    rising = (view.summary.label(name) for cell in cells for name, own in cell.policies.items() if own.rising)
    if names := list(dict.fromkeys(rising)):
        yield f"Under some truths the cost of {some(names)} goes on rising, so it holds for this horizon only."
    if moving := [cell for cell in cells if cell.best and cell.policies[cell.best].unsettled]:
        yield f"Even the best policy does not settle within the horizon {_where(view, moving)}."
    if void := [name for name, indices in (found.sobol.policies if found.sobol else {}).items() if not indices]:
        yield f"There are no Sobol indices for {some(void)}, overloaded at some of their points."


def _left_out(view: StressView) -> Iterator[str]:
    if names := view.summary.not_run:
        schedule = "" if view.summary.long_run else " It also runs each on the robust schedule: --planner robust."
        yield (
            f"`compare` also runs {listed(names)}, and one of them may be its winner. They take long under so many "
            f"truths, and were left out; name them with --policies.{schedule}"
        )
