"""The answer of a comparison: what to do, what that saves against what, and at what price."""

import math
from collections.abc import Iterator
from statistics import median_low

from shopworn import text
from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import MOST_WORDS, Said, count_words
from shopworn.reports import metrics
from shopworn.reports.comparison.overview import ROBUST, Overview, Row
from shopworn.stats.estimates import VOID
from shopworn.summaries.long_run import Overload
from shopworn.summaries.outcome import Price
from shopworn.summaries.policy import PolicyFigures
from shopworn.text import lowered, raised

BARE = "run-to-failure"  # a schedule with no PMs and no reacting
UNSETTLED = "no long-run figure"  # as the warning of a horizon that is too short has it


def answer(view: Overview) -> list[Said]:
    """The candidates for `compose`."""
    if (winner := view.winner) is None:
        return _none_keeps_up(view)
    caveats = _joined([*_caveats(view, winner)])
    if len(view.rows) == 1:
        return [_only_cost(view, winner), _service(view, winner), caveats, raised(pm_rhythm(view, winner.figures))]
    rival = view.baseline if view.baseline and view.baseline is not winner else view.rows[1]
    source, runner_up = _source(view, winner, rival), _runner_up(view, rival)
    context = [_joined([source, clause]) for clause in runner_up or [""]]
    said = [order(view, winner), saving(view, winner, rival)]
    if not caveats:
        return [*said, context, _without_pms(view, rival) if view.record.long_run else _worth_of_pms(view, winner)]
    # What could make the advice wrong comes last, but must not be crowded out.
    fits = count_words([said[0][-1], said[1][-1], context[-1], caveats]) <= MOST_WORDS
    return [*said, context if fits else None, caveats]


def order(view: Overview, row: Row) -> list[str]:
    """What to do, from the fullest form to the shortest."""
    if row is view.baseline and view.baseline_is_todays:
        return [row.sentence, "Keep today's maintenance programme."]
    rhythm = pm_rhythm(view, row.figures)
    timed = [f"{row.sentence.rstrip('.')}: {rhythm}.", f"Use {row.title}: {rhythm}."] if rhythm else []
    return timed or [row.sentence, f"Use {row.title}."]


def pm_rhythm(view: Overview, policy: PolicyFigures) -> str:
    """How often PMs come in a long run, on the machine in the middle. Empty if there are none."""
    timed = [
        (own.pm_interval.mean, own.pm_every.mean)
        for own in policy.machines.values()
        if own.pm_interval and own.pm_every
    ]
    if not timed:
        return ""
    some = f"on {len(timed)} of {len(policy.machines)} machines, " * (len(timed) < len(policy.machines))
    return f"{some}a PM {'typically ' * (len(timed) > 1)}comes {view.wording.every(*median_low(timed))}"


def is_settled(view: Overview, row: Row) -> bool:
    """Whether a long run's cost would be the same with a longer horizon."""
    return not row.figures.rising and not any(UNSETTLED in warning for warning in view.record.warnings)


def bottleneck(overload: Overload) -> str:
    return overload.machine or "the crews"


def _none_keeps_up(view: Overview) -> list[Said]:
    overload = view.rows[0].figures.overloaded
    assert overload is not None
    certain, place = overload.cause == "load", f"The bottleneck is {bottleneck(overload)}"
    return [
        f"The shop cannot keep up under any policy{' tried' * (not certain)}, so it has no long-run cost.",
        [f"{place}: {overload.reason}.", place],
        "Lower the demand or add capacity there, "
        + ("and check that all times are in one unit." if certain else "or try other policies."),
        rests_on(view.record.notes),
    ]


def subject(view: Overview) -> str:
    return "the shop" if view.record.long_run else "a batch"


def _only_cost(view: Overview, row: Row) -> str:
    others = f", as with the {text.counted(len(row.alike), 'other')} tried" * bool(row.alike)
    return f"{raised(subject(view))} costs {view.cost(row.figures.cost)} with {row.title}{others}."


def _service(view: Overview, row: Row) -> str | None:
    if math.isnan(row.figures.metrics.get("jobs_on_time", VOID).mean):
        return None
    time = f"{view.figure(row.figures, 'flow_time')} {view.unit_of('flow_time').name}"
    return f"A job spends {time} in the shop, and {view.figure(row.figures, 'jobs_on_time')} of jobs are on time."


def saving(view: Overview, winner: Row, rival: Row) -> list[str]:
    cost = f"{view.wording.about(view.amount(winner.figures.cost))} {view.period}".rstrip()
    opening, role = f"{raised(subject(view))} then costs {cost}", _role(view, rival)
    names = [role] if view.baseline_is_todays and rival is view.baseline else [f"{role} ({rival.title})", role]
    if rival.gap is None:
        return [f"{opening}, while {name} cannot keep up." for name in names]
    if rival.gap.low is None:
        return [f"{opening}, but one run cannot show that it beats {name}: raise --replications." for name in names]
    if rival.gap.low == rival.gap.high == 0:
        return [f"{opening}, just as with {name}." for name in names]
    gap = view.wording.money(view.amount(rival.gap))
    if rival.different:
        return [f"{opening}, which is {gap} less than with {name}." for name in names]
    return [f"{opening}, not clearly less than with {name}: the difference is {gap}." for name in names]


