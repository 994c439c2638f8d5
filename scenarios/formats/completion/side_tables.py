"""Maintenance data and due dates from tables beside the shop's file."""

from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.completion.derived import some
from scenarios.formats.completion.draft import Draft
from scenarios.formats.schema import entries
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.fields import read_fields, unused_columns
from scenarios.formats.tables import TableSource, read_table
from scenarios.formats.tables.frames import is_frame


def apply_side_table(draft: Draft, section: str, source: TableSource, unit: str) -> None:
    """Put the values of a table of "machines" or "jobs" into `draft`, in place of any that it has."""
    sheet = layout.SHEETS[section]
    by_id = {str(entry.get("id")): entry for entry in entries(draft.data, section)}
    what = "maintenance" if section == "machines" else "due dates"
    label = f"the table of {what}"
    table = read_table(source, sheet.columns, sheets=(what, *sheet.names), names=by_id, label=label)
    name = label if is_frame(source) else Path(table.source).name
    ids = table.ids(sheet.key, by_id, sheet.key)
    given = read_fields(table, section, ids, unit, draft, prefix=f"{name}, ")
    unused = unused_columns(table, sheet, name)
    table.check()
    fields = list(dict.fromkeys(field for values in given.values() for field in values))
    if not fields:
        mend = "Give one or more of " + ", ".join(column.name for column in sheet.columns[1:])
        raise InputError.one(table.source, f"it holds no {what}", mend)
    replaces = any(field in by_id[id] for id, values in given.items() for field in values)
    for id, values in given.items():
        by_id[id].update(values)
    whom = f"every {sheet.key}" if len(given) == len(by_id) else some(list(given))
    note = f"For {whom}, {name} gives {', '.join(fields)}" + ", in place of the shop's own" * replaces
    draft.notes += [f"{note}.", *table.notes, *unused]
