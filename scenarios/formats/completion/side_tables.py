"""Maintenance data and due dates from tables beside the shop's file."""

from collections.abc import Sequence
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.draft import Entry, some
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.fields import read_entries, unused_columns
from scenarios.formats.tables import TableSource, read_table
from scenarios.formats.tables.frames import is_frame


def apply_side_table(entries: Sequence[Entry], noun: str, source: TableSource, unit: str) -> list[str]:
    """Put a table's values into the machines or the jobs, in place of any that they have. Returns notes."""
    sheet, by_id = layout.SHEETS[f"{noun}s"], {entry.id: entry for entry in entries}
    what = "maintenance" if noun == "machine" else "due dates"
    label = f"the table of {what}"
    table = read_table(source, sheet.columns, sheets=(what, *sheet.names), names=by_id, label=label)
    name = label if is_frame(source) else Path(table.source).name
    given = read_entries(table, sheet, table.ids(noun, by_id, noun), unit).values()
    unused = unused_columns(table, sheet, name)
    table.check()
    fields = list(dict.fromkeys(field for row in given for field in row.fields))
    if not fields:
        mend = "Give one or more of " + ", ".join(column.name for column in sheet.columns[1:])
        raise InputError.one(table.source, f"it holds no {what}", mend)
    replaces = any(field in by_id[row.id].fields for row in given for field in row.fields)
    for row in given:
        by_id[row.id].fields |= row.fields
        by_id[row.id].places |= {field: f"{name}, {place}" for field, place in row.places.items()}
    note = f"For {some([row.id for row in given], len(by_id), noun)}, {name} gives {', '.join(fields)}"
    return [note + ", in place of the shop's own" * replaces + ".", *table.notes, *unused]
