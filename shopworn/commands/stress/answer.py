"""The answer of `stress`: whether the advice holds, what it saves, and which wrong assumption would hurt most."""

import math

from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import Said, compose
from shopworn.commands.stress.summary import Cell, Turn
from shopworn.commands.stress.view import StressView
from shopworn.reports.comparison import advice
from shopworn.stats.paired import excludes_zero
from shopworn.studies.rivals import REACTING
from shopworn.text import counted, lowered, raised, rounded


def answer(view: StressView) -> list[Said]:
    if view.summary.best is None:
        return _none_keeps_up(view)
    effects, caveats = [_effect(view, cell) for cell in _extremes(view)], _caveats(view)
    said = [_advice(view), _saving(view), *effects[:1]] if view.has_rivals else [_cost(view), *effects]
    # What is left out or assumed comes last, but must not be crowded out.
    while caveats and len(said) > 1 and len(compose(*said, caveats)) <= len(said):
        said.pop()
    return [*said, caveats]


def first_turn(view: StressView) -> Turn | None:
    """The change of winner that an answer names: a multiplier's nearest to the belief, else the first."""

    def distance(turn: Turn) -> float:
        is_multiple = view.found.factors[turn.factor].multiplier and float(turn.value) > 0
        return abs(math.log(float(turn.value))) if is_multiple else math.inf

    return min(view.found.turns, key=distance, default=None)


def _advice(view: StressView) -> Said:
    row = view.overview.row(view.advised)
    orders = [order.rstrip(".") for order in dict.fromkeys([row.sentence, f"Use {row.title}"])]
    return [f"{order}: {standing}" for standing in _standing(view) for order in orders]


def _standing(view: StressView) -> list[str]:
    """Clauses on how far the advised policy stays the best, the fullest first."""
    cells, cases = view.found.cells, counted(len(view.found.cells), "case")
    if turn := first_turn(view):
        successor, reached = view.short_title(turn.to), view.reached(turn)
        if not turn.continuous:
            return [f"that is best as assumed, but if {reached}, use {successor}", f"that is best unless {reached}"]
        if turn.is_open:
            return [f"that has no clear lead, and once {reached}, use {successor}", "that has no clear lead"]
        return [f"that stays best until {reached}; then use {successor}", f"that stays best until {reached}"]
    if lost := sum(cell.beats(view.advised) for cell in cells):
        return [f"no one assumption alone overturns that, but several together do in {lost:,} of {cases}"]
    if all(cell.best in (view.advised, None) and not view.tied(cell) for cell in cells):
        every = f"in all {cases} tried" if len(cells) > 1 else "in the case tried"
        return [f"that stays best {every if all(cell.best for cell in cells) else 'wherever the shop keeps up'}"]
    return [f"nothing clearly beats that in the {cases} tried"]


def _cost(view: StressView) -> Said:
    overview = view.overview
    cost = overview.cost(view.summary.policies[view.advised].cost)
    return f"With {overview.title(view.advised)}, {advice.subject(overview)} costs {cost} as assumed"


def _saving(view: StressView) -> Said:
    """As the comparison words it, and then the least that is left of it under any truth."""
    overview = view.overview
    winner, baseline = overview.winner, overview.baseline
    assert winner is not None
    if len(overview.rows) == 1:
        return _cost(view)
    rival = baseline if baseline and baseline is not winner else overview.rows[1]
    forms = [
        f"As assumed, {lowered(form).replace(' then ', ' ', 1)}" for form in advice.saving(overview, winner, rival)
    ]
    savings = [saving for cell in view.found.cells if (saving := view.own(cell).saving)]
    if rival is not baseline or not savings:
        return forms
    least = min(savings, key=lambda saving: saving.mean)
    if not (least.mean > 0 and excludes_zero(least)):
        return forms
    floor = f"; in the worst case it still saves {rounded(overview.amount(least))}"
    return [*(form.rstrip(".") + floor for form in forms), *forms]


def _extremes(view: StressView) -> list[Cell]:
    """The truths under which the advised policy costs most and least. The one that does more harm comes first."""
    cells = view.by_effect(view.telling_cells)
    dearer = [cell for cell in cells if not view.change(cell).mean <= 0]
    cheaper = [cell for cell in cells if view.change(cell).mean < 0]
    first_limits = [(limit.factor, limit.value) for limit in view.found.limits or ()]
    at_limit = [cell for name, value in first_limits for cell in view.found.sweeps[name] if cell.values[name] == value]
    return [*(at_limit or dearer)[:1], *cheaper[:1]] or cells[:1]


def _effect(view: StressView, cell: Cell) -> Said:
    own, change, opening = view.own(cell), view.change(cell), raised(view.condition(cell))
    if own.overloaded:
        lost = f"{opening}, the shop cannot keep up"
        return [f"{lost}: the bottleneck is {advice.bottleneck(own.overloaded)}", lost]
    if not any(change):
        return f"{opening}, the cost stays the same"
    if change.low is not None and not excludes_zero(change):
        return f"{opening}, the cost does not clearly change"
    size = change if change.mean > 0 else change.negated()
    trend = ", and does not settle" * (own.rising or own.unsettled)
    return f"{opening}, the cost {'rises' if change.mean > 0 else 'falls'} by {view.overview.cost(size)}{trend}"


def _caveats(view: StressView) -> Said:
    assumed = rests_on(view.summary.notes)
    if not view.summary.not_run:
        return assumed
    some_ran = REACTING in view.summary.policies
    subject = "Other policies that re-plan" if some_ran else "Policies that re-plan"
    forms = [f"{subject} may be cheaper, but were left out{why}" for why in (" as slow to run", "")]
    return [f"{form}; {lowered(assumed)}" for form in forms] if assumed else forms


def _none_keeps_up(view: StressView) -> list[Said]:
    overload = view.summary.policies[view.advised].overloaded
    assert overload is not None
    said: list[Said] = [f"As assumed, the shop cannot keep up: the bottleneck is {advice.bottleneck(overload)}"]
    if not (kept := [cell for cell in view.found.cells if cell.best]):
        return [*said, "Nor can it in any case tried, so lower the demand or add capacity there", _caveats(view)]
    cell = max(kept, key=lambda each: view.cost(each, each.best or ""))
    best = cell.best or ""
    cost = view.overview.cost(cell.policies[best].total_cost)
    said.append(f"It can in {len(kept):,} of the {counted(len(view.found.cells), 'case')} tried")
    return [*said, f"{raised(view.condition(cell))}, it costs {cost} with {view.overview.title(best)}", _caveats(view)]
