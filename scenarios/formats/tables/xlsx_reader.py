"""Workbooks as grids, by way of calamine."""

import io
from typing import Any

from scenarios.errors import InputError
from scenarios.formats.tables.grid import Grid, Measured, is_filled, trimmed
from scenarios.formats.tables.xlsx_survey import survey

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def workbook_grids(content: bytes, source: str) -> dict[str, Grid]:
    """Each filled worksheet by name, hidden ones too. A cell merged downwards counts in each of its rows."""
    if not content.startswith(_ZIP):
        cause = "it is an old-style (.xls) or password-protected workbook"
        raise InputError.one(source, cause, "Save it as .xlsx with no password, or as CSV")
    surveys = survey(content, source)
    grids = {}
    for name, cells, merged in _sheets(content, source, list(surveys)):
        for (row, column), broken in surveys[name].broken.items():
            cells.extend([] for _ in range(row + 1 - len(cells)))
            cells[row].extend([""] * (column + 1 - len(cells[row])))
            cells[row][column] = broken
        for (row, column), unit in surveys[name].units.items():
            if 0 <= row < len(cells) and column < len(cells[row]) and type(cells[row][column]) in (int, float):
                cells[row][column] = Measured.of(cells[row][column], unit)
        rows = {
            index: [trimmed(cell) if isinstance(cell, str) else cell for cell in row]
            for index, row in enumerate(cells)
            if is_filled(row)
        }
        for (top, column), (bottom, _) in merged:
            if column < len(rows.get(top, ())):
                for index in range(top + 1, min(bottom + 1, len(cells))):
                    if column < len(rows.get(index, ())):
                        rows[index][column] = rows[top][column]
        if filled := [(index + 1, row) for index, row in rows.items() if is_filled(row)]:
            grids[name] = Grid(filled, "sheet", f"sheet {name}")
    return grids


def _sheets(content: bytes, source: str, names: list[str]) -> list[tuple[str, list[list[Any]], list[Any]]]:
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = map(book.get_sheet_by_name, names)
        return [(s.name, s.to_python(skip_empty_area=False), s.merged_cell_ranges or []) for s in sheets]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        cause = f"the workbook is damaged ({error!s:.100})"
        raise InputError.one(source, cause, "Open it in a spreadsheet and save it again") from error
