"""The one picture of a report's first screen."""

import math
from collections.abc import Iterator, Sequence

from shopworn import text
from shopworn.commands.fit import words
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.history import Array
from shopworn.commands.fit.lines import Drawing, Line
from shopworn.reports import plots
from shopworn.reports.bar_chart import Bar
from shopworn.stats.estimates import Estimate

MOST_BARS, MOST_TICKS, HEIGHT = 10, 6, 400


def burden_bars(groups: Sequence[Group], currency: str | None) -> tuple[list[Bar], str]:
    """The groups that failed most dearly or most often, and the caption."""
    costed = any(map(words.burden, groups))
    bars = []
    for group in words.by_burden(groups)[:MOST_BARS]:
        failures, amount = text.counted(group.failures, "failure"), words.burden(group) if costed else group.failures
        figure = f"{text.roughly(amount, 3)} {currency or ''}".strip() if costed else failures
        label = group.name + f", {failures}" * costed + ", wears out" * (group.course == "rises")
        bars.append(Bar(label, figure, Estimate(amount, None, None), marked=group.course == "rises"))
    what = "What repairs cost in the log" if costed else "Failures in the log"
    return bars, f"{what}, the most first. Those with a dark bar are shown to wear out."


def as_plot(drawing: Drawing, unit: str | None) -> plots.Spec:
    xaxis: plots.Spec = {"title": {"text": "Age" + (f" ({plots.plain(unit)})" if unit else "")}}
    yaxis: plots.Spec = {"title": {"text": drawing.y_title}, "range": [0, drawing.top]}
    if drawing.ticks:
        ages = _round_ages(*drawing.lines[-1].x[[0, -1]])
        xaxis |= {"type": "log", "tickvals": ages, "ticktext": [text.roughly(age) for age in ages]}
        ticks = {"tickvals": list(drawing.ticks), "ticktext": list(drawing.ticks.values())}
        yaxis = {"title": yaxis["title"], "type": "log", **ticks}
    bands_first = sorted(drawing.lines, key=lambda line: line.style != "band")
    return plots.plot([trace for line in bands_first for trace in _traces(line)], HEIGHT, xaxis=xaxis, yaxis=yaxis)


def _round_ages(first: float, last: float) -> list[float]:
    """Ticks for a logarithmic axis, no more than fit on a phone."""
    decades = range(math.floor(math.log10(first)), math.ceil(math.log10(last)) + 1)
    choices = (
        [digit * 10.0**decade for decade in decades for digit in digits]
        for digits in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1,))
    )
    within = [[age for age in ages if first <= age <= last] for ages in choices]
    return next((ages for ages in within if len(ages) <= MOST_TICKS), within[-1][:: len(within[-1]) // MOST_TICKS + 1])


def _traces(line: Line) -> Iterator[plots.Spec]:
    stroke = {"color": line.colour, "dash": "dash" if line.style == "dashed" else "solid"}
    stroke["shape"] = "hv" if line.style in ("steps", "band") else "linear"
    trace = {"x": _listed(line.x), "y": _listed(line.y), "name": line.name, "mode": "lines", "line": stroke}
    if line.upper is not None:
        yield trace | {"showlegend": False, "hoverinfo": "skip"}
        yield trace | {"y": _listed(line.upper), "fill": "tonexty", "fillcolor": line.colour, "hoverinfo": "skip"}
    else:
        yield trace | ({"mode": "markers", "hoverinfo": "x"} if line.style == "points" else {"hoverinfo": "skip"})


def _listed(values: Array) -> list[float | None]:
    return [float(f"{value:.5g}") if math.isfinite(value) else None for value in values]
