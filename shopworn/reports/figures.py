"""What Matplotlib's figures of estimates share."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shopworn.reports.style import amounts, label, new_figure
from shopworn.stats.estimates import Estimate


def rows_figure(names: Sequence[str], row_height: float = 0.32) -> tuple[Figure, Axes]:
    """A figure with a row for each name, the first on top."""
    figure = new_figure(1.0 + row_height * len(names))
    ax = figure.subplots()
    ax.set_yticks(range(len(names)), [label(name, 56) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x")
    amounts(ax.xaxis)
    return figure, ax


def means_and_limits(estimates: Sequence[Estimate]) -> list[list[float]]:
    """Means, lows and highs. An estimate with no interval has its mean for both limits."""
    return [[own.mean if (value := own[place]) is None else value for own in estimates] for place in range(3)]


def whiskers(ax: Axes, estimates: Sequence[Estimate], color: str = "black") -> None:
    """An interval on each row."""
    for row, (_, low, high) in enumerate(estimates):
        if low is not None and high is not None:
            ax.plot([low, high], [row, row], "|-", color=color, lw=1.1)
