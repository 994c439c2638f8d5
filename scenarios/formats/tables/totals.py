"""The row of totals that people add under a table."""

import math
import re
from collections.abc import Sequence
from typing import Any

from scenarios.formats.tables.header import folded
from scenarios.formats.tables.numerals import readings

_LABEL = re.compile(r"(grand|sub)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt|итого|合计|合計|总计|합계)")


def ends_in_totals(rows: Sequence[Sequence[Any]]) -> bool:
    """Whether the last row is labelled as a total, and one of its cells is the sum of those above."""
    if len(rows) < 2 or not any(isinstance(cell, str) and _LABEL.fullmatch(folded(cell)) for cell in rows[-1]):
        return False
    for position, cell in enumerate(rows[-1]):
        above = [row[position] for row in rows[:-1] if position < len(row)]
        for mark in ".,":
            total = _number(cell, mark)
            if total and math.isclose(total, sum(_number(value, mark) for value in above), rel_tol=1e-3):
                return True
    return False


def _number(cell: Any, mark: str) -> float:
    if isinstance(cell, str):
        return readings(cell).get(mark, 0.0)
    return float(cell) if isinstance(cell, int | float) and abs(cell) < 1e300 else 0.0
