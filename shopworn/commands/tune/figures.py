"""The tuning curve."""

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from shopworn.reports import style
from shopworn.reports.costs import means_and_limits
from shopworn.reports.style import amounts, label, new_figure, styled
from shopworn.reports.tables import Data


@styled
def tuning_curve(tuning: Data) -> Figure:
    figure = new_figure(3.2)
    ax, curve = figure.subplots(), tuning["curve"]
    numeric = not any(isinstance(point["value"], str) for point in curve)
    places = [point["value"] if numeric else label(str(point["value"])) for point in curve]
    means, lows, highs = means_and_limits(curve)
    ax.vlines(places, lows, highs, color=style.BLUE, lw=1)
    ax.plot(
        places,
        means,
        "o-" if numeric else "o",
        color=style.BLUE,
        ms=3.5,
        lw=1,
        label="Tuning draws, with 95 % intervals",
    )
    chosen = [point["value"] for point in curve].index(tuning["value"])
    ax.plot([places[chosen]], [means[chosen]], "*", color=style.VERMILION, ms=13, label="Chosen")
    ax.set(xlabel=label(tuning["parameter"]), ylabel="Mean cost")
    if max(means) > 5 * min(lows) > 0:  # A few dear values would flatten the part that matters.
        ax.set(yscale="log", ylabel="Mean cost, on a log scale")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.minorticks_off()
    ax.grid()
    amounts(ax.yaxis)
    figure.legend(loc="outside upper center", ncols=2)
    return figure
