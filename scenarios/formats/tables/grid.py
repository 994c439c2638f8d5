"""The cells of one sheet, before any meaning is given to them."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Broken:
    """A cell that shows no value, and must not pass for an empty one."""

    cause: str
    mend: str


class Measured(float):
    """A number that a workbook shows with a `unit`, such as "h" or "€/h"."""

    unit: str

    @classmethod
    def of(cls, number: float, unit: str) -> "Measured":
        made = cls(number)
        made.unit = unit
        return made


@dataclass(frozen=True)
class Grid:
    """Rows that are not blank, each with the number that its user sees. A blank cell is "".

    `kind` is "sheet", "frame", or the delimiter of a text file. `sheet` names the grid in messages.
    """

    rows: list[tuple[Any, list[Any]]]
    kind: Literal["sheet", "frame", ",", ";", "\t", "|", " "]
    sheet: str = ""
    notes: tuple[str, ...] = ()

    @property
    def typed(self) -> bool:
        """Whether numbers come as numbers, so that text is text on purpose."""
        return self.kind in ("sheet", "frame")

    def place(self, row: Any = None, column: str = "") -> str:
        parts = (self.sheet, "" if row is None else f"row {row}", column and f"column {column}")
        return ", ".join(part for part in parts if part)


_INVISIBLE = " \t\n\r\xa0\u200b\u200e\u200f\u2060\u202f\u3000\ufeff"


def trimmed(text: str) -> str:
    return text.strip().strip(_INVISIBLE)


def as_text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def is_filled(cells: list[Any]) -> bool:
    return cells.count("") < len(cells)
