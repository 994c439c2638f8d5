"""A column for each machine, which holds the time there."""

import re
from collections.abc import Collection

from scenarios.formats.sheets.contents import says_what_times_are_for
from scenarios.formats.sheets.lookalikes import lookalike
from scenarios.formats.tables import Table
from scenarios.formats.tables.cells import is_blank
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.header import folded, split_remark, words_of
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.numerals import readings
from scenarios.formats.vocabulary.shops import column_names
from scenarios.questions import Flag, answer

_NOT_ELIGIBLE = ("x", "inf", "infinity", "∞", "nan", "/", "--", "-1")
_STAND_IN = re.compile(r"9{3,}|10{3,}")
_NO_MACHINE = re.compile(r"cost|price|start|end$|date|^id$|index|unnamed|total|sum$")
_REMARK = re.compile(r"note|comment|remark|desc|text|name$|status")


def machine_columns(table: Table, known: Collection[str]) -> dict[str, str]:
    """By header, the machines of a wide table. Empty unless something shows that it is one."""
    if {"machine", "machines", "time", "time_per_piece", "run_rate"} & set(table.columns):
        return {}
    names, found = Names(known), {}
    for title in table.others:
        name, cells = _machine(title), table.preview(title) - set(_NOT_ELIGIBLE)
        numeric = 2 * sum(bool(readings(cell)) or ":" in cell for cell in cells) >= len(cells)
        if names.find(name) or (numeric and not lookalike(title)[0] and not _NO_MACHINE.search(folded(title))):
            found[title] = names.find(name) or name
    found = {title: name for title, name in found.items() if not re.match(r"(condition|beta)s?\d*$", folded(title))}
    stems = {re.sub(r"\d+|(?<=[ _])[A-Z]$", "", name) for name in found.values()}
    full = [title for title in found if not any(map(is_blank, table.cells(title)))]
    gaps = len(full) < 2
    numbered = len(stems) == 1 and not stems & set(found.values())
    # Beside a column that may name the machine, gaps are no proof that the other columns are machines.
    likely = len(found) > 1 and (numbered or ((gaps or len(stems) == 1) and not name_columns(table)))
    return found if table.reading.wide or any(map(names.find, found.values())) or likely else {}


def name_columns(table: Table) -> list[str]:
    """Those left over that have a name in every row, where that is no remark and changes within a job."""
    jobs = table.cells("job" if table.has("job") else "product")

    def holds_names(title: str) -> bool:
        cells, texts = table.cells(title), table.preview(title) - set(_NOT_ELIGIBLE)
        varies = len(set(zip(map(str, jobs), map(str, cells), strict=True))) > len(set(map(str, jobs)))
        return (
            "" not in cells
            and varies
            and not says_what_times_are_for(texts)
            and not any(readings(text) or ":" in text for text in texts)
        )

    return [title for title in table.others if not _REMARK.search(folded(title)) and holds_names(title)]


def ask_what_is_wide(table: Table, column: str, cause: str) -> None:
    any_one = answer("if any one of them will do", Flag("--wide", "alternatives"))
    table.ask(None, column, cause, any_one, answer("if a job passes each in turn", Flag("--wide", "route")))


def long_table(table: Table, machines: dict[str, str], jobs: list[str | None], unit: str) -> Table:
    """A row for each cell that holds a time."""
    stepped = not (table.is_blank("operation") and table.is_blank("sequence") and table.is_blank("operation_name"))
    meaning = table.reading.wide or ("alternatives" if stepped else None)
    if meaning is None:
        ask_what_is_wide(table, "", f"the columns {', '.join(machines):.100} seem to be machines")
    columns = {}
    for title, machine in machines.items():
        marks = {text for text in table.preview(title) if text.casefold() in _NOT_ELIGIBLE}
        cells = ["" if as_text(cell) in marks else cell for cell in table.cells(title)] if marks else table.cells(title)
        remark = split_remark(title)[1] if table.unit(title) else ""
        part = table.only(range(len(table)), {title: cells})
        columns[machine] = part.durations(title, unit, required=False, remark=remark)
        table.uses[title] = f"time on {machine}"
    times = sorted({time for column in columns.values() for time in column if time})
    absent = {0.0} | {t for t in times[1:][-1:] if _STAND_IN.fullmatch(as_text(t)) and t > 5 * times[-2]}
    rows, given = [], dict[str, list[object]](machine=[], time=[], operation=[])
    for index in range(len(table)):
        own = {machine: column[index] for machine, column in columns.items() if column[index] is not None}
        if dropped := [time for time in own.values() if time in absent] if set(own.values()) - absent else []:
            table.note(f"A time of {dropped[0]:g} under a machine is taken to mean that it cannot do the operation.")
        if not own:
            table.complain(index, "", "no machine has a time", "Give at least one")
        for machine, time in own.items():
            if not dropped or time not in absent:
                rows.append(index)
                given["machine"].append(machine)
                given["time"].append(time)
                given["operation"].append(len(rows) if meaning == "route" else index + 1)
    if meaning == "alternatives" and stepped:
        del given["operation"]
    else:
        given["operation"] = _counted([jobs[index] for index in rows], given["operation"])
    return table.only(rows, given)


def _machine(title: str) -> str:
    """ "M1" for "M1 (min)" or "Time on M1"."""
    bare = split_remark(title)[0] if words_of(title)[-1:] != ["d"] and split_remark(title)[1] else title
    times = "|".join(name.replace(" ", "[ _]?") for name in ("time", *column_names("time")[:40]))
    return re.sub(rf"^(?:{times})[ _]+(?:on[ _]+)?|[ _]+(?:{times})$", "", bare, flags=re.IGNORECASE) or title


def _counted(jobs: list[str | None], keys: list[object]) -> list[object]:
    """Within each job, the keys counted from 1."""
    counts: dict[str | None, dict[object, int]] = {}
    return [
        (own := counts.setdefault(job, {})).setdefault(key, len(own) + 1) for job, key in zip(jobs, keys, strict=True)
    ]
