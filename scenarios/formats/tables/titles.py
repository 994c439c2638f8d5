"""Headers that are not where they should be: missing, pushed aside, or with their units in a row below."""

from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from scenarios.formats.tables.dates import is_date
from scenarios.formats.tables.durations import period_named
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.header import split_remark
from scenarios.formats.tables.numerals import readings
from scenarios.formats.vocabulary.times import CURRENCIES

_OTHER_UNITS = (*CURRENCIES, "pcs", "pieces", "kg")
Rows = list[list[Any]]


class Titled(NamedTuple):
    """`figures` are the positions of the columns of numbers or dates that had no header, and now have a made-up one."""

    titles: list[Any]
    figures: list[int]
    realigned: bool = False


def with_titles(titles: list[Any], rows: Rows) -> Titled:
    """Gives each filled column a header, such as "unnamed 3". One that only numbers the rows gets none."""
    if not (filled := [p for p, title in enumerate(titles) if title == "" and _filled(rows, p)]):
        return Titled(titles, [])
    own, width = [title for title in titles if title != ""], max(map(_width, rows))
    # A doubled delimiter in the header pushes its last names past the end of every row.
    if len(own) == width < _width(titles) and titles[0] != "" and all(len(cells) == width for cells in rows):
        return Titled(own, [], realigned=True)
    named = [p for p in filled if p > 0 or not _count_rows(_filled(rows, p))]
    figures = [p for p in named if 2 * sum(map(_is_figure, _filled(rows, p))) > len(rows)]
    return Titled([f"unnamed {p + 1}" if p in named else title for p, title in enumerate(titles)], figures)


def with_units(titles: list[Any], rows: Rows) -> list[Any] | None:
    """The headers with the units of time in the first of `rows`. None unless that holds units, above figures."""
    below, *rest = rows
    units = [cell.strip("()[] ") if isinstance(cell, str) else "0" for cell in below]
    is_data = any(c.isdigit() for unit in units for c in unit) or not all(map(_is_unit, units))
    if is_data or not any(map(period_named, units)):
        return None
    columns = (_filled(rest, position) for position, unit in enumerate(units) if any(map(str.isalpha, unit)))
    if not all(cells and all(map(_is_figure, cells)) for cells in columns):
        return None
    stated = [unit if any(map(period_named, unit.split("/"))) else "" for unit in units]
    pairs = list(zip_longest(titles, stated[: len(titles)], fillvalue=""))
    if any(
        unit and (own := split_remark(as_text(t))[1]) and period_named(own) != period_named(unit) for t, unit in pairs
    ):
        return None
    return [f"{title} ({unit})" if unit and not split_remark(as_text(title))[1] else title for title, unit in pairs]


def _is_unit(text: str) -> bool:
    return not any(map(str.isalpha, text)) or any(map(period_named, text.split("/"))) or text.casefold() in _OTHER_UNITS


def _filled(rows: Rows, position: int) -> list[Any]:
    return [cells[position] for cells in rows if position < len(cells) and cells[position] != ""]


def _width(cells: list[Any]) -> int:
    return max((position + 1 for position, cell in enumerate(cells) if cell != ""), default=0)


def _count_rows(cells: list[Any]) -> bool:
    """As pandas and R do, whose numbers stay with their rows when those are sorted or filtered."""
    texts = [as_text(cell) for cell in cells]
    return all(map(str.isdecimal, texts)) and all(one != other for one, other in pairwise(sorted(texts)))


def _is_figure(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(readings(cell)) or is_date(cell)
