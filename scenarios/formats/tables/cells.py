"""What one cell holds, in the light of the cells around it."""

import unicodedata
from collections.abc import Callable
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

from scenarios.formats.tables.dates import date_orders
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.numerals import Unreadable, decimal_marks, finite, number_of
from scenarios.formats.tables.safe import plain_cell

_NO_VALUE = frozenset(("", "-", "–", "—", "na", "n/a", "null", "none", "nat"))
_ERROR_VALUES = frozenset(("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"))
_USUAL_MARK = {",": ".", " ": ".", ";": ",", "frame": "."}


class Evidence:
    """What all the cells of a table prove about decimal marks and the order of day and month."""

    def __init__(self, rows: list[list[Any]]) -> None:
        self._rows = rows

    @cached_property
    def marks(self) -> set[str]:
        return decimal_marks(cell for cells in self._rows for cell in cells)

    @cached_property
    def orders(self) -> set[str]:
        return date_orders(cell for cells in self._rows for cell in cells)


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in _NO_VALUE


def text_of(cell: Any) -> str:
    if isinstance(cell, date | time | timedelta):
        cause = f"it is a date or time ({cell}), which a spreadsheet may have made of a name"
        raise Unreadable(cause, "Format the cell as text and type the name again")
    text = as_text(cell)
    if text in _ERROR_VALUES:
        raise Unreadable(f"the cell shows {text}", "Mend its formula, or type the value")
    return plain_cell(unicodedata.normalize("NFC", text))


def number_reader(cells: list[Any], evidence: Evidence, kind: str) -> Callable[[Any], float]:
    """For a column of `cells`, in a grid of this `kind`."""
    own, usual = decimal_marks(cells), _USUAL_MARK.get(kind, "")

    def number(cell: Any) -> float:
        if isinstance(cell, str):
            return number_of(cell, own if own or cell.isdigit() else evidence.marks, usual)
        if isinstance(cell, bool) or not isinstance(cell, float | Real | Decimal):
            raise Unreadable(f"{cell!s:.60} is not a number", "Give a number, in a cell formatted as one")
        return finite(cell)

    return number
