"""The map of the best policy over two factors."""

import colorsys
import itertools
import math
from collections.abc import Mapping, Sequence

from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from shopworn.commands.stress.summary import Leaders, StressFindings
from shopworn.commands.stress.view import StressView
from shopworn.reports import style
from shopworn.reports.style import label, new_figure, styled
from shopworn.summaries.tuning import Value
from shopworn.text import rounded

Spot = tuple[int, int]  # a column and a row

# A cell has room for its figures up to so many values of a factor, and for a long word up to so many.
ROOM_FOR_FIGURES, ROOM_FOR_WORDS = 14, 10


@styled
def winners(view: StressView, leaders: Sequence[Leaders]) -> Figure:
    """The `leaders` of each cell. A policy has one colour on all the maps of a report."""
    found, names = view.found, view.policies
    (xs, ys), spots = _axes(found), _spots(found)

    def mapped(contest: Sequence[Leaders]) -> dict[Spot, list[int]]:
        best = {spot: (contest[place].best, *view.tied(contest[place])) for spot, place in spots.items()}
        return {spot: [names.index(name) for name in own if name is not None] for spot, own in best.items()}

    best = mapped(leaders)
    colours = map_colours([mapped(found.cells), *(mapped(group.cells) for group in found.on_one_schedule)])
    figure = new_figure(1.6 + 0.42 * min(len(ys), ROOM_FOR_FIGURES))
    ax = figure.subplots()
    for (column, row), tied in best.items():
        for part, index in enumerate(tied):
            corner = column - 0.48 + 0.96 * part / len(tied), row - 0.47
            ax.add_patch(Rectangle(corner, 0.96 / len(tied), 0.94, color=colours[index], alpha=0.6, lw=0))
        if not tied:
            ax.text(column, row, "overloaded" if len(xs) <= ROOM_FOR_WORDS else "×", ha="center", va="center", size=8)
        elif max(len(xs), len(ys)) <= ROOM_FOR_FIGURES:
            letters = "=".join(map(_letter, tied)) + "\n" if len(names) > 1 else ""
            least = found.cells[spots[column, row]].policies[names[tied[0]]].total_cost
            ax.text(column, row, letters + rounded(view.overview.amount(least)), ha="center", va="center", size=8)
    for axis, name, values in zip((ax.xaxis, ax.yaxis), found.map, (xs, ys), strict=True):
        sign = "× " * found.factors[name].multiplier
        axis.set_ticks(range(len(values)), [sign + label(str(value), 14) for value in values])
        axis.set_label_text(label(view.factors[name].title, 48))
    ax.set(xlim=(-0.5, len(xs) - 0.5), ylim=(-0.5, len(ys) - 0.5))
    keys = [
        Patch(color=colours[i], alpha=0.6, lw=0, label=f"{_letter(i)}: {label(view.title(names[i]), 48)}")
        for i in sorted(set().union(*best.values()))
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=2)
    return figure


def held(found: StressFindings) -> dict[str, Value]:
    """The values of the factors that the map does not show: the base, or else the first."""
    others = {name: factor for name, factor in found.factors.items() if name not in found.map}
    return {
        name: factor.base if any(cell.values[name] == factor.base for cell in found.cells) else factor.values[0]
        for name, factor in others.items()
    }


def map_colours(maps: Sequence[Mapping[Spot, Sequence[int]]]) -> dict[int, str]:
    """A colour of its own for each policy. Colours are swapped while that sets the most alike neighbours apart."""
    policies = sorted({policy for best in maps for tied in best.values() for policy in tied})
    touching = {
        (policies.index(a), policies.index(b))
        for best in maps
        for (x, y), tied in best.items()
        for spot in ((x, y), (x + 1, y), (x, y + 1))
        for a, b in itertools.product(tied, best.get(spot, ()))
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


def _axes(found: StressFindings) -> list[list[Value]]:
    factors = (found.factors[name] for name in found.map)
    return [sorted(factor.values) if factor.continuous else factor.values for factor in factors]


def _spots(found: StressFindings) -> dict[Spot, int]:
    """The place among the cells of the one at each spot of the map."""
    (xs, ys), others, spots = _axes(found), held(found).items(), {}
    for place, cell in enumerate(found.cells):
        x, y = (cell.values[name] for name in found.map)
        if others <= cell.values.items() and x in xs and y in ys:
            spots[xs.index(x), ys.index(y)] = place
    return spots


def _letter(index: int) -> str:
    return chr(ord("A") + index % 26)
