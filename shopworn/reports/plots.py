"""Figures that a page draws with Plotly, in templates/plots.js. They take no time to make, unlike Matplotlib's."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.errors import printable
from scenarios.shop import Scenario
from shopworn.reports.chart import shop_clock

Spec = dict[str, Any]


def plain(name: str, most: int = 36) -> str:
    """A user's name, fit for Plotly, which reads tags and entities in every text."""
    name = printable(name)
    return html.escape(name if len(name) <= most else f"{name[: most - 1]}…", quote=False)


def plot(traces: Sequence[Spec], height: int, **layout: Any) -> Spec:
    return {"traces": traces, "layout": {"height": height, **layout}}


def rows_plot(traces: Sequence[Spec], names: Sequence[str], title: str = "") -> Spec:
    """A row for each name, the first on top. The traces count the rows from 0."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [plain(name, 56) for name in names]}
    yaxis = ticks | {"range": [len(names) - 0.4, -0.6], "showgrid": False, "zeroline": False, "fixedrange": True}
    return plot(traces, 110 + 22 * len(names), yaxis=yaxis, xaxis={"title": {"text": title}})


def over_time(spec: Spec, scenario: Scenario, spans: Mapping[str, tuple[float, float]]) -> Spec:
    """`spec`, with the shop's time along the axes that `spans` names."""
    ranges = {}
    for axis, (low, high) in spans.items():
        margin = 0.03 * (high - low or 1.0)
        ranges[axis] = [low - margin, high + margin]
    return spec | {"spans": ranges, **shop_clock(scenario, max(high for _, high in ranges.values()))}
