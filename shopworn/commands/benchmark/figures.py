"""The plot of a benchmark."""

import math

from matplotlib.figure import Figure

from shopworn.commands.benchmark.summary import BenchmarkSummary
from shopworn.reports import style
from shopworn.reports.style import label, new_figure, styled


@styled
def mean_gaps(summary: BenchmarkSummary) -> Figure:
    asked = {method.name for method in summary.methods if method.asked}
    figure = new_figure(1.0 + 0.35 * len(summary.mean_gaps))
    ax = figure.subplots()
    for row, (name, gap) in enumerate(summary.mean_gaps.items()):
        if math.isnan(gap.mean):
            ax.text(0, row, " overloaded", va="center")
            continue
        half = 0.0 if gap.high is None else gap.high - gap.mean
        ax.barh(row, 100 * gap.mean, xerr=100 * half, color=style.BLUE if name in asked else style.GREY)
    ax.set_yticks(range(len(summary.mean_gaps)), [label(name, 40) for name in summary.mean_gaps])
    ax.set(xlabel="Mean gap to the best-known costs (%)", ylim=(len(summary.mean_gaps) - 0.5, -0.5))
    return figure
