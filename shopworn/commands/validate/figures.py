"""The figures of the risk report."""

from collections.abc import Sequence

import numpy as np

from scenarios.shop import Scenario
from shopworn.answers.wording import Wording
from shopworn.commands.validate.lateness import riskiest
from shopworn.commands.validate.summary import JobFigures, ValidationSummary
from shopworn.reports.bar_chart import Bar
from shopworn.reports.palette import BLUE, SKY, VERMILION
from shopworn.reports.plots import Spec, over_time, plot, rows_plot
from shopworn.stats.estimates import Estimate
from shopworn.text import interval, number, rounded
from sim.accounting.metrics import TOTAL_COST
from sim.arrays.shop import Array

FIRST_SCREEN_JOBS, MOST_JOBS, MOST_BLAMED, BINS = 8, 25, 10, 80


def chances_late(summary: ValidationSummary, scenario: Scenario) -> list[Bar]:
    """The dearest jobs that have a due date, each with its chance in the improved plan too."""
    risk, wording = summary.risk, Wording.of(scenario)
    improved, bars = risk.improved.jobs if risk.improved else {}, list[Bar]()
    for id, job in riskiest(risk.jobs).items():
        if job.due is not None and len(bars) < FIRST_SCREEN_JOBS:
            label = f"{id}, due {wording.moment(job.due)}"
            label += f"; improved plan: {rounded(_late(improved[id]), share=True)} late" if improved else ""
            bars.append(Bar(label, f"{rounded(_late(job), share=True)} late", _late(job), marked=not bars))
    return bars


def _late(job: JobFigures) -> Estimate:
    mean, low, high = job.on_time
    return Estimate(1 - mean, None if high is None else 1 - high, None if low is None else 1 - low)


def completions(summary: ValidationSummary, scenario: Scenario, most: int = MOST_JOBS) -> Spec:
    jobs = riskiest(summary.risk.jobs, most)
    rows = list(range(len(jobs)))
    planned, p50, p80, p95, due = zip(*((j.planned, j.p50, j.p80, j.p95, j.due) for j in jobs.values()), strict=True)
    in_sight = [time if time is not None and abs(time) < 2 * max(p95) else None for time in due]

    def band(name: str, ends: Sequence[float], colour: str, width: float) -> Spec:
        lengths = [end - start for start, end in zip(p50, ends, strict=True)]
        bars = {"type": "bar", "orientation": "h", "width": width, "marker": {"color": colour}}
        return bars | {"name": name, "base": p50, "x": lengths}

    diamond = {"symbol": "diamond", "size": 8, "color": "white", "line": {"color": "black", "width": 1}}
    stroke = {"symbol": "line-ns", "size": 13, "line": {"color": VERMILION, "width": 2.5}}
    traces = [
        band("P50 to P95", p95, SKY, 0.2),
        band("P50 to P80", p80, BLUE, 0.45),
        {"name": "Planned end", "x": planned, "mode": "markers", "marker": diamond},
        {"name": "Due", "x": in_sight, "mode": "markers", "marker": stroke},
    ]
    times = [*planned, *p50, *p95, *(time for time in in_sight if time is not None)]
    spec = rows_plot([trace | {"y": rows, "hoverinfo": "skip"} for trace in traces], list(jobs))
    return over_time(spec, scenario, {"xaxis": (min(times), max(times))})


def blame(summary: ValidationSummary) -> list[Bar]:
    """What would be saved if each machine never failed, or each of its components if it has any."""
    found, bars = summary.risk.attribution, list[Bar]()
    for id, machine in found.machines.items():
        parts = [(f"{id}: {part.component}", part.saving) for part in found.components if part.machine == id]
        bars += [Bar(name, interval(saving), saving) for name, saving in parts or [(id, machine.saving)]]
    return sorted(bars, key=lambda bar: -bar.value.mean)[:MOST_BLAMED]


def distribution(rows: Array) -> Spec:
    """Of the total cost, up to a little past the dearest 2 % of runs."""
    costs = rows[TOTAL_COST]
    counts, edges = np.histogram(costs, np.linspace(0, 1.02 * np.quantile(costs, 0.98) or 1, BINS + 1))
    shares = {"x": ((edges[:-1] + edges[1:]) / 2).tolist(), "y": (counts / len(costs)).tolist()}
    traces = [{"type": "bar", "marker": {"color": SKY}, "showlegend": False, **shares}]
    median, p95 = np.quantile(costs, (0.5, 0.95), method="inverted_cdf")
    marks = {"Median": (median, "circle"), "Mean": (costs.mean(), "diamond"), "P95": (p95, "triangle-up")}
    for name, (cost, symbol) in marks.items():
        marker = {"symbol": symbol, "size": 9, "color": VERMILION if name == "Mean" else "black"}
        point = {"x": [float(cost)], "y": [0], "hovertext": f"{name}: {number(cost)}", "hoverinfo": "text"}
        traces.append({"name": name, "mode": "markers", "marker": marker, "cliponaxis": False, **point})
    xaxis = {"title": {"text": "Total cost of one run"}, "range": [0, float(edges[-1])]}
    yaxis = {"title": {"text": "Share of runs"}, "tickformat": "~%", "hoverformat": ".1%", "rangemode": "nonnegative"}
    return plot(traces, 260, xaxis=xaxis, yaxis=yaxis, bargap=0)
