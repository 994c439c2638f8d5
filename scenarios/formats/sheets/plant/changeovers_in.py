"""Changeovers as rows of `machine,from,to,time,cost`, or as matrices from family to family."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from scenarios.formats.draft import Draft, Fields, some
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.discovery import Candidate, ShopTables
from scenarios.formats.sheets.fields import in_range
from scenarios.formats.sheets.routings.times import read_lengths
from scenarios.formats.tables import Column, Table
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.header import find_header, folded, split_remark, words_of
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.safe import plain_cell
from scenarios.formats.vocabulary.shops import table_names
from scenarios.shop import ANY
from scenarios.units import unit_named

_SHEET = layout.SHEETS["changeovers"]
_CORNER, _OWNER = "from (the family before)", "machine (of the row)"
_OWN_WORDS = {word for name in table_names("changeovers") for word in name.split()} | {"cost", "machine", "on", "for"}
# The cells of a matrix by old and new family.
Cells = dict[tuple[str, str], float | None]


class Opened(NamedTuple):
    candidate: Candidate
    table: Table
    is_matrix: bool


def open_changeovers(shop: ShopTables, candidate: Candidate) -> Opened:
    columns = shop.reading.applied(_SHEET.columns, "changeovers")
    grid = candidate.load(columns)
    if find_header(grid, columns).found.keys() & {"time", "cost", "time_matrix", "cost_matrix"} or not grid.rows:
        return Opened(candidate, Table(grid, columns, shop.source, shop.reading, "changeovers"), False)
    # The header is the row above the first with a figure. Its corner may be blank, or say anything.
    widths = [len(cells) - cells.count("") for _, cells in grid.rows]
    top = next((i for i, (_, cells) in enumerate(grid.rows) if widths[i] > 1 or cells[0] == ""), 0)
    number, titles = grid.rows[top]
    machines = {folded(name) for name in ("machine", *_SHEET.column("machine").aliases)}
    corner, owner = _labels(titles, [cells for _, cells in grid.rows[top + 1 :]], machines)
    unit = split_remark(as_text(titles[corner]))[1]
    titles = [_CORNER if p == corner else _OWNER if p == owner else title for p, title in enumerate(titles)]
    grid = replace(grid, rows=[(number, titles), *grid.rows[top + 1 :]])
    own = (Column(_CORNER), Column(_OWNER, required=False))
    table = Table(grid, own, shop.source, shop.reading, "changeovers")
    table.uses |= dict.fromkeys(table.others, "the family after") | {_CORNER: unit}
    return Opened(candidate, table, True)


def _labels(titles: list[Any], rows: list[list[Any]], machines: set[str]) -> tuple[int, int | None]:
    """The positions of a matrix's column of old families, and of its column of machines if it has one."""
    heads = [folded(as_text(title)) for title in titles]
    owner = next((p for p, head in enumerate(heads) if head in machines), None) if len(titles) > 2 else None
    others = [p for p in range(len(titles)) if p != owner]
    families = set(heads) - {""}

    def names_families(position: int) -> bool:
        cells = {folded(as_text(row[position])) for row in rows if position < len(row)}
        return heads[position] not in cells and cells <= families

    return next(filter(names_families, others), others[0]), owner


def read_changeovers(opened: Sequence[Opened], draft: Draft, unit: str) -> list[Fields]:
    """The rows in their order. A matrix that no row names comes before the first row with a wildcard family."""
    machines = [ANY, *(machine.id for machine in draft.machines), *draft.centres]
    matrices = {each.candidate.stem: each for each in opened if each.is_matrix}
    rows, named = list[Fields](), set[str]()
    for table in (each.table for each in opened if not each.is_matrix):
        links = {key: table.ids(f"{key[:-1]}_matrix", matrices, "matrix", required=False) for key in ("times", "costs")}
        for index, row in enumerate(_plain_rows(table, machines, unit)):
            sheets = {key: name for key, names in links.items() if (name := names[index])}
            named |= set(sheets.values())
            cells = {key: _cells(matrices[name], key, machines, unit).get(ANY, {}) for key, name in sheets.items()}
            rows.append(row | _matrix(cells))
    loose: dict[str, dict[str, Cells]] = {}
    for stem, each in matrices.items():
        key = "costs" if re.search("cost|kosten", folded(stem)) else "times"
        for machine, found in _cells(each, key, machines, unit).items() if stem not in named else ():
            machine = _machine_in_title(each, machines) if machine == ANY else machine
            if loose.setdefault(machine, {}).setdefault(key, found) is not found:
                each.table.complain(None, "", f"another matrix gives the {key} of the same machines", "Keep one")
    first = next(
        (i for i, row in enumerate(rows) if "families" not in row and ANY in (row["from"], row["to"])), len(rows)
    )
    rows[first:first] = [{"machine": id} | _matrix(loose[id]) for id in sorted(loose, key=lambda id: id == ANY)]
    return [row | {"machine": id} for row in rows for id in draft.centres.get(row["machine"], [row["machine"]])]


