"""Finding the header row, and the wanted columns in it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from scenarios.formats.tables.grid import Grid
from scenarios.units import unit_named

TITLE_ROWS = 50

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_]in)?[\s_/,]+([a-z]+)\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A wanted column. If a header has several of its names, the earliest of these names counts."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True


class Header(NamedTuple):
    """`found` holds, for each wanted column that is there, its positions: more than one is a conflict."""

    index: int  # type: ignore[assignment]
    found: dict[str, list[int]]
    missing: list[Column]

    @property
    def rank(self) -> tuple[int, int]:
        return -len(self.missing), len(self.found)


def folded(text: str) -> str:
    """What stays of a header or keyword without its letter case, spacing and punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKC", text).casefold() if c.isalnum())


def split_remark(header: str) -> tuple[str, str]:
    """A header and what is said beside it: ("PM time", "h") for "PM time (h)" or "PM time in h"."""
    header = header[:200].translate(str.maketrans("（）［］", "()[]"))
    if match := _BRACKETED.fullmatch(header):
        return match[1], match[2].strip().removeprefix("in ")
    if (match := _SUFFIXED.fullmatch(header)) and unit_named(match[2]):
        return match[1], match[2]
    return header, ""


def find_header(grid: Grid, columns: Sequence[Column]) -> Header:
    """The first of the top rows that names the most of `columns`."""
    names = {
        folded(name): (column.name, rank)
        for column in reversed(columns)
        for rank, name in reversed(list(enumerate((column.name, *column.aliases))))
    }
    top = grid.rows[: 1 if grid.kind == "frame" else TITLE_ROWS]
    headers = [_matched(index, cells, columns, names) for index, (_, cells) in enumerate(top)]
    if not any(header.found for header in headers):
        widths = [len(cells) - cells.count("") for _, cells in top]
        index = widths.index(max(widths)) if widths else 0
        return Header(index, {}, [column for column in columns if column.required])
    return max(headers, key=lambda header: header.rank)


def _matched(index: int, cells: list[Any], columns: Sequence[Column], names: dict[str, tuple[str, int]]) -> Header:
    candidates: dict[str, dict[int, list[int]]] = {}
    for position, cell in enumerate(cells):
        if isinstance(cell, str) and 0 < len(cell) <= 200:
            match = names.get(folded(cell)) or names.get(folded(split_remark(cell)[0]))
            if match:
                candidates.setdefault(match[0], {}).setdefault(match[1], []).append(position)
    found = {name: ranked[min(ranked)] for name, ranked in candidates.items()}
    return Header(index, found, [c for c in columns if c.required and c.name not in found])
