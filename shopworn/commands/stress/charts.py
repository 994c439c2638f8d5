"""The bars of the stress report: what each truth does to the cost of the policy that is advised."""

from collections.abc import Iterable

from shopworn.commands.stress.summary import Cell
from shopworn.commands.stress.view import StressView
from shopworn.reports.bar_chart import Bar

FIRST_SCREEN_BARS, MOST_BARS = 9, 60


def leading_changes(view: StressView) -> list[Bar]:
    """The greatest. Of many factors, each has only its greatest, so that one does not fill the chart."""
    cells = view.by_effect(view.telling_cells)
    if len(view.factors) > FIRST_SCREEN_BARS / 2:
        firsts = {view.spelling(cell).partition("=")[0]: cell for cell in reversed(cells)}
        cells = view.by_effect(firsts.values())
    return _bars(view, cells[:FIRST_SCREEN_BARS])


def all_changes(view: StressView) -> list[Bar]:
    """Of each factor alone. Nothing if `leading_changes` has them all."""
    alone = [
        cell
        for name in view.by_swing
        for cell in view.found.sweeps[name]
        if view.own(cell).overloaded or any(view.change(cell))
    ]
    return _bars(view, alone[:MOST_BARS], ordered=True) if len(alone) > len(leading_changes(view)) else []


def costs(view: StressView) -> list[Bar]:
    """For a study that has no cost as assumed to compare with, or no other truth."""
    cells = sorted(view.found.cells, key=lambda cell: view.cost(cell, view.advised))[:FIRST_SCREEN_BARS]
    return [
        Bar(view.label(cell), _figure(view, cell, view.amount(own.total_cost)), view.overview.amount(own.total_cost))
        for cell, own in zip(cells, map(view.own, cells), strict=True)
    ]


def _bars(view: StressView, cells: Iterable[Cell], ordered: bool = False) -> list[Bar]:
    """The dearest first, unless they are `ordered`. One under which another policy is clearly better is marked."""
    bars = []
    for cell in cells if ordered else sorted(cells, key=lambda cell: -view.cost(cell, view.advised)):
        change = view.change(cell)
        figure = _figure(view, cell, view.amount(change, signed=True))
        bars.append(Bar(view.label(cell), figure, view.overview.amount(change), marked=cell.beats(view.advised)))
    return bars


def _figure(view: StressView, cell: Cell, amount: str) -> str:
    return "cannot keep up" if view.own(cell).overloaded else amount
