"""Local times in the hour that comes twice when clocks go back. Each is settled by its row and its neighbours."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from scenarios.formats.tables import Table
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.reading import read_as
from scenarios.questions import answer

PASSES = ("first", "second")
Span = tuple[float, float]


class Row(NamedTuple):
    """The times that a row's start and end may be: two, one, or none where the cell is blank.

    Rows that share one of their `owners`, such as a machine, do not overlap. `length` is how long it should take.
    """

    starts: tuple[float, ...]
    ends: tuple[float, ...]
    owners: tuple[str, ...]
    length: float | None = None

    @property
    def is_certain(self) -> bool:
        return len(self.starts) < 2 and len(self.ends) < 2


def settled(table: Table, rows: Mapping[int, Row], tolerance: float, latest: float = math.inf) -> dict[int, Span]:
    """The start and the end of each row that is not certain. Asks about those that nothing settles."""
    if not (doubtful := [index for index, row in rows.items() if not row.is_certain]):
        return {}
    spans = {index: _possible(row, tolerance, latest) for index, row in rows.items()}
    in_order = _are_listed_in_order(rows)

    def fits(index: int, span: Span, other: int) -> bool:
        before = any(span[1] <= start + tolerance and span[0] <= start for start, _ in spans[other])
        after = any(end <= span[0] + tolerance and start <= span[0] for start, end in spans[other])
        follows_list = in_order and rows[index].owners[0] == rows[other].owners[0]
        return (before if index < other else after) if follows_list else before or after

    neighbours = [
        (i, j) for i in doubtful for j, row in rows.items() if j != i and set(row.owners) & set(rows[i].owners)
    ]
    for _ in doubtful:
        count = sum(len(spans[index]) for index in doubtful)
        for index, other in neighbours:
            spans[index] = [span for span in spans[index] if fits(index, span, other)] or spans[index]
        if count == sum(len(spans[index]) for index in doubtful):
            break
    return {index: _chosen(table, index, spans[index]) for index in doubtful}


def _possible(row: Row, tolerance: float, latest: float) -> list[Span]:
    length = row.length or 0.0
    spans = list(product(row.starts, row.ends))
    spans = spans or [(start, start + length) for start in row.starts] or [(end - length, end) for end in row.ends]
    for is_sound in (
        lambda start, end: start <= end <= latest + tolerance,
        lambda start, end: start < end,
        lambda start, end: row.length is not None and abs(end - start - row.length) <= tolerance,
    ):
        spans = [span for span in spans if is_sound(*span)] or spans
    return spans


def _are_listed_in_order(rows: Mapping[int, Row]) -> bool:
    """Whether the rows that are certain show that each machine's are listed as they happened."""
    starts: dict[str, list[float]] = {}
    for row in (row for _, row in sorted(rows.items()) if len(row.starts) == 1 and row.owners):
        starts.setdefault(row.owners[0], []).append(row.starts[0])
    steps = [later - earlier for own in starts.values() for earlier, later in pairwise(own)]
    return bool(steps) and min(steps) >= 0


def _chosen(table: Table, index: int, spans: Sequence[Span]) -> Span:
    for side, column in enumerate(("start", "end")):
        if len(times := sorted({span[side] for span in spans})) == 1 or table.only([index]).is_blank(column):
            continue
        text = as_text(table.cells(column)[index])
        if (meaning := table.reading.meaning(text, PASSES.__contains__)) is None:
            before = answer("if it is before the change", read_as(text, PASSES[0]))
            after = answer("if it is after", read_as(text, PASSES[1]))
            otherwise = "Or write its offset, such as +01:00, after it"
            table.ask(index, column, f"clocks go back, so '{text}' comes twice", before, after, otherwise=otherwise)
        spans = [span for span in spans if span[side] == times[-1 if meaning == PASSES[1] else 0]]
    return spans[0]
