"""The curve of cost against the tuned option: for the page, and as a Matplotlib figure."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from shopworn.commands.tune.view import TuneView
from shopworn.reports.palette import BLUE, VERMILION
from shopworn.reports.plots import Spec, plain, plot
from shopworn.stats.estimates import Estimate
from shopworn.text import interval, roughly

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEIGHT = 360
# An axis is logarithmic if its greatest value is so many times its least. A few dear values would flatten the rest.
WIDE_VALUES, WIDE_COSTS = 8, 5


@dataclass(frozen=True)
class Drawing:
    """`places` are along the axis, and `ticks` name them if the values are no numbers."""

    places: list[float]
    costs: list[Estimate]
    chosen: int | None
    overloaded: list[float]
    ticks: list[str]
    across: str
    up: str

    @classmethod
    def of(cls, view: TuneView) -> "Drawing":
        tuned, option = view.tuned, view.option
        across, size = option.title, 1.0
        if option.meaning in ("age", "calendar"):
            unit = view.overview.time_unit(float(tuned.curve[len(tuned.curve) // 2].value))
            # Days of running would be taken for days of the calendar.
            is_running = option.meaning == "age"
            name, size = ("h", unit.length / 24) if is_running and unit.name == "days" else unit
            across = f"PM interval ({name}{' of running' * is_running})"
        spots = [float(point.value) / size if tuned.is_numeric else place for place, point in enumerate(tuned.curve)]
        kept = [(spot, point) for spot, point in zip(spots, tuned.curve, strict=True) if not point.overloaded]
        return cls(
            places=[spot for spot, _ in kept],
            costs=[view.cost(point) for _, point in kept],
            chosen=next((place for place, (_, point) in enumerate(kept) if point.value == tuned.value), None),
            overloaded=[spot for spot, point in zip(spots, tuned.curve, strict=True) if point.overloaded],
            ticks=[] if tuned.is_numeric else [str(point.value) for point in tuned.curve],
            across=across,
            up=view.overview.heading("Cost"),
        )

    @property
    def means(self) -> list[float]:
        return [cost.mean for cost in self.costs]

    @property
    def halves(self) -> list[float]:
        return [0.0 if cost.high is None else cost.high - cost.mean for cost in self.costs]

    @property
    def has_wide_values(self) -> bool:
        every = [*self.places, *self.overloaded]
        return not self.ticks and max(every) > WIDE_VALUES * min(every) > 0

    @property
    def has_wide_costs(self) -> bool:
        return max(self.means, default=0.0) > WIDE_COSTS * min(self.means, default=0.0) > 0


def curve_plot(view: TuneView) -> Spec:
    drawing = Drawing.of(view)
    line = {"name": "Tried", "mode": "markers" if drawing.ticks else "lines+markers", "marker": {"color": BLUE}}
    whiskers = {"error_y": {"array": drawing.halves, "thickness": 1, "width": 0, "color": BLUE}}
    hover = {"hovertext": list(map(interval, drawing.costs)), "hoverinfo": "x+text"}
    traces: list[Spec] = [{"x": drawing.places, "y": drawing.means, **line, **whiskers, **hover}]
    if (at := drawing.chosen) is not None:
        star = {"mode": "markers", "marker": {"symbol": "star", "size": 16, "color": VERMILION}, "hoverinfo": "skip"}
        traces.append({"name": "Chosen", "x": [drawing.places[at]], "y": [drawing.means[at]], **star})
    if lost := drawing.overloaded:
        cross = {"mode": "markers", "marker": {"symbol": "x", "color": "black"}, "hoverinfo": "x"}
        traces.append(
            {"name": "Cannot keep up", "x": lost, "y": [max(drawing.means, default=1.0)] * len(lost), **cross}
        )
    xaxis = _axis(drawing.across, [*drawing.places, *drawing.overloaded] if drawing.has_wide_values else [])
    if drawing.ticks:
        xaxis |= {"tickvals": list(range(len(drawing.ticks))), "ticktext": list(map(plain, drawing.ticks))}
    yaxis = _axis(drawing.up, drawing.means if drawing.has_wide_costs else []) | {"visible": bool(drawing.costs)}
    return plot(traces, HEIGHT, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def _axis(title: str, wide_values: list[float]) -> Spec:
    """Logarithmic over `wide_values`, if there are any. Plotly's own ticks between powers of ten are too small."""
    axis: Spec = {"title": {"text": plain(title, 60)}}
    if not wide_values:
        return axis
    powers = range(math.floor(math.log10(min(wide_values))), math.ceil(math.log10(max(wide_values))) + 1)
    ticks = [step * 10.0**power for power in powers for step in (1, 2, 5)]
    return axis | {"type": "log", "tickvals": ticks, "ticktext": list(map(roughly, ticks))}


def curve_figure(view: TuneView) -> "Figure":
    from shopworn.reports.style import styled

    return styled(_figure)(Drawing.of(view))


def _figure(drawing: Drawing) -> "Figure":
    from matplotlib.ticker import LogLocator

    from shopworn.reports.style import amounts, label, new_figure

    figure = new_figure(3.2)
    ax = figure.subplots()
    look: Spec = {"fmt": "o" if drawing.ticks else "o-", "color": BLUE, "ms": 3.5, "lw": 1}
    ax.errorbar(drawing.places, drawing.means, drawing.halves, label="Tuning draws, with 95 % intervals", **look)
    if (at := drawing.chosen) is not None:
        ax.plot([drawing.places[at]], [drawing.means[at]], "*", color=VERMILION, ms=13, label="Chosen")
    if lost := drawing.overloaded:
        ax.plot(lost, [0.97] * len(lost), "x", color="black", transform=ax.get_xaxis_transform(), label="Overloaded")
    ax.set(xlabel=label(drawing.across, 60), ylabel=label(drawing.up, 60))
    ax.set(xscale="log" if drawing.has_wide_values else "linear", yscale="log" if drawing.has_wide_costs else "linear")
    for axis, is_wide in ((ax.xaxis, drawing.has_wide_values), (ax.yaxis, drawing.has_wide_costs)):
        if is_wide:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        amounts(axis)
    if drawing.ticks:
        ax.set_xticks(range(len(drawing.ticks)), list(map(label, drawing.ticks)))
    ax.minorticks_off()
    ax.grid()
    figure.legend(loc="outside upper center", ncols=3)
    return figure
