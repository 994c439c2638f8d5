"""Numbers, tables and paragraphs as plain text. Nothing here reads markup, so users' names stay text."""

import math
import textwrap
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from scenarios.dates import Dates
from scenarios.errors import printable
from scenarios.wording import counted as counted
from scenarios.wording import listed as listed
from scenarios.wording import number as number
from scenarios.wording import percent as percent

WIDTH = 100

# A header and rows.
Cells = tuple[list[str], list[list[str]]]


def rounded_up(value: float, digits: int = 3) -> str:
    """As `number`, but never less than `value`, beyond the noise of floating point."""
    written = Decimal(number(value, digits).replace(",", ""))
    if written >= value - 1e-12 * abs(value):
        return number(value, digits)
    return number(float(written + Decimal(1).scaleb(int(written.as_tuple().exponent))), digits)


def date(dates: Dates | None, time: float | None, form: str | None = None) -> str | None:
    """The date of a time, rounded up to the minute. None if there is none."""
    if dates is None or time is None:
        return None
    try:
        moment = dates.date(round(time * dates.seconds + 59.999, 3) / dates.seconds)
    except OverflowError:
        return None
    return moment.strftime(form) if form else moment.isoformat(" ", "minutes")


def interval(estimate: tuple[float, float | None, float | None] | Mapping[str, Any], share: bool = False) -> str:
    """An `Estimate` as `mean ± half`, or as `mean (low to high)` where that is lopsided or open."""
    if isinstance(estimate, Mapping):
        estimate = estimate["mean"], estimate["low"], estimate["high"]
    scale, unit = (100, " %") if share else (1, "")
    mean, low, high = (math.nan if value is None else scale * value for value in estimate)
    half = (high - low) / 2
    # A share gets the decimals that keep it from reading as certain.
    places = min(5, math.ceil(-math.log10(half))) if 0 < half < 0.1 else 1

    def written(value: float) -> str:
        return "?" if math.isnan(value) else f"{value:.{places}f}" if share else number(value)

    if half <= 1e-9 * abs(mean):
        return written(mean) + unit
    if not abs(high + low - 2 * mean) <= 0.4 * half:
        return f"{written(mean)}{unit} ({written(low)} to {written(high)})"
    decimals = len(written(mean).partition(".")[2])
    fits = half >= 10**-decimals and "e" not in written(mean)
    return f"{written(mean)} ± {f'{half:,.{decimals}f}' if fits else number(half, 1)}{unit}"


def some(words: Sequence[str], most: int = 3) -> str:
    """`a, b, c and 2 more`."""
    return listed([*words[:most], f"{len(words) - most:,} more"] if len(words) > most + 1 else words)


def paragraph(*sentences: str) -> str:
    # A control character, which `printable` leaves none of, holds a figure together while lines are broken.
    text = printable(" ".join(sentences)).replace(" %", "\0%").replace(" ± ", "\0±\0")
    return textwrap.fill(text, WIDTH, break_on_hyphens=False, break_long_words=False).replace("\0", " ")


def table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> str:
    """Columns aligned to the right, but for the first `left`."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - _width(cell))
        return cell + gap if column < left else gap + cell

    return "\n".join("  ".join(padded(*entry) for entry in enumerate(row)).rstrip() for row in cells)


def section(title: str, lines: Sequence[str]) -> str:
    """A title over a list; nothing if the list is empty."""
    bullets = ("  - " + paragraph(line).replace("\n", "\n    ") for line in lines)
    return "\n".join([title, *bullets]) if lines else ""


def blocks(*parts: str) -> str:
    """The parts that are not empty, a blank line apart."""
    return "\n\n".join(filter(None, parts))


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
