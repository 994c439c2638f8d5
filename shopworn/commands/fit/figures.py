"""A panel for each group, drawn by Matplotlib."""

import math
from collections.abc import Callable, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from shopworn import text
from shopworn.commands.fit import words
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.lines import Drawing, Line
from shopworn.reports.style import label, new_figure, styled

PANELS_ACROSS = 3
MOST_PANELS = 24


@styled
def panels(groups: Sequence[Group], draw: Callable[[Group], Drawing | None], unit: str | None) -> Figure:
    """Of those groups that have something to draw. Of more than MOST_PANELS, the costliest."""
    groups = words.by_burden(groups) if len(groups) > MOST_PANELS else groups
    drawn = [(group, drawing) for group in groups if (drawing := draw(group))][:MOST_PANELS]
    across = 2 if len(drawn) == 4 else max(1, min(len(drawn), PANELS_ACROSS))
    down = math.ceil(len(drawn) / across)
    figure, legend = new_figure(4.0 if len(drawn) <= 1 else 0.8 + 2.3 * down), dict[str, Artist]()
    titles = {drawing.y_title for _, drawing in drawn}
    for index, (group, drawing) in enumerate(drawn, 1):
        axes = figure.add_subplot(down, across, index)
        _draw(axes, drawing)
        count = (
            text.counted(group.paths.readings, "reading")
            if group.paths
            else text.counted(group.history.failures, "failure")
        )
        axes.set_title(f"{label(group.name, 22)}: {count}" if len(groups) > 1 else "")
        axes.set_ylabel(drawing.y_title if len(titles) > 1 else "")
        handles, names = axes.get_legend_handles_labels()
        legend |= dict(zip(names, handles, strict=True))
    figure.supxlabel("Age since new or the last PM" + (f" ({label(unit)})" if unit else ""), fontsize=9)
    if len(titles) == 1:
        figure.supylabel(titles.pop(), fontsize=9)
    if legend:
        figure.legend(list(legend.values()), list(legend), loc="outside upper right", ncols=min(len(legend), 5))
    return figure


def _draw(axes: Axes, drawing: Drawing) -> None:
    for line in drawing.lines:
        _draw_line(axes, line)
    axes.grid()
    if drawing.ticks is None:
        axes.set_xlim(0, max(float(x) for line in drawing.lines for x in line.x if not math.isnan(x)))
        axes.set_ylim(0, drawing.top)
        return
    axes.set(xscale="log", yscale="log")
    low, high = axes.get_ylim()
    ticks = {hazard: share for hazard, share in drawing.ticks.items() if low <= hazard <= high}
    axes.set_yticks(list(ticks), list(ticks.values()))
    first, last = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 100 * first else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda age, _: text.roughly(age)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())


def _draw_line(axes: Axes, line: Line) -> None:
    if line.upper is not None:
        axes.fill_between(line.x, line.y, line.upper, step="post", color=line.colour, linewidth=0, label=line.name)
    elif line.style == "points":
        axes.plot(line.x, line.y, "o", color=line.colour, markersize=3.5, label=line.name)
    else:
        drawstyle, dashes = (
            "steps-post" if line.style == "steps" else "default",
            "--" if line.style == "dashed" else "-",
        )
        axes.plot(line.x, line.y, dashes, color=line.colour, linewidth=1.4, drawstyle=drawstyle, label=line.name)
