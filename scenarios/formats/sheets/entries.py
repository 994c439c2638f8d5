"""Machines and jobs, from their own tables and from the table of operations."""

import re
from collections.abc import Collection, Sequence
from typing import Any
from unicodedata import normalize

from scenarios.formats.draft import Entry
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.fields import read_field, read_list
from scenarios.formats.sheets.lookalikes import ask
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded, split_remark
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.reading import as_field, ignore_flag
from scenarios.formats.tables.unused import UNUSED
from scenarios.formats.vocabulary.shops import MASSES, NOTHING, URGENCY
from scenarios.questions import answer

_OR_SHIFTS = {"ready": "shift_start", "stop_time": "shift_end"}
# A larger "capacity" is more likely hours or pieces than machines.
_LIKELY_COUNT = 6
# A "weight" above this, or with decimals above 1, may be in kilograms.
_LIKELY_WEIGHT = 100


def read_entries(
    table: Table, sheet: layout.Sheet, ids: Sequence[str | None], unit: str, flat: Collection[str] | None = None
) -> dict[str, Entry]:
    """The machines or the jobs by id, with the fields that are filled in.

    With `flat`, the table is one of operations: only those fields are read, and an id's many rows must agree.
    """
    plain = [
        name for name in (*sheet.fields, "machine_count") if name in table.columns and (flat is None or name in flat)
    ]
    columns = {name: _column(table, sheet, name, unit) for name in plain}
    if flat is None:
        columns |= {name: read_list(table, name) for name in sheet.lists}
    if sheet.key == "machine" and flat is None and table.is_blank("shape") and (title := table.find("beta")):
        mend = "Name it shape, or beta_1 if it is the coefficient of a condition"
        table.complain(None, title, "it could be the Weibull shape", mend)
    found: dict[str, Entry] = {}
    for index, id in enumerate(ids):
        if id is None:
            continue
        if id in found and flat is None:
            table.complain(index, sheet.key, f"{id} has more than one row", f"Give each {sheet.key} one row")
            continue
        if id not in found:
            found[id] = Entry(id, places={name: table.place(index, name) for name in plain})
        for name, column in columns.items():
            if (value := column[index]) is not None and found[id].fields.setdefault(name, value) != value:
                _ask_about_rows(table, index, name, f"an earlier row gives {id} another value")
    for entry in found.values():
        if entry.fields.get("due") == layout.NO_DUE_DATE:
            entry.fields["due"] = None
    return found


def _ask_about_rows(table: Table, index: int, name: str, cause: str) -> None:
    title = table.title(name)
    if name == "after":
        table.ask(index, name, cause, answer("If it names what each operation follows", as_field("predecessor", title)))
    else:
        table.complain(index, name, cause, f"Make them agree, or give {ignore_flag(title)}")


def own_ids(table: Table, key: str) -> list[str | None]:
    """Ids that no other table lists, so that a slip would make a new machine or job."""
    ids = table.texts(key)
    first = {id: index for index, id in reversed(list(enumerate(ids))) if id is not None}
    spellings: dict[str, str] = {}
    for id, index in sorted(first.items(), key=lambda item: item[1]):
        if (other := spellings.setdefault("".join(normalize("NFKC", id).casefold().split()).rstrip("."), id)) != id:
            table.complain(index, key, f"{id!r} and {other!r} may be one {key}", "Spell them alike, or list both")
    return ids


def names_cell(names: Sequence[str]) -> str | None:
    """The cell that `names_in` reads as these names."""
    mark = next((mark for mark in layout.SEPARATORS if not any(mark in name for name in names)), ";")
    return f"{mark} ".join(names) or None


def names_in(text: str, known: Names) -> list[str]:
    """The names in a cell, in the spelling of `known`. Those that it lacks stay as they are."""
    if not known.find(text) and text.casefold() in NOTHING:
        return []
    bare = text.strip("[](){}")
    splits = [[text], *(bare.split(mark) for mark in layout.SEPARATORS), bare.split(), re.split(r"[;|,\n]", bare)]
    for parts in splits:
        names = [name for part in parts if (name := part if known.find(part) else part.strip(" '\""))]
        if names and all(map(known.find, names)):
            break
    return [known.find(name) or name for name in names]


def _column(table: Table, sheet: layout.Sheet, name: str, unit: str) -> list[Any]:
    if name == "machine_count":
        return _counts(table)
    if name in _OR_SHIFTS and table.holds_times_of_day(name) and not (table.is_chosen(name) or table.reading.clock):
        title = table.title(name)
        daily = answer("if it is a time of each working day", as_field(_OR_SHIFTS[name], title))
        table.ask(None, name, "it holds times of day", daily, otherwise="Otherwise write dates, or lengths like 90 min")
        return [None] * len(table)
    if name == "weight" and folded(split_remark(table.title(name))[1]) in MASSES:
        table.uses[table.title(name)] = UNUSED
        return [None] * len(table)
    if name in ("weight", "priority_rank"):
        levels = {word: float(level) for level, words in enumerate(URGENCY, 1) for word in words.split()}
        if (words := table.preview(name)) and all(word.casefold() in levels for word in words):
            table.note(f"In the column {table.title(name)}, low, medium, high and urgent are weights of 1, 2, 3 and 4.")
            return [
                levels.get(str(cell).casefold()) if name == "weight" else 5 - levels.get(str(cell).casefold(), 4)
                for cell in table.cells(name)
            ]
    values = read_field(table, name, sheet.fields[name], unit)
    bare = folded(table.title(name)) == "weight" and not table.is_chosen(name)
    if bare and any(value > _LIKELY_WEIGHT or (value > 1 and value % 1) for value in values if value):
        ask(table, table.title(name), "it may be a priority or a mass", ["weight"])
    return values


def _counts(table: Table) -> list[Any]:
    """How many like machines each row stands for."""
    counts, title = table.numbers("machine_count", required=False), table.title("machine_count")
    given = [count for count in counts if count is not None]
    unclear = re.search("capacit|kapazit", folded(title)) and not table.is_chosen("machine_count")
    if unclear and (split_remark(title)[1] or not all(n.is_integer() and 1 <= n <= _LIKELY_COUNT for n in given)):
        ask(table, title, "it may be a number of machines, or of hours or pieces", ["machine_count"])
        return [None] * len(table)
    for index, count in enumerate(counts):
        if count is not None and not (count.is_integer() and count >= 1):
            table.complain(
                index, "machine_count", f"{count:g} is not a number of machines", "Give a whole number from 1 on"
            )
            counts[index] = None
    return counts
