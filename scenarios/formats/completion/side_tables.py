"""Maintenance data and due dates from tables beside the shop's file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.draft import Draft, Entry, some
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.entries import names_in, read_entries
from scenarios.formats.sheets.lookalikes import unused_columns
from scenarios.formats.sheets.routings.lots import SHARED_PRICES
from scenarios.formats.tables import Reading, TableSource, read_table
from scenarios.formats.tables.frames import is_frame
from scenarios.formats.tables.names import Names


def apply_side_table(draft: Draft, noun: str, source: TableSource, unit: str, reading: Reading) -> list[str]:
    """Put a table's values into the machines or the jobs, in place of any that they have. Returns notes."""
    entries: Sequence[Entry] = draft.machines if noun == "machine" else draft.jobs
    sheet, by_id = layout.SHEETS[f"{noun}s"], {entry.id: entry for entry in entries}
    columns = (replace(sheet.columns[0], required=True), *(c for c in sheet.columns if c.name in sheet.fields))
    what, feature = ("maintenance", "failures") if noun == "machine" else ("due dates", "priorities")
    centres: Mapping[str, Collection[str]]
    centres, first = (draft.centres, draft.first_machine) if noun == "machine" else (draft.lots, None)
    label = f"the table of {what}"
    table = read_table(
        source, columns, sheets=(what, *sheet.names), names=by_id, label=label, reading=reading, kind=f"{noun}s"
    )
    name = label if is_frame(source) else Path(table.source).name
    rows = read_entries(table, sheet, table.ids(noun, [*by_id, *centres], noun, first=first), unit).values()
    unused = unused_columns(
        table,
        replace(sheet, columns=columns),
        name,
        only=(feature, "deadlines", "a price of lateness", "a law of chance"),
    )
    table.check()
    # A machine's own row comes after its work centre's, and so replaces it.
    given = [
        (by_id[id], row) for row in sorted(rows, key=lambda r: r.id in by_id) for id in centres.get(row.id, [row.id])
    ]
    fields = list(dict.fromkeys(field for row in rows for field in row.fields))
    if not fields:
        mend = "Give one or more of " + ", ".join(column.name for column in columns[1:])
        raise InputError.one(table.source, f"it holds no {what}", mend)
    replaces, names = False, Names(by_id)
    for entry, row in given:
        for field in (*row.fields, *["scale"] * ("mtbf" in row.fields), *["mtbf"] * ("scale" in row.fields)):
            replaces |= field in entry.fields
            entry.fields.pop(field, None)
        _forget_outdated(entry, row)
        entry.fields |= row.fields | ({"after": names_in(row.fields["after"], names)} if "after" in row.fields else {})
        if (share := draft.lots.get(row.id, {}).get(entry.id)) and noun == "job":
            entry.fields |= {name: row.fields[name] * share for name in SHARED_PRICES if name in row.fields}
        entry.places |= {field: f"{name}, {place}" for field, place in row.places.items()}
    whom = some(list(dict.fromkeys(entry.id for entry, _ in given)), len(by_id), noun)
    return [
        f"For {whom}, {name} gives {', '.join(fields)}" + ", in place of the shop's own" * replaces + ".",
        *table.notes,
        *unused,
    ]


def _forget_outdated(machine: Entry, row: Entry) -> None:
    """Drop what a machine's state says of a hazard or an age that `row` replaces."""
    outdated = ["hazard"] * bool(row.fields.keys() & {"shape", "scale", "mtbf", "age"})
    for key in outdated + ["age_after_pm", "age_after_repair"] * ("age" in row.fields):
        machine.fields.pop(f"state.{key}", None)
        if isinstance(state := machine.fields.get("state"), dict):
            state.pop(key, None)
