"""Numbered pairs of columns: "Machine 1", "Time 1", "Machine 2", "Time 2"...

They are a job's steps, or, where rows already are operations, the eligible machines of each.
"""

import re

from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded, split_remark
from scenarios.formats.vocabulary.shops import column_names

_FILLER = re.compile(r"^(?:operation|op|step|task|stage|option|alt|alternative)|(?:operation|op|step)$")
_FIELDS = {"machine": ("m",), "time": ("t", "p", "d"), "setup": ()}


def numbered_pairs(table: Table) -> list[dict[str, str]]:
    """For each number in order, its headers by field. Empty unless every machine has a time."""
    if {"machine", "machines", "time", "time_per_piece"} & set(table.columns):
        return []
    names = {folded(name): field for field, short in _FIELDS.items() for name in (field, *short, *column_names(field))}
    found: dict[int, dict[str, str]] = {}
    for title in table.others:
        bare = folded(split_remark(title)[0])
        if len(numbers := re.findall(r"\d{1,6}", bare)) == 1:
            rest = bare.replace(numbers[0], "")
            if field := names.get(rest) or names.get(_FILLER.sub("", rest)):
                found.setdefault(int(numbers[0]), {})[field] = title
    pairs = [found[number] for number in sorted(found)]
    return pairs if all({"machine", "time"} <= pair.keys() for pair in pairs) else []


def long_table(table: Table, pairs: list[dict[str, str]], unit: str) -> Table:
    """A row for each pair that is filled."""
    stepped = not (table.is_blank("operation") and table.is_blank("sequence")) or table.reading.wide == "alternatives"
    cells = []
    for step, pair in enumerate(pairs, 1):
        machines, times = (
            table.texts(pair["machine"], required=False),
            table.durations(pair["time"], unit, required=False),
        )
        setups = table.durations(pair.get("setup", ""), unit, required=False)
        table.uses |= {title: f"{field} {step}" for field, title in pair.items()}
        for index, (machine, time, setup) in enumerate(zip(machines, times, setups, strict=True)):
            if time or not table.only([index]).is_blank(pair["machine"]):
                cells.append((index, 1 if stepped else step, machine or "", "" if time is None else time, setup or ""))
    cells.sort(key=lambda cell: cell[:2])
    given = {name: [cell[n] for cell in cells] for n, name in enumerate(("operation", "machine", "time", "setup"), 1)}
    if not (table.is_blank("operation") and table.is_blank("sequence")):
        del given["operation"]
    if not any("setup" in pair for pair in pairs):
        del given["setup"]
    return table.only([cell[0] for cell in cells], given)
