"""Each policy's cost against each factor alone."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shopworn.commands.stress.summary import Cell
from shopworn.commands.stress.view import StressView
from shopworn.reports import style
from shopworn.reports.figures import means_and_limits
from shopworn.reports.style import amounts, label, new_figure, series_look, styled
from shopworn.stats.estimates import VOID

MOST_COLUMNS = 3
# In a long run the scale ends at this many times the best cost, so that a policy close to overload flattens no other.
WIDEST = 3


@styled
def curves(view: StressView, of_belief: bool = False) -> Figure:
    """A panel for each factor: of the mean cost, or of the price of the wrong belief."""
    columns = min(MOST_COLUMNS, len(view.factors))
    rows = -(-len(view.factors) // columns)
    figure = new_figure(1.2 + rows * (2.1 if rows > 1 else 3))
    for panel, (name, sweep) in enumerate(view.found.sweeps.items(), 1):
        ax, facts = figure.add_subplot(rows, columns, panel), view.found.factors[name]
        cells = [cell for cell in sweep if not of_belief or view.own(cell).price_of_belief]
        _draw(ax, view, name, cells, of_belief)
        least = [view.cost(cell, cell.best) for cell in cells if cell.best]
        if view.summary.long_run and not of_belief and ax.get_ylim()[1] > WIDEST * max(least, default=0) > 0:
            ax.set_ylim(0, WIDEST * max(least))
        if facts.continuous:
            ax.axvline(float(facts.base), color=style.GREY, lw=0.7, ls=":")
        ax.set_title(
            label(view.factors[name].title, 48).replace(", times", ",\ntimes" if columns > 2 else ", times"), size=9
        )
        ax.grid(axis="y")
        amounts(ax.yaxis)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supylabel(
        label(view.overview.heading("Price of the wrong belief" if of_belief else "Mean cost"), 60), size=9
    )
    return figure


def _draw(ax: Axes, view: StressView, factor: str, cells: Sequence[Cell], of_belief: bool) -> None:
    """Policies with one plan may be prepared apart under a truth, so each has its own price of the wrong belief."""
    values, is_continuous = [cell.values[factor] for cell in cells], view.found.factors[factor].continuous
    names = view.summary.ranking if of_belief else view.policies
    for index, name in enumerate(names):
        owns = [cell.policies[name] for cell in cells]
        figures = [view.overview.amount((own.price_of_belief or VOID) if of_belief else own.total_cost) for own in owns]
        means, lows, highs = np.array(means_and_limits(figures), float)
        title = view.overview.title(name) if of_belief else view.title(name)
        look = series_look(index, ms=3.5, lw=1.1, label=label(title, 48))
        if is_continuous:
            places = [float(value) for value in values]
            ax.fill_between(places, lows, highs, color=look["color"], alpha=0.22, lw=0)
        else:
            places = [place + 0.5 * (index / len(names) - 0.45) for place in range(len(values))]
            ax.vlines(places, lows, highs, color=look["color"], lw=1)
            ax.set_xticks(range(len(values)), [label(str(value), 12) for value in values])
            look["ls"] = ""
        ax.plot(places, means, **look)
        if lost := [place for place, own in zip(places, owns, strict=True) if own.overloaded]:
            heights = [0.98 - 0.035 * index] * len(lost)
            ax.plot(lost, heights, "x", color=look["color"], ms=4, transform=ax.get_xaxis_transform())
