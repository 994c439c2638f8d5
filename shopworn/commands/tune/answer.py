"""The answer of `tune`: which value to use, what that saves, and how much the exact value matters."""

from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import Said
from shopworn.commands.tune.view import ABOUT_AS_GOOD, TuneView
from shopworn.reports.comparison import advice
from shopworn.summaries.standing import Pair
from shopworn.text import counted, lowered, percent, raised


def answer(view: TuneView) -> list[Said]:
    tuned, assumed = view.tuned, rests_on(view.summary.notes)
    if tuned.policy is None or view.summary.policies[tuned.policy].overloaded:
        return [*_overloaded(view), assumed]
    beaten = _beaten(view, tuned.policy)
    doubts = [_latitude(view), assumed]
    if beaten and all(doubts):
        doubts = [f"{doubts[0]}; {lowered(assumed or '')}"]
    return [_order(view, tuned.policy), _saving(view, tuned.policy), beaten, *doubts]


def _order(view: TuneView, name: str) -> Said:
    option, figures = view.option, view.summary.policies[name]
    assert view.tuned.value is not None
    order = option.order(view.tuned.value)
    if option.meaning == "age":
        machines = [figures.machines.get(option.machine)] if option.machine else figures.machines.values()
        gaps = sorted(own.pm_every.mean for own in machines if own and own.pm_every)
        if not gaps:
            return order
        return f"{order}, about every {view.overview.wording.duration(gaps[(len(gaps) - 1) // 2])}"
    rhythm = advice.pm_rhythm(view.overview, figures) if option.meaning != "calendar" else ""
    return [f"{order}: {rhythm}", order] if rhythm else order


def _saving(view: TuneView, name: str) -> Said:
    """Against what the plant would do otherwise, unless that is cheaper; else against the untuned policy."""
    overview, tuned = view.overview, view.tuned
    cost = view.summary.policies[name].cost
    opening = f"{raised(advice.subject(overview))} then costs"
    about = f"{opening} {overview.wording.about(overview.amount(cost))} {overview.period}".rstrip()
    for rival in filter(None, (tuned.baseline, tuned.default)):
        if view.summary.policies[rival].overloaded:
            return f"{about}, while {_role(view, rival)} cannot keep up"
        if (pair := _pair(view, name, rival)) and pair.first == name and pair.different:
            less = overview.wording.money(overview.amount(pair.gap))
            return f"{about}, which is {less} less than with {_role(view, rival)}"
        if pair and not pair.different and pair.gap.low is not None:
            keep = ", so you may keep that" * (rival == tuned.baseline and overview.baseline_is_todays)
            return f"{opening} {overview.cost(cost)}, which is not clearly less than with {_role(view, rival)}{keep}"
    return f"{opening} {overview.cost(cost)}"


def _beaten(view: TuneView, name: str) -> Said:
    """By the cheapest on fresh draws, if that is clearly another."""
    best = view.summary.winner
    if best == name or not (pair := _pair(view, best, name)) or not pair.different:
        return None
    role, less = _role(view, best), f"costs {view.overview.cost(pair.gap)} less"
    if best == view.tuned.baseline and not view.overview.baseline_is_todays:
        return [f"But {role} ({view.overview.title(best)}) {less}, so prefer that", f"But {role} {less}"]
    return f"But on fresh draws {role} {less}, so prefer that"


def _latitude(view: TuneView) -> str | None:
    if not view.tuned.is_numeric:
        return None
    if view.tuned.is_at_an_end:
        return "This is at an end of the values tried, so try further ones with --vary"
    first, *others = (view.option.said(point.value) for point in view.flat_range())
    if not others or first == others[-1]:
        return None
    number, _, unit = first.partition(" ")
    first = number if unit and others[-1].endswith(unit) else first
    return f"From {first} to {others[-1]}, the cost stays within {percent(ABOUT_AS_GOOD, 0)} of the best value's"


def _role(view: TuneView, name: str) -> str:
    if name == view.tuned.baseline:
        return "today's programme" if view.overview.baseline_is_todays else "the best simple rule"
    if name == view.tuned.default:
        return "the usual interval" if view.option.meaning != "other" else "its default"
    return "the runner-up"


def _pair(view: TuneView, one: str, other: str) -> Pair | None:
    return next((pair for pair in view.summary.comparisons if {pair.first, pair.second} == {one, other}), None)


def _overloaded(view: TuneView) -> list[Said]:
    tuned = view.tuned
    overload = next(own.overloaded for own in view.summary.policies.values() if own.overloaded)
    values = (
        f"any of the {counted(len(tuned.curve), 'value')} tried" if tuned.policy is None else "the best value found"
    )
    return [
        f"The shop cannot keep up at {values}, so there is none to advise",
        f"The bottleneck is {advice.bottleneck(overload)}: try other values, or add capacity there",
    ]