def _role(view: Overview, row: Row) -> str:
    if row is not view.baseline:
        return "the next best"
    if view.baseline_is_todays:
        return "today's programme"
    is_tuned = any(own.name in view.record.tuned_rivals for own in row.members)
    return "the best simple rule" + " tried" * (not is_tuned)


def _runner_up(view: Overview, rival: Row) -> list[str]:
    """Clauses on the next best, from the fullest to the shortest, unless the saving has named it."""
    second = view.rows[1]
    if second is rival:
        return _unbeaten(view)
    if second.gap is None or second.gap.low is None:
        return []
    how = f"costs {view.wording.money(view.amount(second.gap))} more" if second.different else "may be just as good"
    return [f"the next best ({second.title}) {how}", f"the next best {how}"]


def _unbeaten(view: Overview) -> list[str]:
    """A clause for the case that the winner is what the plant would do anyway."""
    if view.baseline is not view.winner:
        return []
    if view.baseline_is_todays:
        return ["no other way tried beats today's programme"]
    return ["no other way tried beats this simple rule"] * view.has_planners


def _source(view: Overview, winner: Row, rival: Row) -> str:
    """Where most of a saving is. Only the bare schedule's own run can show that it is due to the schedule."""
    if rival.gap is None or not rival.different:
        return ""
    if winner.schedule == ROBUST != rival.schedule:
        bare = view.row(BARE, ROBUST).gap
        if bare is None or (bare.high is not None and bare.high < rival.gap.mean / 2):
            return "most of that comes from the schedule"
    ours, theirs = winner.figures.metrics, rival.figures.metrics
    saved = {
        source: sum(theirs[part].mean - ours[part].mean for part in parts if part in ours)
        for source, parts in metrics.SOURCES.items()
    }
    largest = max(saved, key=saved.__getitem__)
    return f"most of that is in {largest}" if saved[largest] > rival.gap.mean / 2 else ""


def _worth_of_pms(view: Overview, winner: Row) -> str | None:
    """From the runs that differ in their PMs alone."""
    savings = view.record.split.savings if view.record.split else []
    pms = next(
        (own for own in savings if (own.source, own.schedule, own.cheapest) == ("pms", winner.schedule, True)), None
    )
    if pms is None or pms.amount.low is None:
        return None
    if pms.different and pms.amount.mean > 0:
        return f"On this schedule, PMs alone save {view.cost(pms.amount)}."
    scenario = view.scenario
    are_new = not any(own.age for machine in scenario.machines for own in scenario.components_of(machine.id))
    return f"For one batch{' on new machines' * are_new}, planned PMs show no saving."


def _without_pms(view: Overview, rival: Row) -> str | None:
    """Of a long run: how the cheapest policy with no PMs fares, unless the answer has named it."""
    saving = view.record.run.savings.run_to_failure
    row = view.row(saving.against) if saving else None
    if row is None or row in (*view.keeping_up[:2], rival):
        return None
    if row.gap is None:
        return "With no PMs, the shop cannot keep up."
    rising = ", and rising" * bool(row.figures.rising)
    return f"The best with no PMs costs {view.cost(row.gap)} more{rising}." if row.different else None


def _caveats(view: Overview, winner: Row) -> Iterator[str]:
    """Clauses on what could make the advice wrong for this plant."""
    if winner.figures.rising:
        yield "this cost goes on rising, so it holds for this horizon only"
    elif not is_settled(view, winner):
        yield f"the shop has not settled by this horizon, so this is {UNSETTLED}"
    for price in view.record.outcome.prices[:1] if view.record.outcome else ():
        yield _price(view, price)
    if assumed := rests_on(view.record.notes):
        yield lowered(assumed).rstrip(".")


def _price(view: Overview, price: Price) -> str:
    share = price.metric in metrics.SHARES
    ours, theirs = (text.rounded(view.quoted(own, price.metric), share) for own in (price.winner, price.rival))
    if price.metric == "flow_time":
        unit = view.unit_of(price.metric).name
        return f"but jobs spend {ours} {unit} in the shop instead of {theirs}, which is free without a holding_cost"
    if price.metric == "wear_left":
        return f"but machines end {ours} lives worn instead of {theirs}, which is free without a wear_cost"
    return f"but {lowered(view.metric_heading(price.metric))} is {ours} instead of {theirs}, which nothing charges for"


def _joined(clauses: list[str]) -> str:
    return raised("; ".join(filter(None, clauses)))
