"""The figures of the risk report."""

import numpy as np

from scenarios.shop import Scenario
from shopworn.commands.validate.words import riskiest
from shopworn.reports.palette import BLUE, ORANGE, SKY, VERMILION
from shopworn.reports.plots import Spec, over_time, plot, rows_plot
from shopworn.reports.tables import Data
from shopworn.text import interval, number
from sim.accounting.metrics import TOTAL_COST
from sim.arrays.shop import Array

MOST_JOBS, MOST_MACHINES, BINS = 25, 15, 80


def completions(data: Data, scenario: Scenario) -> Spec:
    jobs = riskiest(data, MOST_JOBS)
    rows = list(range(len(jobs)))
    planned, p50, p80, p95, due = ([job[k] for job in jobs.values()] for k in ("planned", "p50", "p80", "p95", "due"))
    due = [time if time is not None and abs(time) < 2 * max(p95) else None for time in due]

    def band(name: str, ends: list[float], colour: str, width: float) -> Spec:
        lengths = [end - start for start, end in zip(p50, ends, strict=True)]
        bars = {"type": "bar", "orientation": "h", "width": width, "marker": {"color": colour}}
        return bars | {"name": name, "base": p50, "x": lengths}

    diamond = {"symbol": "diamond", "size": 8, "color": "white", "line": {"color": "black", "width": 1}}
    stroke = {"symbol": "line-ns", "size": 13, "line": {"color": VERMILION, "width": 2.5}}
    traces = [
        band("P50 to P95", p95, SKY, 0.2),
        band("P50 to P80", p80, BLUE, 0.45),
        {"name": "Planned end", "x": planned, "mode": "markers", "marker": diamond},
        {"name": "Due", "x": due, "mode": "markers", "marker": stroke},
    ]
    times = [*planned, *p50, *p95, *(time for time in due if time is not None)]
    spec = rows_plot([trace | {"y": rows, "hoverinfo": "skip"} for trace in traces], list(jobs))
    return over_time(spec, scenario, {"xaxis": (min(times), max(times))})


def machine_savings(data: Data) -> Spec:
    machines = dict(list(data["risk"]["attribution"]["machines"].items())[:MOST_MACHINES])
    savings = [machine["saving"] for machine in machines.values()]
    halves = [0.0 if saving["high"] is None else saving["high"] - saving["mean"] for saving in savings]
    bars = {"type": "bar", "orientation": "h", "marker": {"color": ORANGE}, "showlegend": False, "hoverinfo": "text"}
    values = {"x": [saving["mean"] for saving in savings], "hovertext": list(map(interval, savings))}
    whiskers = {"error_x": {"array": halves, "thickness": 1.2, "color": "black"}}
    return rows_plot([bars | values | whiskers], list(machines), "Tardiness cost saved if the machine never failed")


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
