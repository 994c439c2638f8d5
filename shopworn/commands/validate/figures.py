"""The figures of the risk report."""

from matplotlib.figure import Figure

from scenarios.shop import Scenario
from shopworn.commands.validate.words import riskiest
from shopworn.reports import style
from shopworn.reports.costs import rows_figure, whiskers
from shopworn.reports.style import styled
from shopworn.reports.tables import Data
from shopworn.reports.time_axis import time_axis

MOST_ROWS = 25


@styled
def completions(data: Data, scenario: Scenario) -> Figure:
    jobs = riskiest(data, MOST_ROWS)
    figure, ax = rows_figure(list(jobs), 0.26)
    rows = range(len(jobs))
    planned, p50, p80, p95 = ([job[key] for job in jobs.values()] for key in ("planned", "p50", "p80", "p95"))
    ax.hlines(rows, p50, p95, color=style.SKY, lw=3, label="P50 to P95")
    ax.hlines(rows, p50, p80, color=style.BLUE, lw=7, label="P50 to P80")
    ax.plot(planned, rows, "D", mfc="white", mec="black", ms=5, label="Planned end")
    due = [
        (job["due"], row)
        for row, job in enumerate(jobs.values())
        if job["due"] is not None and job["due"] < 2 * max(p95)
    ]
    ax.plot([time for time, _ in due], [row for _, row in due], "|", color=style.VERMILION, ms=15, mew=2, label="Due")
    ax.set_xlabel(time_axis([ax], scenario, "Completion"))
    figure.legend(loc="outside upper center", ncols=4)
    return figure


@styled
def machine_savings(data: Data) -> Figure:
    machines = dict(list(data["risk"]["attribution"]["machines"].items())[:15])
    figure, ax = rows_figure(list(machines), 0.2)
    savings = [machine["saving"] for machine in machines.values()]
    ax.barh(range(len(savings)), [saving["mean"] for saving in savings], 0.66, color=style.ORANGE)
    whiskers(ax, savings)
    ax.set_xlabel("Tardiness cost saved if the machine never failed")
    return figure