def admit_families(rows: Sequence[Fields], draft: Draft, products: dict[str, str]) -> None:
    """Where nothing has a family, changeovers may be between products or between jobs."""
    named = {name for row in rows for name in (row.get("from", ANY), row.get("to", ANY), *row.get("families", ()))} - {
        ANY
    }
    if not named or any("family" in job.fields or "family" in op.fields for job in draft.jobs for op in job.operations):
        return
    for noun, families in (("product", products), ("job", {job.id: job.id for job in draft.jobs})):
        if named & set(families.values()):
            for job in (job for job in draft.jobs if job.id in families):
                job.fields["family"] = families[job.id]
            draft.notes.append(f"Changeovers are between {noun}s, so each {noun} is a family.")
            if set(families.values()) <= named and (spare := sorted(named - set(families.values()))):
                draft.settings["families"] = [*draft.settings.get("families", ()), *spare]
                draft.notes.append(f"There are changeovers but no orders for {some(spare)}.")
            return


def _plain_rows(table: Table, machines: list[str], unit: str) -> list[Fields]:
    columns: dict[str, list[Any]] = {
        "machine": table.ids("machine", machines, "machine", required=False),
        "from": table.texts("from", required=False),
        "to": table.texts("to", required=False),
        "time": read_lengths(table, "time", unit),
        "cost": in_range(table, "cost", table.numbers("cost", required=False)),
    }
    for title in table.others if not (table.has("from") or table.has("to")) else ():
        if not table.is_blank(title) and len(table) > len(set(columns["machine"])):
            mend = "Name the columns of families with --column from=HEADER and --column to=HEADER"
            table.complain(None, "", "there is no column 'from' or 'to'", mend)
    rows = ({key: column[i] for key, column in columns.items() if column[i] is not None} for i in range(len(table)))
    return [{"machine": ANY, "from": ANY, "to": ANY} | row for row in rows]


def _cells(opened: Opened, key: str, machines: list[str], unit: str) -> dict[str, Cells]:
    """By the machine that its rows name."""
    table, found = opened.table, dict[str, Cells]()
    owners = table.ids(_OWNER, machines, "machine", required=False)
    stated = table.uses[_CORNER] or next(filter(unit_named, words_of(opened.candidate.stem)[1:][-1:]), "")
    olds = table.texts(_CORNER)
    names = Names(filter(None, olds))
    for title in table.others:
        if key == "times":
            values = table.durations(
                title, unit, required=False, remark=stated if len(stated) > 1 or table.uses[_CORNER] else ""
            )
        else:
            values = table.numbers(title, required=False)
        new = names.find(plain_cell(title)) or title
        for index, (owner, old, value) in enumerate(zip(owners, olds, in_range(table, title, values), strict=True)):
            if old and (old, new) in (own := found.setdefault(owner or ANY, {})):
                table.complain(index, _CORNER, f"{old} has more than one row", "Give each family one row")
            elif old:
                own[old, new] = value
    return found


def _matrix(tables: dict[str, Cells]) -> Fields:
    pairs = [pair for cells in tables.values() for pair in cells]
    families = list(dict.fromkeys([*(old for old, _ in pairs), *(new for _, new in pairs)]))
    filled = {key: [[cells.get((old, new)) for new in families] for old in families] for key, cells in tables.items()}
    return {"families": families, **filled} if tables else {}


def _machine_in_title(opened: Opened, machines: list[str]) -> str:
    """The machine in a title such as "Changeovers Press"."""
    words = words_of(opened.candidate.stem)
    fitting = [
        id
        for id in machines[1:]
        if (own := words_of(id)) and any(words[i : i + len(own)] == own for i in range(len(words)))
    ]
    if not fitting and (rest := [word for word in words if word not in _OWN_WORDS and not unit_named(word)]):
        opened.table.note(
            f"The title {opened.candidate.title} names no machine {' '.join(rest)}, so its matrix is for all."
        )
    return max(fitting, key=len, default=ANY)
