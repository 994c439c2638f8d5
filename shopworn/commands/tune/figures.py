"""The tuning curve."""

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from shopworn.reports import style
from shopworn.reports.costs import means_and_limits
from shopworn.reports.long_run.units import per, scaled
from shopworn.reports.style import amounts, label, new_figure, styled
from shopworn.reports.tables import Data


@styled
def tuning_curve(data: Data) -> Figure:
    figure, tuning, title = new_figure(3.2), data["tuning"], "Mean cost"
    ax, curve = figure.subplots(), [point for point in tuning["curve"] if not point.get("overloaded")]
    if "long_run" in data:
        curve, title = [scaled(point, per(data).length) for point in curve], f"Cost for {label(per(data).name, 40)}"
    numeric = not any(isinstance(point["value"], str) for point in tuning["curve"])
    spots = {point["value"]: point["value"] if numeric else place for place, point in enumerate(tuning["curve"])}
    if not numeric:
        ax.set_xticks(list(spots.values()), [label(str(value)) for value in spots])
    places = [spots[point["value"]] for point in curve]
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
    if curve:
        chosen = places.index(spots[tuning["value"]])
        ax.plot([places[chosen]], [means[chosen]], "*", color=style.VERMILION, ms=13, label="Chosen")
    if lost := [spots[point["value"]] for point in tuning["curve"] if point.get("overloaded")]:
        ax.plot(lost, [0.97] * len(lost), "x", color="black", transform=ax.get_xaxis_transform(), label="Overloaded")
    ax.set(xlabel=label(tuning["parameter"]), ylabel=title)
    if numeric and max(spots) > 20 * min(spots) > 0:
        ax.set_xscale("log", base=2)
        amounts(ax.xaxis)
    if curve and max(means) > 5 * min(lows) > 0:  # A few dear values would flatten the part that matters.
        ax.set(yscale="log", ylabel=f"{title}, on a log scale")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.minorticks_off()
    ax.grid()
    amounts(ax.yaxis)
    figure.legend(loc="outside upper center", ncols=3)
    return figure
