"""Figures of a long run."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shopworn.reports import costs, style
from shopworn.reports.long_run.tables import UNCHARGED
from shopworn.reports.long_run.units import for_a_period, keeping_up, per, scaled, time_unit
from shopworn.reports.style import amounts, label, new_figure, series_look, styled
from shopworn.reports.tables import Data
from shopworn.text import interval, number

# An axis ends at this many times the cheapest cost, so that one dear policy does not flatten the rest.
WIDEST = 4.0
MOST_LINES, MOST_POINTS, MOST_MACHINES = 4, 60, 40


@styled
def cost_parts(data: Data) -> Figure:
    """Of the policies that keep up."""
    shown = for_a_period(data)
    figure = costs.cost_parts(shown, UNCHARGED)
    ax, totals = figure.axes[0], [policy["metrics"]["total_cost"] for policy in shown["policies"].values()]
    ax.set_xlabel(f"Mean cost for {label(per(data).name, 60)}")
    if (end := _axis_end([total["mean"] for total in totals])) is not None:
        ax.set_xlim(0, end)
        for row, total in enumerate(totals):
            if total["mean"] > end:
                box = {"fc": "white", "ec": "none", "pad": 1.5}
                ax.text(0.995 * end, row, f"{interval(total)} →", ha="right", va="center", bbox=box)
    return figure


@styled
def over_time(data: Data) -> Figure:
    """The overloaded have a panel of their own, with no cost: that of the orders which never end would be missing."""
    names, run, figure = drawn(data), data["long_run"], new_figure(5.2)
    lost = [name for name in names if data["policies"][name]["overloaded"]]
    kept, unit, period = [name for name in names if name not in lost], time_unit(data, run["horizon"]), per(data)
    # Each panel's policies, series, factor and title.
    panels = {
        "c": (kept, "cost_rate", period.length, f"Cost for {label(period.name, 40)}"),
        "w": (kept, "work_in_progress", 1.0, "Work in progress"),
        "o": (lost, "work_in_progress", 1.0, "Work in progress, overloaded"),
    }
    for key, ax in figure.subplot_mosaic("cco;wwo" if kept and lost else "c;w" if kept else "o", sharex=True).items():
        group, series, factor, title = panels[key]
        for name in group:
            legend = label(data["policies"][name]["label"], 40) if key != "w" else "_"
            look = series_look(names.index(name), marker="", lw=1.3, label=legend)
            _series(ax, data, name, series, factor, name == group[0], **look)
        if run["warm_up"]:
            legend = "Warm-up, not counted" if ax is figure.axes[-1] else "_"
            ax.axvspan(0, run["warm_up"] / unit.length, color=style.LIGHT_GREY, alpha=0.6, zorder=0, label=legend)
        ax.set(title=title, xlim=(0, run["horizon"] / unit.length), ylim=(0, 1.1 * ax.get_ylim()[1]))
        ax.set_xlabel(f"Time ({label(unit.name)})" * (key != "c"))
        ax.grid()
        amounts(ax.xaxis)
        amounts(ax.yaxis)
    if names:
        figure.legend(loc="outside upper center", ncols=3)
    return figure


def drawn(data: Data) -> list[str]:
    """The best, the rivals that the verdict sets against it, and then the next in rank, as far as they have run."""
    rivals = [saving["against"] for saving in data["long_run"]["savings"].values() if saving]
    wanted = dict.fromkeys([*data["ranking"][:1], *rivals, *data["ranking"]])
    chosen = [name for name in wanted if data["policies"][name]["series"]["cost_rate"]["mean"]][:MOST_LINES]
    return sorted(chosen, key=data["ranking"].index)


def averaged(values: list[float], period: float, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each whole `step` from time 0, and the mean over it of `values`, each of which lasts a `period`."""
    step = max(step, period)
    ends, sums = period * np.arange(len(values) + 1), period * np.cumsum([0.0, *values])
    edges = step * np.arange(int(ends[-1] / step + 1e-9) + 1)
    return edges[1:] - step / 2, np.diff(np.interp(edges, ends, sums)) / step


