"""The fit against the observed mean cumulative failures."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shopworn.commands.fit.estimation.group import Group
from shopworn.reports.style import BLUE, LIGHT_GREY, VERMILION, label, new_figure, styled

PANELS_ACROSS = 3
MOST_PANELS = 24
MOST_POINTS = 1500


@styled
def mean_cumulative_figure(groups: Sequence[Group], unit: str | None) -> Figure:
    """A panel for each of the first MOST_PANELS groups."""
    groups = groups[:MOST_PANELS]
    across = 2 if len(groups) == 4 else min(len(groups), PANELS_ACROSS)
    down = math.ceil(len(groups) / across)
    figure = new_figure(4.0 if len(groups) == 1 else 0.8 + 2.3 * down)
    for index, group in enumerate(groups, 1):
        axes = figure.add_subplot(down, across, index)
        _draw(axes, group)
        axes.set_title(f"{label(group.name, 18)}: {group.failures:,} failures" if len(groups) > 1 else "")
    figure.supxlabel("Age since new or the last PM" + (f" ({label(unit)})" if unit else ""), fontsize=9)
    figure.supylabel("Mean cumulative failures of a machine", fontsize=9)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def _draw(axes: Axes, group: Group) -> None:
    curve = group.curve
    shown = np.unique(np.linspace(0, len(curve.age) - 1, MOST_POINTS).round().astype(int))
    age, observed, fitted = curve.age[shown], curve.observed[shown], curve.fitted[shown]
    axes.step(age, observed, where="post", color=BLUE, linewidth=1.3, label="Observed")
    band = curve.low[shown], curve.high[shown]
    axes.fill_between(age, *band, step="post", color=LIGHT_GREY, linewidth=0, label="Its 95 % interval")
    axes.plot(age, fitted, color=VERMILION, linewidth=1.6, linestyle="--", label="Fitted")
    axes.set_xlim(0, age[-1])
    # Where one machine is left at risk, the band would dwarf both curves.
    axes.set_ylim(0, min(band[1][-1], 1.5 * max(observed[-1], fitted[-1])) * 1.05)
    axes.grid()
