"""A job's whole route in one cell: "M7[8] -> M4[20]", or machines as "1, 3, 2" with the times in another."""

import re
from typing import Any

from scenarios.formats.sheets.routings.lists import split_values
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded

_ARROW = re.compile(r"\s*(?:[-=]*>|→|⇒)\s*")
_TIMED = re.compile(r"(.+?)\s*(?:[\[(]\s*([^()\[\]]+?)\s*[\])]|[:=]\s*(\S+))")
_PAIR = re.compile(r"[(\[]\s*([^,()\[\]]+?)\s*,\s*([^,()\[\]]+?)\s*[)\]]")
_TIMES = ("time", "time_per_piece", "setup")


def route_column(table: Table) -> str | None:
    """The column of routes: by its arrows, by its header, or as the user says. Each job must have one row."""
    jobs = table.preview("job" if table.has("job") else "product")
    if len(jobs) < len(table):
        return None
    if not table.is_blank("route"):
        return "route"
    for name in (*table.columns, *table.others):
        texts = table.preview(name)
        arrows = name not in ("job", *_TIMES) and any(_ARROW.search(text) for text in texts)
        named = name == "product" and table.has("job") and re.fullmatch("rout(e|ing)", folded(table.title(name)))
        if (arrows or named) and (name == "machine" or not table.has("machine")):
            return name
    return "machine" if table.reading.wide == "route" and table.has("machine") else None


def long_table(table: Table, column: str) -> Table:
    """A row for each step."""
    rows, given = list[int](), {name: list[Any]() for name in ("operation", "machine", *_TIMES)}
    cells = {name: table.cells(name) for name in _TIMES}
    for index, text in enumerate(table.texts(column)):
        steps = _steps(text) if text else []
        rows += [index] * len(steps)
        given["operation"] += range(1, len(steps) + 1)
        given["machine"] += [machine for machine, _ in steps]
        for name in _TIMES:
            cell = cells[name][index]
            own = split_values(_ARROW.sub(";", cell) if isinstance(cell, str) else cell, len(steps))
            if len(steps) > 1 and cell != "" and own[0] == cell and name != "setup":
                table.complain(index, name, f"it is not a list of {len(steps)} times", "Give one for each machine")
            given[name] += [
                (time if name == "time" else "") or each for (_, time), each in zip(steps, own, strict=True)
            ]
    table.uses[table.title(column)] = "a job's machines, in order"
    filled = {name: values for name, values in given.items() if name == "time" or any(v != "" for v in values)}
    return table.only(rows, filled | {name: [""] * len(rows) for name in {column} & {"product", "sequence"}})


def _steps(text: str) -> list[tuple[str, str]]:
    """Each machine, and its time or ""."""
    if (pairs := _PAIR.findall(text)) and not _PAIR.sub("", text).strip("[](), ;->→") and _PAIR.fullmatch(text) is None:
        return [(machine.strip("'\""), time) for machine, time in pairs]
    bare = text[1:-1] if text[0] in "[(" and text[-1] in "])" else text
    marks = (_ARROW, r"\s*[;,]\s*", r"\s+-\s+", r"(?<=\d)-(?=\w)", r"(?<=[\d\])])\s+")
    parts = next((parts for mark in marks if len(parts := re.split(mark, bare)) > 1), [bare])
    timed = ((part, _TIMED.fullmatch(part)) for part in (part.strip(" '\"") for part in parts) if part)
    return [(match[1], match[2] or match[3]) if match else (part, "") for part, match in timed]
