"""Numbers, tables and paragraphs as plain text. Nothing here reads markup, so users' names stay text."""

import math
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from scenarios.dates import Dates
from scenarios.errors import printable
from scenarios.wording import counted as counted
from scenarios.wording import listed as listed
from scenarios.wording import number as number
from scenarios.wording import percent as percent

WIDTH = 100
NOISE = 1e-9  # of floating point, as a share
# An interval is lopsided if its two sides differ by this share of its half.
LOPSIDED = 0.4
# A half-interval that begins with less than this keeps a second digit, as in the Particle Data Group's rule, unless
# its mean would then have more than `MOST_DIGITS`.
SECOND_DIGIT_BELOW, MOST_DIGITS = 3.55, 4
MOST_DECIMALS = 12

# A mean and its interval.
Limits = tuple[float, float | None, float | None]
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


def roughly(value: float, digits: int = 2) -> str:
    """To `digits` significant digits, with no zeros at the end of its decimals."""
    if not value or not math.isfinite(value):
        return number(value)
    written = _to_decimals(value, digits - 1 - _magnitude(value))
    return written.rstrip("0").rstrip(".") if "." in written and "e" not in written else written


def rounded(estimate: Limits, share: bool = False) -> str:
    """The mean alone, as `interval` writes it."""
    mean, low, high = _limits(estimate, share)
    return _writer(mean, (high - low) / 2, share)(mean) + " %" * share


def interval(estimate: Limits, share: bool = False, unit: str = "") -> str:
    """An `Estimate` as `mean ± half`, or as `mean (low to high)` where that is lopsided or open.

    It has the digits that its interval supports.
    """
    mean, low, high = _limits(estimate, share)
    half, unit = (high - low) / 2, " %" if share else unit
    written = _writer(mean, half, share)
    if half <= NOISE * abs(mean):
        return written(mean) + unit
    if abs(high + low - 2 * mean) <= LOPSIDED * half:
        return f"{written(mean)} ± {written(half)}{unit}"
    return f"{written(mean)}{unit} ({written(low)} to {written(high)})"


def _limits(estimate: Limits, share: bool) -> list[float]:
    return [math.nan if value is None else (100 if share else 1) * value for value in estimate]


def _writer(mean: float, half: float, share: bool) -> Callable[[float], str]:
    """Writes down to the first digit of `half`, or to its second where rounding the first would change it much."""
    if not NOISE * abs(mean) < half < math.inf:
        return lambda value: "?" if math.isnan(value) else f"{value:.1f}" if share else number(value)
    decimals = -_magnitude(half)
    if half * 10**decimals < SECOND_DIGIT_BELOW and abs(mean) * 10 ** (decimals + 1) < 10**MOST_DIGITS:
        decimals += 1
    return lambda value: _to_decimals(value, decimals)


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value)) + NOISE)


def _to_decimals(value: float, decimals: int) -> str:
    """Below 0, the last digits before the point are zeros."""
    if abs(decimals) > MOST_DECIMALS:
        return number(value)
    return f"{round(value, decimals):z,.{max(0, decimals)}f}"


def lowered(sentence: str) -> str:
    """As it stands inside another. A first word such as PM keeps its capitals."""
    return sentence[0].lower() + sentence[1:] if sentence[1:2].islower() or sentence[1:2] == " " else sentence


def raised(words: str) -> str:
    """As they stand at the start of a sentence or a row."""
    return words[:1].upper() + words[1:]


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
