"""The figures of the stress report."""

import colorsys
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from shopworn.commands.stress.cells import Cell
from shopworn.commands.stress.shown import title
from shopworn.commands.stress.words import cost, period, swings
from shopworn.reports import style
from shopworn.reports.costs import means_and_limits, rows_figure
from shopworn.reports.style import amounts, label, new_figure, series_look, styled
from shopworn.reports.tables import Data
from shopworn.text import number

Place = tuple[int, int]  # on a map


@styled
def tornado(data: Data) -> Figure:
    ends, best = swings(data), data["best"]
    lost = {limit["factor"] for limit in data["stress"].get("limits", ())}
    figure, ax = rows_figure([name + " (can overload)" * (name in lost) for name in ends], 0.27)
    base = data["policies"][best]["metrics"]["total_cost"]["mean"]
    for row, (name, cells) in enumerate(ends.items()):
        for cell, colour, side in zip(cells, (style.BLUE, style.VERMILION), (-1, 1), strict=True):
            if abs(gap := cost(cell, best) - base) > 1e-9 * base:
                ax.barh(row, gap, 0.62, base, color=colour)
                text = _value(data, name, cell["values"][name])
                look: Any = {"ha": "left" if side > 0 else "right", "va": "center", "size": 8}
                ax.annotate(text, (base + gap, row), (3 * side, 0), textcoords="offset points", **look)
    ax.axvline(base, color="black", lw=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.1)
    ax.set_xlabel(f"Mean cost of {label(best, 40)}{label(period(data), 60)}")
    return figure