@styled
def against_interval(data: Data) -> Figure:
    found, figure = data["long_run"]["interval_curve"], new_figure(3.4)
    ax = figure.subplots()
    _curve(ax, data, found["curve"], found["best"])
    if data["best"] and data["policies"][data["best"]]["kind"] != "dispatch":
        best = data["policies"][data["best"]]
        (mean,), (low,), (high,) = costs.means_and_limits([scaled(best["metrics"]["cost_rate"], per(data).length)])
        ax.axhline(mean, color=style.GREEN, ls="--", lw=1, label=label(best["label"], 40))
        ax.axhspan(low, high, color=style.GREEN, alpha=0.12, lw=0)
    unit = label(data["scenario"]["time_unit"])
    factor = found["parameter"] == "factor"
    ax.set_xlabel("PM interval, as a multiple of each machine's own optimum" if factor else f"PM interval ({unit})")
    figure.legend(loc="outside upper center", ncols=4)
    return figure


@styled
def by_machine(data: Data, name: str) -> Figure:
    """Of many machines, the busiest."""
    machines = data["policies"][name]["machines"]
    busiest = set(sorted(machines, key=lambda id: -machines[id]["busy"]["mean"])[:MOST_MACHINES])
    ids = [id for id in machines if id in busiest]
    figure, ax = costs.rows_figure(ids, 0.22)
    for index, key in enumerate(("utilisation", "availability")):
        shares, look = [scaled(machines[id][key], 100) for id in ids], series_look(index, ls="")
        costs.whiskers(ax, shares, look["color"])
        ax.plot([share["mean"] for share in shares], range(len(ids)), ms=4, label=key.capitalize(), **look)
    ax.set(xlabel="Share of open time (%)", xlim=(0, 101))
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def opening(data: Data) -> Figure:
    """The cost by part; or, if no policy keeps up, the work that piles up."""
    return cost_parts(data) if keeping_up(data) else over_time(data)


def _series(ax: Axes, data: Data, name: str, key: str, factor: float, band: bool, **look: Any) -> None:
    run, series, period = data["long_run"], data["policies"][name]["series"][key], per(data).length
    # Whole cost periods, so that nights and weekends do not show as swings.
    step = period * math.ceil(run["horizon"] / MOST_POINTS / period)
    times, means = averaged(series["mean"], run["period"], step)
    times = times / time_unit(data, run["horizon"]).length
    ax.plot(times, factor * means, **look)
    if band and series["low"] is not None:
        low, high = (factor * averaged(series[side], run["period"], step)[1] for side in ("low", "high"))
        ax.fill_between(times, low, high, color=look["color"], alpha=0.12, lw=0)


def _curve(ax: Axes, data: Data, points: list[Data], best: float | None) -> None:
    kept = [scaled(point, per(data).length) for point in points if not point["overloaded"]]
    places, (means, lows, highs) = [point["value"] for point in kept], costs.means_and_limits(kept)
    ax.vlines(places, lows, highs, color=style.BLUE, lw=1)
    ax.plot(places, means, "o-", color=style.BLUE, ms=3.5, lw=1, label="PM by age, with 95 % intervals")
    if best is not None and best in places:
        ax.plot(best, means[places.index(best)], "*", color=style.VERMILION, ms=13, label=f"Best: {number(best)}")
    if lost := [point["value"] for point in points if point["overloaded"]]:
        ax.plot(lost, [0.97] * len(lost), "x", color="black", transform=ax.get_xaxis_transform(), label="Overloaded")
    values = [point["value"] for point in points]
    if max(values) > 8 * min(values) > 0:
        ax.set_xscale("log", base=2)
    ax.set_ylim(0, WIDEST * min(means) if means and max(means) > WIDEST * min(means) > 0 else None)
    ax.set_ylabel(f"Cost for {label(per(data).name, 40)}")
    ax.grid()
    amounts(ax.xaxis)
    amounts(ax.yaxis)


def _axis_end(means: list[float]) -> float | None:
    """None if all fit."""
    near = [mean for mean in means if mean <= WIDEST * min(means)]
    return 1.3 * max(near) if max(means) > 1.3 * max(near) > 0 else None
