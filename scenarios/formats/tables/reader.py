"""From a path or a DataFrame to a table."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from scenarios.errors import InputError
from scenarios.formats.decoding import decode, read_bytes
from scenarios.formats.tables.delimited import delimited_grid
from scenarios.formats.tables.frames import frame_grid, is_frame
from scenarios.formats.tables.grid import Grid
from scenarios.formats.tables.header import Column, find_header, folded
from scenarios.formats.tables.table import Table
from scenarios.formats.tables.workbook import is_workbook, workbook_grids

if TYPE_CHECKING:
    import pandas

TableSource: TypeAlias = Union[str, os.PathLike[str], "pandas.DataFrame"]


def read_table(
    source: TableSource,
    columns: Sequence[Column],
    *,
    sheets: Collection[str] = (),
    names: Collection[str] = (),
    label: str = "the DataFrame",
) -> Table:
    """The table in a text file, a workbook or a DataFrame. A file's kind is told from its content.

    In a workbook it is the sheet with one of the names `sheets`, else the one sheet that has the required
    columns. `names` are ids that the file should hold, and settle its code page. `label` names a DataFrame
    in messages.
    """
    if is_frame(source):
        return Table(frame_grid(source), columns, label)
    if not isinstance(source, str | os.PathLike):
        raise InputError.one(label, f"a {type(source).__name__} is not a table", "Give a path or a DataFrame")
    return parse_table(read_bytes(Path(source)), str(source), columns, sheets, names)


def parse_table(
    content: bytes, source: str, columns: Sequence[Column], sheets: Collection[str] = (), names: Collection[str] = ()
) -> Table:
    """`read_table` for a file that is already in memory."""
    if is_workbook(content):
        return Table(_sheet(workbook_grids(content, source), columns, sheets, source), columns, source)
    return Table(delimited_grid(decode(content, source, names), source, columns), columns, source)


def _sheet(grids: dict[str, Grid], columns: Sequence[Column], sheets: Collection[str], source: str) -> Grid:
    wanted = {folded(name) for name in sheets}
    filled = {name: grid for name, grid in grids.items() if grid.rows}
    candidates = {name: grid for name, grid in filled.items() if folded(name) in wanted} or filled
    if not candidates:
        raise InputError.one(source, "the workbook is empty", "Check that it was saved")
    headers = {name: find_header(grid, columns) for name, grid in candidates.items()}
    fitting = [name for name, header in headers.items() if header.found and not header.missing]
    if len(fitting) > 1:
        mend = f"Name the right one {next(iter(sheets))!r}" if sheets else "Save the right one on its own"
        raise InputError.one(source, f"the table could be on sheet {' or '.join(fitting)}", mend)
    return candidates[max(headers, key=lambda name: headers[name].rank)]