@styled
def curves(data: Data, key: str = "total_cost") -> Figure:
    """A panel for each factor alone. `key` is the figure of each policy that is drawn."""
    stress = data["stress"]
    sweeps = {
        name: [c for c in cells if key in c["policies"][data["best"]]] for name, cells in stress["sweeps"].items()
    }
    columns = min(3, len(sweeps))
    rows = -(-len(sweeps) // columns)
    figure = new_figure(0.9 + rows * (2.1 if rows > 1 else 3))
    for place, (name, cells) in enumerate(sweeps.items(), 1):
        ax, factor = figure.add_subplot(rows, columns, place), stress["factors"][name]
        values = [cell["values"][name] for cell in cells]
        for index, policy in enumerate(data["ranking"]):
            means, lows, highs = np.array(means_and_limits([cell["policies"][policy][key] for cell in cells]), float)
            look = series_look(index, ms=3.5, lw=1.1, label=label(title(data, policy), 36))
            look["ls"] *= factor["continuous"]
            if factor["continuous"]:
                places = values
                ax.fill_between(values, lows, highs, color=look["color"], alpha=0.22, lw=0)
                ax.plot(values, means, **look)
            else:
                places = [place + 0.5 * (index / len(data["ranking"]) - 0.45) for place in range(len(values))]
                ax.vlines(places, lows, highs, color=look["color"], lw=1)
                ax.plot(places, means, **look)
                ax.set_xticks(range(len(values)), [label(str(value), 12) for value in values])
            if lost := [
                at for at, cell in zip(places, cells, strict=True) if cell["policies"][policy].get("overloaded")
            ]:
                heights = [0.98 - 0.035 * index] * len(lost)
                ax.plot(lost, heights, "x", color=look["color"], ms=4, transform=ax.get_xaxis_transform())
        if "long_run" in data:
            _leave_out_the_dearest(ax, cells, key)
        if factor["continuous"]:
            ax.axvline(factor["base"], color=style.GREY, lw=0.7, ls=":")
        ax.set_title(label(name) + " (times the assumed)" * factor["multiplier"], size=9)
        ax.grid(axis="y")
        amounts(ax.yaxis)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    what = "Mean cost" if key == "total_cost" else "Price of the wrong belief"
    figure.supylabel(what + label(period(data), 60), size=9)
    return figure


def _leave_out_the_dearest(ax: Axes, cells: Sequence[Cell], key: str) -> None:
    """So that a policy close to overload does not flatten the rest."""
    least = [cost(cell, cell["best"]) for cell in cells if cell["best"]]
    if key == "total_cost" and least and ax.get_ylim()[1] > 3 * max(least) > 0:
        ax.set_ylim(0, 3 * max(least))


@styled
def winners(data: Data, leaders: Sequence[Data]) -> Figure:
    """The `leaders` of each cell over two factors. A policy has one colour on all the maps of a report."""
    stress, (across, up), names = data["stress"], data["stress"]["map"], data["ranking"]
    (xs, ys), places = _axes(data), _places(data)

    def mapped(contest: Sequence[Data]) -> dict[Place, list[int]]:
        found = {place: (contest[i]["best"], *contest[i]["tied"]) for place, i in places.items()}
        return {place: [names.index(name) for name in own if name is not None] for place, own in found.items()}

    best = mapped(leaders)
    colours = map_colours([mapped(contest["cells"]) for contest in (stress, *stress["on_one_schedule"])])
    figure = new_figure(1.3 + 0.42 * min(len(ys), 14))
    ax = figure.subplots()
    for (column, row), tied in best.items():
        for part, index in enumerate(tied):
            corner = column - 0.48 + 0.96 * part / len(tied), row - 0.47
            ax.add_patch(Rectangle(corner, 0.96 / len(tied), 0.94, color=colours[index], alpha=0.6, lw=0))
        if not tied:
            ax.text(column, row, "overloaded" if len(xs) <= 10 else "×", ha="center", va="center", size=7.5)
        elif max(len(xs), len(ys)) <= 14:
            letters = "=".join(_letter(index) for index in tied) + "\n" if len(names) > 1 else ""
            least = cost(stress["cells"][places[column, row]], names[tied[0]])
            ax.text(column, row, letters + number(least), ha="center", va="center", size=7.5)
    ax.set_xticks(range(len(xs)), [_value(data, across, x) for x in xs])
    ax.set_yticks(range(len(ys)), [_value(data, up, y) for y in ys])
    ax.set(xlim=(-0.5, len(xs) - 0.5), ylim=(-0.5, len(ys) - 0.5), xlabel=label(across), ylabel=label(up))
    keys = [
        Patch(color=colours[i], alpha=0.6, lw=0, label=f"{_letter(i)}: {label(title(data, names[i]), 36)}")
        for i in sorted(set().union(*best.values()))
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=3)
    return figure


def map_colours(maps: Sequence[Mapping[Place, Sequence[int]]]) -> dict[int, str]:
    """A colour of its own for each policy. Colours are swapped while that sets the most alike neighbours apart."""
    policies = sorted({policy for best in maps for tied in best.values() for policy in tied})
    touching = {
        (policies.index(a), policies.index(b))
        for best in maps
        for (x, y), tied in best.items()
        for place in ((x, y), (x + 1, y), (x, y + 1))
        for a, b in itertools.product(tied, best.get(place, ()))
        if a != b
    }
    colours = [to_rgb(colour) for colour in style.PALETTE[:-1]]  # Black would hide the text.
    more = len(policies) - len(colours)
    colours += [colorsys.hsv_to_rgb((0.75 + hue / more) % 1, 0.6, 0.5) for hue in range(more)]

    def gaps() -> list[float]:
        return sorted(math.dist(colours[a], colours[b]) for a, b in touching)

    for a, b in 2 * list(itertools.combinations(range(len(colours)), 2)):
        before = gaps()
        colours[a], colours[b] = colours[b], colours[a]
        if gaps() <= before:
            colours[a], colours[b] = colours[b], colours[a]
    return {policy: to_hex(colour).upper() for policy, colour in zip(policies, colours, strict=False)}


def _axes(data: Data) -> list[list[Any]]:
    factors = (data["stress"]["factors"][name] for name in data["stress"]["map"])
    return [sorted(factor["values"]) if factor["continuous"] else factor["values"] for factor in factors]


def _places(data: Data) -> dict[Place, int]:
    """The index of the cell at each place of the map. Any other factor is at its base, or else at its first value."""
    (xs, ys), others, places = _axes(data), held(data).items(), {}
    for index, cell in enumerate(data["stress"]["cells"]):
        x, y = (cell["values"][name] for name in data["stress"]["map"])
        if others <= cell["values"].items() and x in xs and y in ys:
            places[xs.index(x), ys.index(y)] = index
    return places


def held(data: Data) -> dict[str, Any]:
    """The values of the factors that the map does not show."""
    stress = data["stress"]
    present = {name: {cell["values"][name] for cell in stress["cells"]} for name in stress["factors"]}
    others = {name: factor for name, factor in stress["factors"].items() if name not in stress["map"]}
    return {name: f["base"] if f["base"] in present[name] else f["values"][0] for name, f in others.items()}


def _letter(index: int) -> str:
    return chr(ord("A") + index % 26)


def _value(data: Data, name: str, value: Any) -> str:
    return "× " * data["stress"]["factors"][name]["multiplier"] + label(str(value), 14)
