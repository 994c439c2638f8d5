"""Tables as a workbook, by way of openpyxl."""

import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.formats.tables.safe import plain_cell

_WIDEST = 100
# Text that the file format itself would unescape, and characters that XML cannot hold or would change.
_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f]")


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """Each sheet's first row is its header. Text is never a formula, and numbers keep every digit."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)

    def cell(sheet: Any, value: Any, header: bool) -> Any:
        if isinstance(value, float):
            # Left to itself, openpyxl keeps 16 digits of the 17 that a float needs.
            made = WriteOnlyCell(sheet, repr(float(value)))
            made.data_type = "n"
        elif isinstance(value, str):
            text = value if plain_cell(value) == value else f"'{value}"
            made = WriteOnlyCell(sheet, _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
            made.data_type = "s"
            if text.startswith(("=", "+", "-", "@")):
                made.quotePrefix = True
            if header:
                made.font = bold
        else:
            return value
        return made

    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for column in range(len(rows[0])):
            longest = max(len(str(row[column])) for row in rows[:200] if column < len(row))
            sheet.column_dimensions[get_column_letter(column + 1)].width = min(max(longest + 3, 10), _WIDEST)
        for index, row in enumerate(rows):
            sheet.append([cell(sheet, value, index == 0) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
