"""The search among a table's columns for one that its header row did not settle."""

import difflib
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from scenarios.formats.tables.header import Column, folded, rank_among, split_remark, words_of

if TYPE_CHECKING:
    from scenarios.formats.tables.table import Table

# Of the letters of a header, this share must be those of a name for it to be a slip of that name.
_NEAR = 0.75
_MOST_HEADERS = 200
_SHORTEST_ABBREVIATION = 3
_SHORTEST_PART = 4  # A shorter name lies within many words by chance.


def among(table: "Table", columns: Iterable[str], names: tuple[str, ...]) -> list[str]:
    """Those of the table's `columns` whose header is one of `names`, the best first."""
    ranks = {column: rank for column in columns if (rank := rank_among(table.title(column), names)) is not None}
    return sorted(ranks, key=ranks.__getitem__)


def likeliest(column: Column, headers: Sequence[str]) -> str | None:
    """The header that is most like one of a column's names, if any is like one at all."""
    names = [folded(name) for name in (column.name, *column.aliases)]

    def likeness(header: str) -> float:
        bare, words = folded(split_remark(header)[0]), words_of(header)
        near = difflib.get_close_matches(bare, names, 1, _NEAR)
        spelling = difflib.SequenceMatcher(None, bare, near[0]).ratio() if near else 0.0
        shared = [n for n in names if n in words or ((len(n) >= _SHORTEST_PART or not n.isascii()) and n in bare)]
        return max([spelling, *(0.5 + len(name) / len(folded(header)) / 2 for name in shared)])

    best = max(headers[:_MOST_HEADERS], key=likeness, default=None)
    if best and likeness(best):
        return best
    spelled = [words for name in (column.name, *column.aliases) if (words := words_of(name))]
    return next((h for h in headers[:_MOST_HEADERS] if any(_abbreviates(folded(h), words) for words in spelled)), None)


def _abbreviates(short: str, words: list[str]) -> bool:
    """Whether `short` has the first letter of each word and some of the others, as "cyct" has of "cycle time"."""
    form = "".join(re.escape(word[0]) + "".join(f"{re.escape(letter)}?" for letter in word[1:]) for word in words)
    return len(short) >= _SHORTEST_ABBREVIATION and re.fullmatch(form, short) is not None
