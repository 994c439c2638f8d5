"""A comparison's figures in Matplotlib."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shopworn.reports import metrics, style
from shopworn.reports.bar_chart import PART_COLOURS
from shopworn.reports.comparison.charts import WIDEST, scale_end
from shopworn.reports.comparison.overview import Overview, Row
from shopworn.reports.comparison.tables import marked
from shopworn.reports.figures import means_and_limits, rows_figure, whiskers
from shopworn.reports.style import amounts, label, new_figure, series_look, styled
from shopworn.summaries.long_run import Series
from shopworn.summaries.tuning import IntervalCurve
from shopworn.text import interval, number

HATCHES = ("", "///", "", "xx", "...")  # so that parts can be told in print too
MOST_LINES, MOST_POINTS = 4, 60
# A range of values whose ends are further apart than this factor gets a logarithmic axis.
WIDEST_LINEAR = 8


@styled
def cost_parts(view: Overview) -> Figure:
    """Of the policies that keep up."""
    rows = view.keeping_up
    figure, ax = rows_figure([marked(row) for row in rows])
    left, totals = np.zeros(len(rows)), [view.amount(row.figures.cost) for row in rows]
    for metric in view.occurring(list(metrics.PARTS)):
        place, widths = (
            list(metrics.PARTS).index(metric),
            [view.amount(row.figures.metrics[metric]).mean for row in rows],
        )
        look: Any = {"color": PART_COLOURS[place], "hatch": HATCHES[place % len(HATCHES)], "edgecolor": "white"}
        ax.barh(range(len(rows)), widths, 0.66, left, label=metrics.PARTS[metric], lw=0.5, **look)
        left += widths
    whiskers(ax, totals)
    if not view.record.long_run:
        planned = [row.figures.planned["total_cost"] for row in rows]
        ax.plot(planned, range(len(rows)), "D", mfc="white", mec="black", ms=5.5, label="Planned total")
    if end := scale_end(view):
        ax.set_xlim(0, end)
        for place, total in enumerate(totals):
            if total.mean > end:
                box = {"fc": "white", "ec": "none", "pad": 1.5}
                ax.text(0.995 * end, place, f"{interval(total)} →", ha="right", va="center", bbox=box)
    ax.set_xlabel(label(view.heading("Mean cost"), 60))
    if ax.get_legend_handles_labels()[0]:
        figure.legend(loc="outside upper center", ncols=6)
    return figure


@styled
def by_schedule(view: Overview) -> Figure:
    cells = [own for row in view.rows for own in row.members if own.schedule]
    names = list(dict.fromkeys(cell.name for cell in cells))
    figure, ax = rows_figure(names, 0.4)
    looks: Any = ({"color": style.ORANGE, "hatch": "///"}, {"color": style.SKY})
    assert view.record.split is not None
    for schedule, look, offset in zip(view.record.split.columns, looks, (-0.19, 0.19), strict=True):
        own = {names.index(cell.name) + offset: cell.figures.cost for cell in cells if cell.schedule == schedule}
        means, lows, highs = np.array(means_and_limits(list(own.values())))
        title = f"On the {label(schedule)} schedule"
        ax.barh(list(own), means, 0.38, xerr=[means - lows, highs - means], label=title, ec="white", lw=0.5, **look)
    ax.set_xlabel(label(view.heading("Mean cost"), 60))
    figure.legend(loc="outside upper center", ncols=2)
    return figure


@styled
def over_time(view: Overview) -> Figure:
    """The overloaded have a panel of their own, with no cost: that of the orders which never end would be missing."""
    rows, run, figure = drawn(view), view.record.run, new_figure(5.2)
    kept, lost = ([row for row in rows if row.keeps_up == wanted] for wanted in (True, False))
    unit = view.time_unit(run.horizon)
    # Each panel's policies, series, factor and title.
    panels = {
        "c": (kept, "cost_rate", view.wording.year, label(view.heading("Cost"), 60)),
        "w": (kept, "work_in_progress", 1.0, "Jobs in the shop"),
        "o": (lost, "work_in_progress", 1.0, "Jobs in the shop, overloaded"),
    }
    for key, ax in figure.subplot_mosaic("cco;wwo" if kept and lost else "c;w" if kept else "o", sharex=True).items():
        group, series, factor, title = panels[key]
        for row in group:
            look = series_look(rows.index(row), marker="", lw=1.3, label=label(row.title, 56) if key != "w" else "_")
            _series(ax, view, row.figures.series[series], factor, row is group[0], **look)
        if run.warm_up:
            legend = "Warm-up, not counted" if ax is figure.axes[-1] else "_"
            ax.axvspan(0, run.warm_up / unit.length, color=style.LIGHT_GREY, alpha=0.6, zorder=0, label=legend)
        ax.set(title=title, xlim=(0, run.horizon / unit.length), ylim=(0, 1.1 * ax.get_ylim()[1]))
        ax.set_xlabel(f"Time ({label(unit.name)})" * (key != "c"))
        ax.grid()
        amounts(ax.xaxis)
        amounts(ax.yaxis)
    if rows:
        figure.legend(loc="outside upper center", ncols=2)
    return figure


def drawn(view: Overview) -> list[Row]:
    """The best, the baseline, running to failure, and then the next in rank, as far as they have run."""
    no_pms = view.record.run.savings.run_to_failure
    wanted = [view.rows[0], view.baseline, view.row(no_pms.against) if no_pms else None, *view.rows]
    places = dict.fromkeys(view.rows.index(row) for row in wanted if row and row.figures.series["cost_rate"].mean)
    return [view.rows[place] for place in sorted(list(places)[:MOST_LINES])]


def averaged(values: list[float], period: float, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each whole `step` from time 0, and the mean over it of `values`, each of which lasts a `period`."""
    step = max(step, period)
    ends, sums = period * np.arange(len(values) + 1), period * np.cumsum([0.0, *values])
    edges = step * np.arange(int(ends[-1] / step + 1e-9) + 1)
    return edges[1:] - step / 2, np.diff(np.interp(edges, ends, sums)) / step


