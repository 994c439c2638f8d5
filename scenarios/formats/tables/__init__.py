"""The one reader of tables: CSV and TSV files, workbooks and DataFrames, as people save them.

Say which columns you want, take them as lists with one entry a row, then call `check`:

    table = read_table(path_or_frame, [
        Column("machine", ("id", "asset")),
        Column("time", ("age", "date")),
        Column("status", ("event",), required=False),
    ])
    machines = table.texts("machine")                # "1" for 1.0; trimmed
    times = table.moments("time")                    # datetimes; `durations` gives lengths of time
    if table.has("status"):
        status = table.numbers("status", required=False)
    loads = {header: table.numbers(header) for header in table.others}
    table.complain(3, "time", "it is before the machine was installed", "Check the date")
    table.check()                                    # one InputError with every problem

A getter never raises. A cell that is blank or unreadable gives None, and (unless it is blank and
`required=False`) records a problem that names its sheet, row and column. After `check` passes, required
columns hold no None. `table.others` are the headers that matched no wanted column; getters accept them, and
`table.find` looks one up in any spelling. `table.unit(name)` is the unit of time that a header states.
`table.notes` are assumptions to show to the user, such as a guessed code page.

`reading=Reading(columns, ignore_columns, encoding=...)` holds the user's `--column`, `--ignore-column` and so on. Give
one to all the tables of a command, then call its `check`.

`csv_text` and `csv_file` go the other way; the reader undoes them.
"""

import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from scenarios.errors import InputError
from scenarios.formats.decoding import decode, read_bytes
from scenarios.formats.tables.delimited import delimited_grid
from scenarios.formats.tables.frames import frame_grid, is_frame
from scenarios.formats.tables.header import Column, find_header, folded, foreign_names
from scenarios.formats.tables.reading import Reading
from scenarios.formats.tables.safe import csv_file, csv_text
from scenarios.formats.tables.table import Table
from scenarios.formats.tables.xlsx_reader import is_workbook, workbook_grids

if TYPE_CHECKING:
    import pandas

__all__ = ["Column", "Reading", "Table", "TableSource", "csv_file", "csv_text", "read_table", "workbook_table"]

TableSource: TypeAlias = Union[str, os.PathLike[str], "pandas.DataFrame"]


def read_table(
    source: TableSource,
    columns: Sequence[Column],
    *,
    sheets: Collection[str] = (),
    names: Collection[str] = (),
    label: str = "the DataFrame",
    reading: Reading | None = None,
    kind: str = "",
) -> Table:
    """The table in a text file, a workbook or a DataFrame. A file's kind is told from its content.

    In a workbook it is the sheet with one of the names `sheets`, else the one sheet that has the required
    columns. `names` are ids that the file should hold, and settle its code page. `label` names a DataFrame
    in messages. `kind` is what the table lists, for the choices in `reading`.
    """
    reading = reading or Reading()
    if is_frame(source):
        return Table(frame_grid(source), columns, label, reading, kind)
    if not isinstance(source, str | os.PathLike):
        raise InputError.one(label, f"a {type(source).__name__} is not a table", "Give a path or a DataFrame")
    if is_workbook(content := read_bytes(Path(source))):
        return workbook_table(content, str(source), columns, sheets, reading, kind)
    text = decode(content, str(source), [*names, *foreign_names(columns)], reading.encoding)
    return Table(delimited_grid(text, str(source), reading.applied(columns, kind)), columns, str(source), reading, kind)


def workbook_table(
    content: bytes,
    source: str,
    columns: Sequence[Column],
    sheets: Collection[str],
    reading: Reading | None = None,
    kind: str = "",
) -> Table:
    columns = reading.applied(columns, kind) if reading else columns
    wanted = {folded(name) for name in sheets}
    filled = workbook_grids(content, source)
    candidates = {name: grid for name, grid in filled.items() if folded(name) in wanted} or filled
    if not candidates:
        raise InputError.one(source, "the workbook is empty", "Check that it was saved")
    headers = {name: find_header(grid, columns) for name, grid in candidates.items()}
    fitting = [name for name, header in headers.items() if header.found and not header.missing]
    if len(fitting) > 1:
        mend = f"Name the right one {next(iter(sheets))!r}" if sheets else "Save the right one on its own"
        raise InputError.one(source, f"the table could be on sheet {' or '.join(fitting)}", mend)
    return Table(candidates[max(headers, key=lambda name: headers[name].rank)], columns, source, reading, kind)
