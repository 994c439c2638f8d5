"""Telling what is wrong with a table in few words."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from scenarios.errors import Problem, suggest
from scenarios.formats.tables.header import Column, folded, split_remark, words_of
from scenarios.formats.tables.reading import column_flag

_ROW = re.compile(r"(?:^|(?<=, ))row ([^,]*)")
_PARTICULARS = re.compile(r"'[^']*'|[\d.]+")
_QUOTED = re.compile(r"'[^']*'")
_SHOWN_ROWS = 5
# Fewer faults than this are told one by one, unless they are the same but for the cell.
_MANY = 4


def condensed(problems: Iterable[Problem]) -> list[Problem]:
    """One problem for each cause in a column, which names its other rows."""
    groups: dict[tuple[str, str], list[Problem]] = {}
    distinct = list(dict.fromkeys(problems))
    for problem in distinct:
        kind = _PARTICULARS.sub("", problem.mend) if _ROW.search(problem.place) else str(problem)
        groups.setdefault((_ROW.sub("", problem.place), kind), []).append(problem)
    told = {}
    for group in groups.values():
        causes: dict[str, list[Problem]] = {}
        for problem in group:
            # An unknown name is a cause of its own, where a cell that is no number is not.
            named = problem.cause.startswith("there is no")
            causes.setdefault(problem.cause if named else _QUOTED.sub("", problem.cause), []).append(problem)
        for first, *rest in [group] if len(causes) >= _MANY else causes.values():
            rows = list(dict.fromkeys(row for problem in rest for row in _ROW.findall(problem.place)[:1]))
            more = f" and {len(rows) - _SHOWN_ROWS:,} more" * (len(rows) > _SHOWN_ROWS)
            likewise = f" (likewise row{'s' * (len(rows) > 1)} {', '.join(rows[:_SHOWN_ROWS])}{more})" * bool(rows)
            told[first] = replace(first, cause=first.cause + likewise)
    return [told[problem] for problem in distinct if problem in told]


def missing_column(column: Column, headers: Sequence[str], free: Sequence[str]) -> tuple[str, str]:
    """The cause and the mend. `free` are the headers that might be it."""
    if column.chosen:
        return f"there is no column {column.chosen[0]!r}", suggest(column.chosen[0], headers)
    found = f"or rename one of those found ({', '.join(headers):.200})"
    if likely := likeliest(column, free):
        mend = f"If it is {likely!r}, give {column_flag(column.name, likely)}. Otherwise add it, {found}"
    else:
        mend = f"Add it, {found}, or name its header with --column {column.name}=HEADER"
    return f"there is no column {column.name!r}", mend


def likeliest(column: Column, headers: Sequence[str]) -> str | None:
    """The header that is most like one of a column's names, if any is like one at all."""
    names = [folded(name) for name in (column.name, *column.aliases)]

    def likeness(header: str) -> float:
        bare, words = folded(split_remark(header)[0]), words_of(header)
        near = difflib.get_close_matches(bare, names, 1, 0.75)
        spelling = difflib.SequenceMatcher(None, bare, near[0]).ratio() if near else 0.0
        shared = [name for name in names if name in words or ((len(name) > 3 or not name.isascii()) and name in bare)]
        return max([spelling, *(0.5 + len(name) / len(folded(header)) / 2 for name in shared)])

    best = max(headers[:200], key=likeness, default=None)
    return best if best and likeness(best) else None
