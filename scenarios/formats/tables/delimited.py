"""CSV and its relatives."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from scenarios.errors import InputError
from scenarios.formats import limits
from scenarios.formats.decoding import Text
from scenarios.formats.tables.grid import Grid, is_filled, trimmed
from scenarios.formats.tables.header import TITLE_ROWS, Column, find_header

DELIMITERS = (",", ";", "\t", "|")
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*\n', re.IGNORECASE)
_GAP = re.compile(r"[ \t]{2,}|\t")
_SAMPLE = 100_000
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def delimited_grid(text: Text, source: str, columns: Sequence[Column], sheet: str = "") -> Grid:
    """The cells of `text`, split at the delimiter under which its header names the most of `columns`."""
    declared = _DECLARED.match(text.content)
    content = text.content[declared.end() - 1 :] if declared else text.content
    delimiter: Any = declared[1] if declared else max(DELIMITERS, key=lambda d: _fit(content, d, columns)[:3])
    if not declared:
        content, delimiter = _unaligned(content, delimiter, columns)
    if content.count(delimiter) + content.count("\n") > limits.SHEET_CELLS:
        cause = f"it has more cells than the limit of {limits.SHEET_CELLS:,}"
        raise InputError.one(source, cause, "Check that it is the right file, or split it", sheet)
    rows: list[tuple[int, list[str]]] = []
    for attempt in _quotings(content, delimiter):
        rows.clear()
        try:
            rows.extend(_rows(attempt, delimiter, strict=True))
        except csv.Error:
            continue
        return Grid([row for row in rows if _is_data(row[1])], delimiter, sheet, text.notes)
    place = Grid([], delimiter, sheet).place(len(rows) + 1)
    mend = 'Close the quote, and write a quote inside a quoted cell twice ("")'
    raise InputError.one(source, "a quoted cell does not end where it should", mend, place)


def _unaligned(content: str, delimiter: str, columns: Sequence[Column]) -> tuple[str, str]:
    """The text and its delimiter, where runs of tabs or spaces line the columns up."""
    if delimiter == "\t" and "\t\t" in content:
        rows = [line.split("\t") for line in content.split("\n") if line.strip()]
        # With blank cells, the rows would be alike in length, and differ in how many they fill.
        if len(set(map(len, rows))) > 1 and len({len(cells) - cells.count("") for cells in rows}) == 1:
            return re.sub(r"(?m)^\t+", "", re.sub(r"\t+", "\t", content)), delimiter
    if (fit := _fit(content, delimiter, columns)).found or fit.width > 1:
        return content, delimiter
    lines = [line.strip() for line in content.split("\n")]
    wide = "\n".join(_GAP.sub("\t", line) for line in lines)
    single = "\n".join(line.replace("\t", " ") for line in lines)
    for spaced, mark in ((wide, "\t"), (single, " ")):
        if (fit := _fit(spaced, mark, columns)).found and fit.width == fit.last_width > 1:
            return spaced, mark
    return content, delimiter


def _quotings(content: str, delimiter: str) -> Iterator[str]:
    """The text, then the text without the departures from strict quoting that cannot hide a row."""
    yield content
    yield (content := re.sub(rf'" +(?=[{delimiter}\n]|$)', '"', content))
    yield re.sub(r'\\([\\"])', lambda escape: '""' if escape[1] == '"' else "\\", content)


def _rows(content: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True, strict=strict)
    clean = _unwrapped if '="' in content else str.strip if content.isascii() else trimmed
    return ((number, list(map(clean, cells))) for number, cells in enumerate(reader, 1))


def _unwrapped(cell: str) -> str:
    """Exports write ="007" to keep a spreadsheet from dropping the zeros."""
    match = _TEXT_FORMULA.fullmatch(cell := trimmed(cell))
    return match[1] if match else cell


def _is_data(cells: list[str]) -> bool:
    return is_filled(cells) and not (cells[0].startswith(("# ", "```")) and not is_filled(cells[1:]))


class _Fit(NamedTuple):
    """How well a delimiter splits the top of a text. Of two, the greater is the better."""

    lacking: int  # the required columns that are missing, as a negative number
    found: int = 0
    width: int = 0  # of the header
    last_width: int = 0


def _fit(content: str, delimiter: Any, columns: Sequence[Column]) -> _Fit:
    top = content if len(content) <= _SAMPLE else content[:_SAMPLE].rpartition("\n")[0] or content[:_SAMPLE]
    filled = (row for row in _rows(top, delimiter, strict=False) if is_filled(row[1]))
    try:
        grid = Grid(list(itertools.islice(filled, TITLE_ROWS)), delimiter)
    except csv.Error:
        return _Fit(-len(columns) - 1)
    header = find_header(grid, columns)
    return _Fit(*header.rank, *(len(grid.rows[index][1]) for index in (header.index, -1) if grid.rows))
