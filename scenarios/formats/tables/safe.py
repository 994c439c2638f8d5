"""Keeping text from becoming a formula when a spreadsheet opens a CSV file."""

import csv
import io
import re
from collections.abc import Iterable

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def safe_cell(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet could run it. For text only: "-1" is marked too."""
    return f"'{text}" if _FORMULA.match(text) else text


def plain_cell(text: str) -> str:
    """The inverse of `safe_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV, with safe text, exact numbers and None left blank."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_written, row) for row in rows)
    return buffer.getvalue()


def csv_file(rows: Iterable[Iterable[object]]) -> bytes:
    """`csv_text` as UTF-8. Beyond ASCII it has a byte-order mark, or Excel would read the local code page."""
    text = csv_text(rows)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def _written(cell: object) -> object:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else repr(float(cell))
    return safe_cell(cell) if isinstance(cell, str) else cell
