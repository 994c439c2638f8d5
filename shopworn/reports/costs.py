"""Figures of what policies cost."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from shopworn.reports import crossed, style
from shopworn.reports.style import amounts, label, new_figure, styled
from shopworn.reports.tables import OPTIONAL_PARTS, PARTS, Data, against_best, ranked, used
from sim.accounting.metrics import TOTAL_COST

PART_COLOURS = dict(
    zip(PARTS, (style.VERMILION, style.SKY, style.ORANGE, style.BLUE, style.GREEN, style.PURPLE), strict=True)
)
PART_HATCHES = dict(zip(PARTS, ("", "", "///", "", "...", "xx"), strict=True))


def rows_figure(names: Sequence[str], row_height: float = 0.32) -> tuple[Figure, Axes]:
    """A figure with a row for each name, the first on top."""
    figure = new_figure(1.0 + row_height * len(names))
    ax = figure.subplots()
    ax.set_yticks(range(len(names)), [label(name, 36) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x")
    amounts(ax.xaxis)
    return figure, ax


def means_and_limits(estimates: Sequence[Mapping[str, Any]]) -> list[list[float]]:
    """Means, lows and highs. An estimate with no interval has its mean for both limits."""
    return [[e["mean"] if e[key] is None else e[key] for e in estimates] for key in ("mean", "low", "high")]


def whiskers(ax: Axes, estimates: Sequence[Mapping[str, Any]], color: str = "black") -> None:
    """An interval on each row."""
    for row, estimate in enumerate(estimates):
        if estimate["low"] is not None and estimate["high"] is not None:
            ax.plot([estimate["low"], estimate["high"]], [row, row], "|-", color=color, lw=1.1)


@styled
def cost_parts(data: Data, optional: Collection[str] = ()) -> Figure:
    """The `optional` parts are left out too where they are 0."""
    policies = [policy for _, policy in ranked(data)]
    figure, ax = rows_figure(data["ranking"])
    rows, left = range(len(policies)), np.zeros(len(policies))
    for metric, title in used(data, PARTS, {*OPTIONAL_PARTS, *optional}).items():
        widths = [policy["metrics"][metric]["mean"] for policy in policies]
        look: Any = {"color": PART_COLOURS[metric], "hatch": PART_HATCHES[metric], "edgecolor": "white", "lw": 0.5}
        ax.barh(rows, widths, 0.66, left, label=title, **look)
        left += widths
    whiskers(ax, [policy["metrics"]["total_cost"] for policy in policies])
    if all(policy["planned"] for policy in policies):
        planned = [policy["planned"]["total_cost"] for policy in policies]
        ax.plot(planned, rows, "D", mfc="white", mec="black", ms=5.5, label="Planned total")
    ax.set_xlabel("Mean cost")
    figure.legend(loc="outside upper center", ncols=6)
    return figure


@styled
def by_schedule(data: Data) -> Figure:
    costs, schedules = crossed.costs(data), data["split"]["columns"]
    figure, ax = rows_figure(list(costs), 0.4)
    looks: Any = ({"color": style.ORANGE, "hatch": "///"}, {"color": style.SKY})
    for schedule, look, offset in zip(schedules, looks, (-0.19, 0.19), strict=True):
        own = {row + offset: each[schedule] for row, each in enumerate(costs.values()) if schedule in each}
        means, lows, highs = np.array(means_and_limits(list(own.values())))
        title = f"On the {label(schedule)} schedule"
        ax.barh(list(own), means, 0.38, xerr=[means - lows, highs - means], label=title, ec="white", lw=0.5, **look)
    ax.set_xlabel("Mean cost")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


@styled
def differences(data: Data) -> Figure:
    pairs = list(against_best(data).values())
    figure, ax = rows_figure([pair["second"] for pair in pairs], 0.28)
    whiskers(ax, pairs, color=style.BLUE)
    for row, pair in enumerate(pairs):
        ax.plot(pair["mean"], row, "o", mec=style.BLUE, mfc=style.BLUE if pair["different"] else "white", ms=5)
    ax.axvline(0, color="black", lw=0.8)
    ax.set_xlabel(f"Cost above {label(data['best'], 40)}")
    return figure


@styled
def distributions(data: Data, rows: Mapping[str, np.ndarray]) -> Figure:
    costs = [rows[name][TOTAL_COST] for name in data["ranking"]]
    figure, ax = rows_figure(data["ranking"], 0.45 if len(costs) > 1 else 1.6)
    edges = np.linspace(0, 1.02 * max(np.quantile(values, 0.98) for values in costs) or 1, 81)
    for row, values in enumerate(costs):
        counts = np.histogram(values, edges)[0]
        heights = 0.85 * counts / max(1, counts.max())
        ax.stairs(row + 0.4 - heights, edges, baseline=row + 0.4, fill=True, color=style.SKY)
        ax.plot(edges[[0, -1]], [row + 0.4] * 2, color=style.GREY, lw=0.5)
    for level, marker, name in ((0.5, "o", "Median"), (0.95, "^", "P95")):
        points = [np.quantile(values, level, method="inverted_cdf") for values in costs]
        ax.plot(points, np.arange(len(costs)) + 0.4, marker, color="black", ms=4.5, label=name)
    ax.plot(
        [values.mean() for values in costs],
        np.arange(len(costs)) + 0.4,
        "D",
        color=style.VERMILION,
        ms=4.5,
        label="Mean",
    )
    ax.set(xlabel="Total cost of one run", xlim=edges[[0, -1]])
    figure.legend(loc="outside upper center", ncols=3)
    return figure


@styled
def plan_spread(data: Data) -> Figure:
    figure, ax = rows_figure(data["ranking"])
    means = np.array([policy["plan_means"] for _, policy in ranked(data)])
    ax.plot(means, range(len(means)), "o-", color=style.BLUE, ms=3.5, lw=0.4, alpha=0.6)
    ax.set_xlabel("Mean cost on each stage-I plan")
    return figure
