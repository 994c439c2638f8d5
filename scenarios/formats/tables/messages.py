"""Telling what is wrong with a table in few words."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from scenarios.errors import Problem, suggest
from scenarios.formats.tables.header import Column
from scenarios.formats.tables.reading import as_field
from scenarios.formats.tables.search import likeliest
from scenarios.questions import answer, question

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


def missing_column(place: str, column: Column, headers: Sequence[str], free: Sequence[str]) -> Problem:
    """`free` are the headers that might be it."""
    if column.chosen:
        return Problem(place, f"there is no column {column.chosen[0]!r}", suggest(column.chosen[0], headers))
    return which_column(place, f"there is no column {column.name!r}", column.name, likeliest(column, free), headers)


def which_column(place: str, cause: str, field: str, likely: str | None, headers: Sequence[str]) -> Problem:
    """The question for a field that no column is known to hold. `likely` is the header to propose."""
    found = f"rename one of those found ({', '.join(headers):.200}), or name its header with --column {field}=HEADER"
    if likely is None:
        return Problem(place, cause, f"Add it, or {found}")
    return question(
        place, cause, answer(f"If it is {likely!r}", as_field(field, likely)), otherwise=f"Otherwise add it, or {found}"
    )
