"""The critical-difference plot."""

from matplotlib.figure import Figure

from shopworn.reports import style
from shopworn.reports.style import label, new_figure, styled
from shopworn.stats.ranks import RankTests


def cliques(test: RankTests) -> list[tuple[int, int]]:
    """The longest runs of neighbours in rank of which no two can be told apart, as first and last places."""
    names = list(test.mean_ranks)
    apart = {(names.index(pair.first), names.index(pair.second)) for pair in test.pairs if pair.different}
    runs: list[tuple[int, int]] = []
    for first in range(len(names)):
        last = min((b for a, b in apart if a >= first), default=len(names)) - 1
        if last > first and (not runs or last > runs[-1][1]):
            runs.append((first, last))
    return runs


@styled
def critical_difference(test: RankTests) -> Figure:
    ranks, runs = list(test.mean_ranks.values()), cliques(test)
    count, half = len(ranks), (len(ranks) + 1) // 2
    figure = new_figure(1.2 + 0.26 * half + 0.12 * len(runs))
    ax, top = figure.subplots(), 0.8 + 0.45 * len(runs)
    margin = 0.04 * count
    for place, (name, rank) in enumerate(test.mean_ranks.items()):
        left = place < half
        depth, edge = top + (place if left else count - 1 - place), 1 - margin if left else count + margin
        ax.plot([rank, rank, edge], [0, depth, depth], color=style.GREY, lw=0.9, clip_on=False)
        text = f"{label(name, 32)} ({rank:.2f}) " if left else f" ({rank:.2f}) {label(name, 32)}"
        ax.text(edge, depth, text, ha="right" if left else "left", va="center")
    for row, (first, last) in enumerate(runs):
        ends = ranks[first] - margin / 5, ranks[last] + margin / 5
        ax.plot(ends, [0.45 * (row + 1)] * 2, color=style.BLUE, lw=4, solid_capstyle="round", clip_on=False)
    ax.set(xlim=(1, count), ylim=(top + half - 0.5, 0), yticks=[], xticks=range(1, count + 1))
    ax.set_xlabel(f"Mean rank (1 is cheapest); Nemenyi's critical difference is {test.critical_difference:.2f}")
    ax.xaxis.tick_top()
    ax.xaxis.set_label_position("top")
    ax.spines[["left", "bottom"]].set_visible(False)
    ax.spines["top"].set_visible(True)
    return figure
