"""A bar for each of a few figures, with its interval. The page draws it with no script, and at any width."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from scenarios.errors import printable
from shopworn.reports.palette import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, YELLOW
from shopworn.stats.estimates import Estimate

# The share of the chart's width for the bars, in per cent. On a phone their figures need the rest.
BAR_WIDTH = 60.0
MOST_LETTERS = 56  # of a label, as many as fit on a phone
PART_COLOURS = (VERMILION, ORANGE, BLUE, SKY, GREEN, PURPLE, YELLOW, "#999999", "#5B3A8C", "#8C5A2B", "#222222")


class Bar(NamedTuple):
    """`figure` is written beside the bar. `parts`, by their titles, add up to the mean. A void value has no bar."""

    label: str
    figure: str
    value: Estimate
    parts: Mapping[str, float] | None = None
    marked: bool = False  # it is what the answer advises


class Piece(NamedTuple):
    left: float
    width: float
    colour: str
    title: str


class Drawn(NamedTuple):
    """A bar, with its places in per cent of the chart's width."""

    bar: Bar
    label: str
    pieces: list[Piece]
    whisker: tuple[float, float] | None
    end: float
    cut: bool  # it runs off the scale


class BarChart(NamedTuple):
    rows: list[Drawn]
    legend: dict[str, str]  # colours by title
    zero: float


def bar_chart(bars: Sequence[Bar], most: float = math.inf) -> BarChart:
    """The scale ends at `most` at the latest, so that one long bar does not flatten the rest."""
    limits = [limit for bar in bars for limit in bar.value if limit is not None and math.isfinite(limit)]
    low, high = min([0.0, *limits]), min(most, max([0.0, *limits]))
    titles = dict.fromkeys(title for bar in bars for title in bar.parts or ())
    colours = {title: PART_COLOURS[place % len(PART_COLOURS)] for place, title in enumerate(titles)}
    used = {title for bar in bars for title, amount in (bar.parts or {}).items() if amount}

    def place(value: float) -> float:
        return round(BAR_WIDTH * (min(value, high) - low) / (high - low or 1.0), 2)

    def drawn(bar: Bar) -> Drawn:
        mean, lowest, highest = bar.value
        pieces, reached = [], 0.0
        for title, amount in (bar.parts or {"": mean}).items() if math.isfinite(mean) else ():
            left, right = sorted((place(reached), place(reached := reached + amount)))
            colour = colours.get(title, BLUE if bar.marked else SKY)
            pieces += [Piece(left, round(right - left, 2), colour, title)] * (right > left)
        whisker = None if lowest is None or highest is None or mean > high else (place(lowest), place(highest))
        end = max([place(0.0), *(piece.left + piece.width for piece in pieces), *(whisker or ())])
        return Drawn(bar, _shortened(printable(bar.label)), pieces, whisker, round(end, 2), mean > high)

    return BarChart(list(map(drawn, bars)), {title: colours[title] for title in titles if title in used}, place(0.0))


def _shortened(label: str) -> str:
    return label if len(label) <= MOST_LETTERS else f"{label[: MOST_LETTERS - 1]}…"
