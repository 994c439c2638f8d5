"""The charts of a comparison's report. The page draws them, so they fit any width."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from scenarios.plan import Plan
from shopworn.reports import metrics
from shopworn.reports.bar_chart import Bar
from shopworn.reports.bars import Panel, plan_panel, run_panel
from shopworn.reports.comparison.overview import Overview, Row
from shopworn.reports.comparison.tables import marked
from shopworn.reports.palette import BLUE, PALETTE, SKY, VERMILION
from shopworn.reports.plots import Spec, plain, plot, rows_plot
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.planned import planned_totals
from sim.engines.simpy.floor import LogEntry

FIRST_SCREEN_ROWS = 8
# The scale ends at this many times the cheapest cost, or at the baseline's, so that one dear policy flattens no other.
WIDEST = 4.0
BINS, SHOWN_SHARE = 80, 0.98  # of a distribution
MOST_WORKLOADS = 6


class Schedule(NamedTuple):
    row: Row
    plan: Plan
    panels: list[Panel]


def costs(view: Overview) -> list[Bar]:
    """The leading policies, by the parts of their cost."""
    bars = []
    for row in view.leading(FIRST_SCREEN_ROWS):
        own = row.figures.metrics
        parts = {title: view.amount(own[name]).mean if name in own else 0.0 for name, title in metrics.PARTS.items()}
        figure = view.figure(row.figures, "total_cost") if row.keeps_up else "cannot keep up"
        if row is view.baseline and view.baseline_is_todays:
            figure += ", today"
        elif row is view.baseline and view.has_planners:
            figure += ", simple rule"
        bars.append(
            Bar(marked(row), figure, view.amount(row.figures.cost), parts if row.keeps_up else None, row is view.winner)
        )
    return bars


def scale_end(view: Overview) -> float | None:
    """Of `costs`. None if all bars fit."""
    means = [view.amount(row.figures.cost).mean for row in view.leading(FIRST_SCREEN_ROWS) if row.keeps_up]
    baseline = view.amount(view.baseline.figures.cost).mean if view.baseline and view.baseline.keeps_up else 0.0
    end = 1.2 * max((mean for mean in means if mean <= max(WIDEST * means[0], baseline)), default=0.0)
    return end if 0 < end < max(means, default=0.0) else None


def differences(view: Overview) -> list[Bar]:
    """What each policy costs above the cheapest."""
    return [
        Bar(marked(row), view.wording.money(view.amount(row.gap)), view.amount(row.gap), marked=not row.different)
        for row in view.rows
        if row.gap
    ]


def distributions(view: Overview, replications: Mapping[str, np.ndarray]) -> Spec:
    """Of the policies whose replications are kept. Each histogram has its own height."""
    kept = {row.title: replications[name][TOTAL_COST] for row, name in _kept(view)}
    edges = np.linspace(0, 1.02 * max(np.quantile(own, SHOWN_SHARE) for own in kept.values()) or 1, BINS + 1)
    traces: list[Spec] = []
    for place, values in enumerate(kept.values()):
        counts = np.histogram(values, edges)[0]
        heights = (-0.85 * counts / max(1, counts.max())).round(3).tolist()
        look = {"marker": {"color": SKY}, "hoverinfo": "skip", "showlegend": False}
        traces.append(
            {
                "type": "bar",
                "x0": edges[1] / 2,
                "dx": edges[1],
                "width": edges[1],
                "y": heights,
                "base": place + 0.4,
                **look,
            }
        )
    for title, symbol, colour, level in (("Median", "circle", "#000000", 0.5), ("P95", "triangle-up", VERMILION, 0.95)):
        points = [float(np.quantile(own, level, method="inverted_cdf")) for own in kept.values()]
        look = {"mode": "markers", "marker": {"symbol": symbol, "color": colour}, "hoverinfo": "x"}
        traces.append({"x": points, "y": [place + 0.35 for place in range(len(kept))], "name": title, **look})
    spec = rows_plot(traces, list(kept), view.heading("Cost of one run"))
    spec["layout"]["xaxis"]["range"] = [0, float(edges[-1])]
    return spec


def plan_spread(view: Overview) -> Spec:
    """A line for each stage-I plan, through the policies' mean costs on it."""
    look = {"mode": "lines+markers", "line": {"color": BLUE, "width": 0.5}, "showlegend": False, "hoverinfo": "x"}
    by_plan = zip(*(row.figures.plan_means for row in view.rows), strict=True)
    traces = [{"x": means, "y": list(range(len(means))), **look} for means in by_plan]
    return rows_plot(traces, [row.title for row in view.rows], view.heading("Mean cost"))


def workloads(view: Overview, schedules: Sequence[Schedule]) -> Spec:
    """Under the first policies that differ in it."""
    loads: dict[tuple[float, ...], str] = {}
    for row, plan, _ in schedules:
        loads.setdefault(tuple(round(own.workload, 6) for own in planned_totals(view.scenario, plan)[1]), row.title)
    traces = [
        {"y": own, "name": plain(title, 44), "mode": "markers", "marker": {"color": PALETTE[place], "symbol": place}}
        for place, (own, title) in enumerate(list(loads.items())[:MOST_WORKLOADS])
    ]
    names = [plain(machine.id, 14) for machine in view.scenario.machines]
    step = -(-len(names) // 30)
    xaxis = {"tickvals": list(range(0, len(names), step)), "ticktext": names[::step], "tickangle": "auto"}
    yaxis = {"rangemode": "tozero", "title": {"text": f"Workload ({plain(view.scenario.time_unit)})"}}
    return plot(traces, 380, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def schedules(
    view: Overview, plans: Mapping[str, Plan], logs: Mapping[str, Mapping[str, Sequence[LogEntry]]]
) -> list[Schedule]:
    """Each row's plan, from `plans` by file name. Where its runs are kept, a typical and a bad one follow it."""
    kept, found = {row.title: name for row, name in _kept(view)}, []
    for row in view.rows:
        if plan := plans.get(row.figures.plan_file or ""):
            runs = logs[kept[row.title]] if row.title in kept else {}
            panels = [run_panel(log, f"{kind.capitalize()} run") for kind, log in runs.items()]
            found.append(Schedule(row, plan, [plan_panel(view.scenario, plan), *panels]))
    return found


def _kept(view: Overview) -> list[tuple[Row, str]]:
    """The rows of the summary's own `policies`, each with one of those names."""
    names = {view.row(name).title: name for name in reversed(view.record.ranking)}
    return [(row, names[row.title]) for row in view.keeping_up if row.title in names]
