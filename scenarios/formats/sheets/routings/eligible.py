"""A table of its own that says which machines can do each operation, and perhaps in what time."""

import re
from typing import Any

from scenarios.formats import limits
from scenarios.formats.sheets.routings.times import TIME_COLUMNS, with_work
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.names import Names

_STEPS = ("operation", "sequence", "operation_name")


def with_eligible(table: Table, options: Table, unit: str) -> Table:
    """`table` with a row for each of an operation's options, beside any machine that it names itself."""
    if not (keys := _keys(table, options)):
        mend = "Give both a column operation, job or product, or name it with --column FIELD=HEADER"
        options.complain(None, "", "it shares no column with the operations", mend)
        return table
    ours = [table.texts(own, required=False) for own, _ in keys]
    names = [Names(filter(None, texts)) for texts in ours]
    by_key: dict[tuple[str | None, ...], list[int]] = {}
    for index, key in enumerate(zip(*(options.texts(other) for _, other in keys), strict=True)):
        by_key.setdefault(tuple(text and known.find(text) for text, known in zip(key, names, strict=True)), []).append(
            index
        )
    matches = [by_key.get(key, []) for key in zip(*ours, strict=True)]
    if sum(map(len, matches)) > limits.SHEET_CELLS // 10:
        options.complain(
            None, "", "it gives too many pairs of operation and machine", "Check that it is the right table"
        )
        return table
    if len(spare := set(range(len(options))).difference(*matches)):
        options.note(
            f"{len(spare):,} rows of eligible machines are for no operation, such as {options.place(min(spare))}."
        )
    pairs = [(index, row) for index, rows in enumerate(matches) for row in rows]
    quantities = table.numbers("quantity", required=False)
    lots = {"quantity": ["" if quantities[index] is None else quantities[index] for index, _ in pairs]}
    timed = with_work(
        options.only([row for _, row in pairs], lots), unit, required=all(map(table.is_blank, TIME_COLUMNS))
    )
    own: dict[str, list[Any]] = {name: table.cells(name) for name in ("job", "step", "work", "changeover")}
    machines, rows = table.texts("machine", required=False), dict[tuple[Any, ...], tuple[Any, ...]]()
    for (index, _), machine, work, setup in zip(
        pairs, timed.texts("machine"), timed.cells("work"), timed.cells("changeover"), strict=True
    ):
        times = (own[name][index] if new is None else new for name, new in (("work", work), ("changeover", setup)))
        rows[own["job"][index], own["step"][index], machine] = index, machine or "", *times
    listed = set(options.texts("machine"))
    # Beside its options, an operation may name its usual machine, or else their work centre.
    usual = not re.search("type|group|cent", folded(table.title("machine")))
    for index, machine in enumerate(machines):
        if not matches[index] or (machine and (usual or machine in listed) and own["work"][index] is not None):
            kept = index, machine or "", own["work"][index], own["changeover"][index]
            rows.setdefault((own["job"][index], own["step"][index], machine), kept)
    found = sorted(rows.values(), key=lambda row: row[0])
    given = {name: [row[n] for row in found] for n, name in enumerate(("machine", "work", "changeover"), 1)}
    return table.only([row[0] for row in found], given)


def _keys(table: Table, options: Table) -> list[tuple[str, str]]:
    """The columns that both have, as each calls them."""
    keys = [(name, name) for name in ("job", "product") if not table.is_blank(name) and not options.is_blank(name)]
    theirs, ours = ([name for name in _STEPS if not each.is_blank(name)] for each in (options, table))
    if theirs:
        values = options.preview(theirs[0])
        own = max(ours or ["step"], key=lambda name: (len(values & table.preview(name)), name == theirs[0]))
        keys.append((own, theirs[0]))
    return keys
