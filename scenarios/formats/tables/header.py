"""Finding the header row, and the wanted columns in it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from scenarios.formats.tables.durations import period_named
from scenarios.formats.tables.grid import Grid, as_text
from scenarios.formats.vocabulary.times import CURRENCIES, PER
from scenarios.units import unit_named

TITLE_ROWS = 50
# The name of the column that stands for all that the user has left out.
IGNORED = "(ignored)"

_RATE = "/"  # before the folded name of a rate
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_](?:in|en))?[\s_/,]+([^\W\d_]+)\.?", re.IGNORECASE)
_CAMEL_CASE = re.compile(r"(.+?[a-z])(?:In)?([A-Z][a-z]+)")

# By folded name: a column, and the name's rank among that column's.
_Names = dict[str, tuple[str, int]]


@dataclass(frozen=True)
class Column:
    """A wanted column. If a header has several of its names, the earliest of these names counts.

    `chosen` are headers that the user gave for it, which come before all names. `spare` are names that it takes only
    from a header that is left over, since they fit another column better. The header of a `rate` may name its period,
    as "Penalty per day" and "Hourly penalty" do.
    """

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    spare: tuple[str, ...] = ()
    chosen: tuple[str, ...] = ()
    rate: bool = False


class Header(NamedTuple):
    """`found` holds, for each wanted column that is there, its positions: more than one is a conflict."""

    index: int  # type: ignore[assignment]
    found: dict[str, list[int]]
    missing: list[Column]

    @property
    def rank(self) -> tuple[int, int]:
        return -len(self.missing), len(self.found)


@lru_cache(maxsize=2**14)
def folded(text: str) -> str:
    """What stays of a header or keyword without its letter case, spacing and punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKC", text).casefold() if c.isalnum())


def split_remark(header: str) -> tuple[str, str]:
    """A header and what is said beside it: ("PM time", "h") for "PM time (h)" or "PM time in h"."""
    header = header[:200].translate(str.maketrans("（）［］", "()[]"))
    if match := _BRACKETED.fullmatch(header):
        return match[1], match[2].strip().removeprefix("in ")
    for form in (_SUFFIXED, _CAMEL_CASE):
        if (match := form.fullmatch(header)) and _is_unit(match[2]):
            return match[1], match[2]
    return header, ""


def _is_unit(word: str) -> bool:
    return bool(unit_named(word)) or word.casefold() in ("months", "years")


def words_of(header: str) -> list[str]:
    """["setup", "time", "2"] for "SetupTime_2"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header[:200]))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def is_called(header: str, name: str) -> bool:
    """Whether a user who writes `name` means this header."""
    return header == name or folded(name) in {folded(header), folded(split_remark(header)[0])} - {""}


def rank_among(header: str, names: tuple[str, ...]) -> int | None:
    """The place in `names` of the one that a header has, or None if it has none of them."""
    match = _look_up(header, _names((Column("", names),))[0])
    return match and match[1]


def foreign_names(columns: Sequence[Column]) -> list[str]:
    """The columns' names that only some code pages can spell, and that are too long to come about by chance."""
    names = (name for column in columns for name in column.aliases)
    return [name for name in names if len(name) > 1 and not any(c.isascii() for c in name)]


def find_header(grid: Grid, columns: Sequence[Column]) -> Header:
    """The first of the top rows that names the most of `columns`."""
    top = grid.rows[: 1 if grid.kind == "frame" else TITLE_ROWS]
    names = _names(tuple(columns))
    headers = [_matched(index, cells, columns, names) for index, (_, cells) in enumerate(top)]
    if not any(header.found for header in headers):
        widths = [len(cells) - cells.count("") for _, cells in top]
        index = widths.index(max(widths)) if widths else 0
        return Header(index, {}, [column for column in columns if column.required])
    return max(headers, key=lambda header: header.rank)


@lru_cache(maxsize=256)
def _names(columns: tuple[Column, ...]) -> tuple[_Names, _Names]:
    """The columns by their own names, and by their spare ones."""
    own = [(c.name, (c.name, *c.aliases)) for c in reversed(columns) if c.name != IGNORED]
    first, second = (
        {folded(name): (column, rank) for column, names in listed for rank, name in reversed(list(enumerate(names)))}
        for listed in (own, [(c.name, c.spare) for c in reversed(columns)])
    )
    rates = {column.name for column in columns if column.rate}
    return first | {_RATE + name: match for name, match in first.items() if match[0] in rates}, second


def _look_up(header: str, known: _Names) -> tuple[str, int] | None:
    if not folded(header):
        return None
    return next((known[form] for form in _forms(header) if form in known), None)


@lru_cache(maxsize=2**12)
def _forms(header: str) -> tuple[str, ...]:
    """A header as it is, then without its remark, its currency, and the period of a rate."""
    bare = split_remark(header)[0]
    words = [word for word in words_of(bare) if word not in CURRENCIES]
    untimed = [word for word in words if word not in PER and not period_named(word)]
    return tuple(filter(None, (folded(header), folded(bare), "".join(words), _RATE + "".join(untimed))))


def _matched(index: int, cells: list[Any], columns: Sequence[Column], names: tuple[_Names, _Names]) -> Header:
    free = {p: cell for p, cell in enumerate(cells) if isinstance(cell, str) and 0 < len(cell) <= 200}
    found = {c.name: positions for c in columns if c.chosen and (positions := _chosen(cells, c))}
    for known in names:
        for position in (position for positions in found.values() for position in positions):
            free.pop(position, None)
        candidates: dict[str, dict[int, list[int]]] = {}
        for position, cell in free.items():
            if match := _look_up(cell, known):
                candidates.setdefault(match[0], {}).setdefault(match[1], []).append(position)
        found = {name: ranked[min(ranked)] for name, ranked in candidates.items()} | found
    found = dict(sorted(found.items(), key=lambda item: item[1]))
    return Header(index, found, [c for c in columns if c.required and c.name not in found])


def _chosen(cells: list[Any], column: Column) -> list[int]:
    titles, positions = [as_text(cell) for cell in cells], list[int]()
    for name in column.chosen:
        exact = [p for p, title in enumerate(titles) if title == name]
        positions += exact or [p for p, title in enumerate(titles) if is_called(title, name)]
        if positions and column.name != IGNORED:
            break
    return positions
