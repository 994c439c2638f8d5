"""The tables of the stress report."""

import math
from collections.abc import Sequence

from shopworn import text
from shopworn.answers.answered import Table
from shopworn.commands.stress.summary import Cell, Contest, Leaders, Turn
from shopworn.commands.stress.view import StressView
from shopworn.stats.estimates import Estimate
from shopworn.text import interval, percent, raised

# So many truths keep the order in which they were given. Of more, those that matter most come first.
FEW_TRUTHS = 12
UNSETTLED = "† The cost does not settle, so it holds for this horizon only."


def truths(view: StressView, most: int | None = None) -> Table:
    """The advised policy under each truth, and the best there. The columns that matter most come first."""
    overview, order = view.overview, _ordered(view)
    cells = order[:most]
    columns = {
        "If": list(map(view.label, cells)),
        overview.heading("Cost"): [_cost(view, cell) for cell in cells],
        "Change": [view.amount(change, True) if any(change := view.change(cell)) else "" for cell in cells],
    }
    if any(view.own(cell).saving for cell in cells):
        rival = "today" if overview.baseline_is_todays else "simple rule"
        columns[f"Saving on {rival}"] = [view.amount(view.own(cell).saving) for cell in cells]
    if view.has_rivals:
        columns["Best"] = [_leaders(view, cell) for cell in cells]
    columns["On time" if view.summary.long_run else "All on time"] = [_on_time(view, cell) for cell in cells]
    notes = [f"Policy: {overview.title(view.advised)}. The change is against as assumed, on the same luck."]
    notes += [UNSETTLED] * any(view.own(cell).rising or view.own(cell).unsettled for cell in cells)
    notes += [f"These are {len(cells)} of {len(order):,} truths; stress.csv has all."] * (len(cells) < len(order))
    return Table(list(columns), [list(row) for row in zip(*columns.values(), strict=True)], note=" ".join(notes))


def brief_truths(view: StressView, most: int | None = None) -> Table:
    """With as many of the columns as a terminal has room for, and at least the first three."""
    whole = truths(view, most)
    lines = [whole.header, *whole.rows]
    widths = [max(map(len, column)) + 2 for column in zip(*lines, strict=True)]
    kept = [0, 1, 2]
    for column in range(len(kept), len(widths)):
        kept += [column] * (sum(widths[each] for each in (*kept, column)) - 2 <= text.WIDTH)
    header, *rows = ([line[column] for column in kept] for line in lines)
    return Table(header, rows, note=whole.note)


def contest(view: StressView, group: Contest, most: int) -> Table:
    """The best of a group under each truth."""
    leaders = {id(cell): own for cell, own in zip(view.found.cells, group.cells, strict=True)}
    rows = [[view.label(cell), _leaders(view, leaders[id(cell)])] for cell in _ordered(view)[:most]]
    return Table(["If", "Best of these"], rows, left=2)


def regrets(view: StressView) -> Table:
    total, rows = len(view.found.cells), []
    for name, regret in view.found.regret.items():
        if name in view.policies:
            amount = "overloaded" if math.isnan(regret.amount.mean) else view.amount(regret.amount)
            counts = (f"{n:,} of {total:,}" for n in (regret.best_in, regret.overloaded_in) if n is not None)
            where = view.truth(view.worst_cell(name)) if regret.amount.mean != 0 else ""
            rows.append([raised(view.title(name)), where, amount, *counts])
    header = ["Policy", "Its worst truth", view.overview.heading("Worst-case regret"), "Best or tied in"]
    return Table(header + ["Overloaded in"] * bool(view.summary.long_run), rows, left=2)


def turning_points(view: StressView, turns: Sequence[Turn]) -> Table:
    def value(turn: Turn) -> str:
        return interval(Estimate(float(turn.value), turn.low, turn.high)) if turn.continuous else str(turn.value)

    rows = [[raised(view.reached(turn)), view.title(turn.to), turn.factor, value(turn)] for turn in turns]
    return Table(["Once", f"Takes over from {view.overview.title(turns[0].loser)}", "Factor", "At"], rows, left=3)


def belief_prices(view: StressView) -> Table:
    rows = []
    for name in view.summary.ranking if view.summary.settings.replan else ():
        worst, price = view.highest_price(name)
        cost = worst.policies[name].total_cost.mean
        where, share = view.truth(worst) if price.mean > 0 else "", percent(price.mean / cost if cost else None, 0)
        rows.append([raised(view.overview.title(name)), where, view.amount(price), share])
    header = ["Policy", "Where it is highest", view.overview.heading("Price of the wrong belief"), "Of its cost there"]
    return Table(header, rows, left=2)


def sobol(view: StressView) -> Table:
    found = view.found.sobol and view.found.sobol.policies[view.advised]
    ordered = sorted((found or {}).items(), key=lambda entry: -entry[1].total.mean)
    rows = [[name, *(interval(index, share=True) for index in indices)] for name, indices in ordered]
    return Table(["Share of the cost's variance", "Alone (S1)", "With interactions (ST)"], rows)


def _ordered(view: StressView) -> list[Cell]:
    cells = view.found.cells
    return cells if len(cells) <= FEW_TRUTHS else view.by_effect(cells)


def _cost(view: StressView, cell: Cell) -> str:
    own = view.own(cell)
    return "overloaded" if own.overloaded else view.amount(own.total_cost) + " †" * (own.rising or own.unsettled)


def _on_time(view: StressView, cell: Cell) -> str:
    own = view.own(cell)
    share = own.jobs_on_time or own.on_time
    return "-" if own.overloaded or share is None else interval(share, share=True)


def _leaders(view: StressView, leaders: Leaders) -> str:
    if leaders.best is None:
        return "none keeps up"
    tied = view.tied(leaders)
    return view.short_title(leaders.best) + f" ({len(tied)} tied)" * bool(tied)
