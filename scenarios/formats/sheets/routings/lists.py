"""Several eligible machines in one cell: "L1|L2", "[1 2]", or with their times, "M1:30; M2:25"."""

import re
from collections.abc import Collection
from typing import Any

from scenarios.formats.sheets.lookalikes import ask
from scenarios.formats.sheets.routings.wide import ask_what_is_wide
from scenarios.formats.tables import Table
from scenarios.formats.tables.grid import Broken
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.reading import as_field, column_flag
from scenarios.formats.vocabulary.shops import NOTHING
from scenarios.questions import answer

_BRACKETS = re.compile(r"\[(.*)\]|\((.*)\)|\{(.*)\}", re.DOTALL)
_SURE = re.compile(r"[|;\n]|\s+(?:or|oder|ou)\s+|[或、；，]")
_TOGETHER = re.compile(r"[+&]|\s+and\s+")
_TIMED = re.compile(
    r"""[\s,;|]*[(\[]?['"]?([^\s,;|:=()\[\]{}'"][^,;|:=()\[\]{}'"]*?)['"]?\s*(?:[:=(]\s*(\d+(?:\.\d+)?)\)?|,\s*(\d+(?:\.\d+)?)[)\]])"""
)
_TIMES = ("time", "time_per_piece", "run_rate", "setup")


def one_machine_a_row(table: Table, known: Collection[str]) -> Table:
    """`known` are the machines and work centres of the other tables. A time may be one, or a list to match."""
    columns = {name: table.texts(name, required=False) for name in ("machine", "machines") if table.has(name)}
    plural = table.title("machines")
    numeric = [all(map(str.isdecimal, table.preview(name))) for name in columns] if len(columns) == 2 else []
    if numeric == [False, True] and folded(plural) == "machines" and not table.is_chosen("machines"):
        ask(table, plural, "it may be a number of machines", ["machine_count"])
    whole = Names(known or {text for texts in columns.values() for text in texts if text})
    untimed = all(map(table.is_blank, _TIMES[:3]))
    first = {name: {text: i for i, text in reversed(list(enumerate(texts)))} for name, texts in columns.items()}
    parsed = {
        (name, text): _options(table, name, first[name][text], text, whole, bool(known), untimed)
        for name, texts in columns.items()
        for text in dict.fromkeys(filter(None, texts))
        if not re.fullmatch(r"[\w.-]+", text) or name == "machines"
    }
    if "machines" not in columns and all(options == {text: None} for (_, text), options in parsed.items()):
        return table
    listed = any(len(options) > 1 for (name, _), options in parsed.items() if name == "machine")
    if listed and set(table.cells("step")) == {1} and table.is_blank("operation") and not table.reading.wide:
        ask_what_is_wide(table, "machine", "each job has one row, with several machines")
    rows, given = list[int](), {name: list[Any]() for name in ("machine", *_TIMES)}
    cells = {name: table.cells(name) for name in _TIMES if name == "time" or table.has(name)}
    for index in range(len(table)):
        options: dict[str, str | None] = {}
        for name, texts in columns.items():
            if text := texts[index]:
                options |= parsed.get((name, text), {text: None})
        options = options or {"": None}
        rows += [index] * len(options)
        given["machine"] += options
        for name in cells:
            own = split_values(cells[name][index], len(options))
            given[name] += (
                [time or each for time, each in zip(options.values(), own, strict=True)] if name == "time" else own
            )
    return table.only(
        rows, {name: values for name, values in given.items() if any(v != "" for v in values) or name == "machine"}
    )


def _options(
    table: Table, column: str, index: int, text: str, whole: Names, listed: bool, untimed: bool
) -> dict[str, str | None]:
    """The machines in a cell, with any time that it gives each."""
    if listed and whole.find(text):
        return {text: None}
    if column == "machines" and (text.casefold() in NOTHING or table.only([index]).is_blank(column)):
        return {}
    bracketed = _BRACKETS.fullmatch(text)
    inner = next(filter(None, bracketed.groups()), "") if bracketed else text
    for candidate in (inner, text) if untimed and len(text) < 5000 else ():
        if not _TIMED.sub("", candidate).strip(" ,;|"):
            return {name.strip(): one or other for name, one, other in _TIMED.findall(candidate)}
    title = table.title(column)
    sure = column == "machines" or bool(bracketed) or folded(title).endswith(("machines", "resources"))
    together = _parts(_TOGETHER, inner)
    parts = _split(inner, whole, sure)
    needed = len(parts) > 1 and re.search("required|needed", folded(title)) and not table.is_chosen("machines")
    if needed or (column == "machine" and len(together) > 1 and _are_machines(together, whole)):
        cause = f"{text!r:.60} names several machines, and Shopworn does not model several resources for a task"
        table.ask(index, column, cause, answer("If any one of them will do", as_field("machines", title)))
        return {(together or [text])[0]: None}
    if column == "machines" and len(parts) == 1:
        parts = together
    if len(parts) == 1 and re.search("[,/]", text) and not listed:
        table.note(f"A name with a comma or slash is one machine. For a list, give {column_flag('machines', title)}.")
    return dict.fromkeys(parts if len(parts) > 1 or bracketed else [text])


def _split(text: str, whole: Names, sure: bool) -> list[str]:
    if len(parts := _parts(_SURE, text)) > 1:
        return parts
    for mark in ",/":
        if len(parts := _parts(mark, text)) > 1 and (sure or _are_machines(parts, whole)):
            return parts
    parts = _parts(r"(?<=')\s+(?=')" if "' '" in text else r"\s+", text)
    alike = len({re.sub(r"\d+", "0", part) for part in parts}) == 1
    return parts if "' '" in text or alike or all(map(whole.find, parts)) else _parts("$^", text)


def _are_machines(parts: list[str], whole: Names) -> bool:
    """Whether one of them stands alone elsewhere, or they differ only in their numbers."""
    return any(map(whole.find, parts)) or len({re.sub(r"\d+|\b[A-Z]\b", "0", part) for part in parts}) == 1


def _parts(mark: str | re.Pattern[str], text: str) -> list[str]:
    return [part for piece in re.split(mark, text) if (part := piece.strip(" '\""))]


def split_values(cell: Any, count: int) -> list[Any]:
    """A cell's value for each of `count` machines. A list of another length is left to be complained of."""
    if isinstance(cell, str) and cell and not cell.isdecimal():
        bracketed = _BRACKETS.fullmatch(cell)
        inner = next(filter(None, bracketed.groups()), "") if bracketed else cell
        # Two numbers with a bare comma between them may be one with decimals.
        marks = [r"[|;/]", r",\s+", r"\s+(?=\d)", r"(?<=\d)-(?=\d)", *([","] if bracketed or count > 2 else [])]
        for mark in marks if count > 1 or bracketed else ():
            if len(parts := _parts(mark, inner)) == count:
                return list(parts)
        if count == 2 and re.fullmatch(r"\d+,\d+", cell):
            return [Broken(f"{cell!r} could be one time or two", "Write one as 7.5, and two as 7|5")] * count
    return [cell] * count