@styled
def against_interval(view: Overview) -> Figure:
    curve, figure = view.record.run.interval_curve, new_figure(3.4)
    assert curve is not None
    ax = figure.subplots()
    _curve(ax, view, curve)
    if (winner := view.winner) and winner.figures.kind != "dispatch":
        (mean,), (low,), (high,) = means_and_limits([view.amount(winner.figures.cost)])
        ax.axhline(mean, color=style.GREEN, ls="--", lw=1, label=label(winner.title, 40))
        ax.axhspan(low, high, color=style.GREEN, alpha=0.12, lw=0)
    as_multiple = "PM interval, as a multiple of each machine's own optimum"
    ax.set_xlabel(as_multiple if curve.parameter == "factor" else f"PM interval ({label(view.scenario.time_unit)})")
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def _series(ax: Axes, view: Overview, series: Series, factor: float, band: bool, **look: Any) -> None:
    run = view.record.run
    # Whole weeks or days, so that nights and weekends do not show as swings.
    step = run.per.length * math.ceil(run.horizon / MOST_POINTS / run.per.length)
    times, means = averaged(series.mean, run.period, step)
    times = times / view.time_unit(run.horizon).length
    ax.plot(times, factor * means, **look)
    if band and series.low is not None and series.high is not None:
        low, high = (factor * averaged(side, run.period, step)[1] for side in (series.low, series.high))
        ax.fill_between(times, low, high, color=look["color"], alpha=0.12, lw=0)


def _curve(ax: Axes, view: Overview, curve: IntervalCurve) -> None:
    kept = {float(point.value): point.cost.scaled(view.wording.year) for point in curve.curve if not point.overloaded}
    places, (means, lows, highs) = list(kept), means_and_limits(list(kept.values()))
    ax.vlines(places, lows, highs, color=style.BLUE, lw=1)
    ax.plot(places, means, "o-", color=style.BLUE, ms=3.5, lw=1, label="PMs by running time, with 95 % intervals")
    if curve.best is not None and curve.best in kept:
        ax.plot(
            curve.best, kept[curve.best].mean, "*", color=style.VERMILION, ms=13, label=f"Best: {number(curve.best)}"
        )
    if lost := [float(point.value) for point in curve.curve if point.overloaded]:
        ax.plot(lost, [0.97] * len(lost), "x", color="black", transform=ax.get_xaxis_transform(), label="Overloaded")
    if max(values := [*places, *lost]) > WIDEST_LINEAR * min(values) > 0:
        ax.set_xscale("log", base=2)
    ax.set_ylim(0, WIDEST * min(means) if means and max(means) > WIDEST * min(means) > 0 else None)
    ax.set_ylabel(label(view.heading("Cost"), 40))
    ax.grid()
    amounts(ax.xaxis)
    amounts(ax.yaxis)
