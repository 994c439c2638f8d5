"""The one reader of tables: CSV and TSV files, workbooks and DataFrames, as people save them.

Say which columns you want, take them as lists with one entry a row, then call `check`:

    table = read_table(path_or_frame, [
        Column("machine", ("id", "asset")),
        Column("time", ("age", "date")),
        Column("status", ("event",), required=False),
    ])
    machines = table.texts("machine")                # "1" for 1.0; trimmed
    times = table.times("time")                      # all floats, or all datetimes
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

`csv_text` and `csv_file` go the other way; the reader undoes them.
"""

from scenarios.formats.tables.header import Column
from scenarios.formats.tables.reader import TableSource, read_table
from scenarios.formats.tables.safe import csv_file, csv_text
from scenarios.formats.tables.table import Table

__all__ = ["Column", "Table", "TableSource", "csv_file", "csv_text", "read_table"]
