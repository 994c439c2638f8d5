"""A maintenance programme from a file of its own, in place of the scenario's."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from scenarios.equipment import Task
from scenarios.errors import InputError, suggest
from scenarios.formats.completion.complete import complete
from scenarios.formats.decoding import decode, read_bytes
from scenarios.formats.draft import Draft
from scenarios.formats.json_toml import is_document, parse_document, plain_data
from scenarios.formats.schema import native_draft, scenario_to_data, to_plain
from scenarios.formats.sheets.equipment.programme_in import read_programme
from scenarios.formats.sheets.layout import SHEETS
from scenarios.formats.sheets.lookalikes import unused_columns
from scenarios.formats.sheets.statuses import without_skipped
from scenarios.formats.tables import Reading, TableSource, read_table, workbook_table
from scenarios.formats.tables.frames import is_frame
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.xlsx_reader import is_workbook, workbook_grids
from scenarios.shop import Scenario

ProgrammeSource: TypeAlias = TableSource | Mapping[str, Any] | Sequence[Task | Mapping[str, Any]]

LABEL = "the programme"


def with_programme(scenario: Scenario, source: ProgrammeSource, reading: Reading) -> Scenario:
    """`source` is a table, a list of rows, or `{"programme": [ROW], "spares": {NAME: STOCK}}`, or a file of one.

    A scenario file has that form too. The stocks are optional, and replace those of the scenario's spares.
    """
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    draft = native_draft(scenario_to_data(scenario), str(path or LABEL))
    content = read_bytes(path) if path else b""
    text = decode(content, draft.source, [], reading.encoding).content if path and not is_workbook(content) else ""
    if path and (text.lstrip().startswith(("[{", "[]", "[\n", "[ ")) or is_document(text, path)):
        _take_data(parse_document(text, path), draft)
    elif path or is_frame(source):
        _take_table(source, scenario, draft, reading)
        _take_stocks(_sheet_of_stocks(content, draft, reading) if is_workbook(content) else {}, draft)
    else:
        data = to_plain(source)
        _take_data(plain_data(data if isinstance(data, dict) else {"programme": data}, LABEL), draft)
    replaced = ", in place of the shop's own" * bool(scenario.programme)
    draft.notes.insert(0, f"The maintenance programme is that of {path.name if path else 'the call'}{replaced}.")
    return complete(draft, {})


def _take_data(data: Any, draft: Draft) -> None:
    data = {"programme": data} if isinstance(data, list) else data
    if not isinstance(data, dict) or "programme" not in data:
        mend = 'Give {"programme": [ROW, ...]}, or a table with the columns machine, task and every'
        raise InputError.one(draft.source, "it holds no programme", mend)
    if "format" not in data and (strays := data.keys() - {"programme", "spares"}):
        raise InputError.one(
            draft.source, f"unknown key {min(strays)!r}", suggest(min(strays), ("programme", "spares"))
        )
    draft.settings["programme"] = data["programme"]
    _take_stocks(data.get("spares", {}), draft)


def _take_table(source: Any, scenario: Scenario, draft: Draft, reading: Reading) -> None:
    sheet, reading.start = SHEETS["programme"], scenario.start and scenario.start.date()
    ids = scenario.machine_index
    table = read_table(
        source, sheet.columns, sheets=sheet.names, names=ids, label=LABEL, reading=reading, kind="programme"
    )
    draft.settings["programme"] = read_programme(without_skipped(table), draft, scenario.time_unit)
    unused = unused_columns(table, sheet, LABEL)
    table.check()
    draft.notes += [*table.notes, *unused]


def _sheet_of_stocks(content: bytes, draft: Draft, reading: Reading) -> dict[str, Any]:
    sheet = SHEETS["spares"]
    if set(map(folded, sheet.names)).isdisjoint(map(folded, workbook_grids(content, draft.source))):
        return {}
    table = workbook_table(
        content, draft.source, [sheet.column("spare"), sheet.column("stock")], sheet.names, reading, "spares"
    )
    stocks = dict(zip(map(str, table.texts("spare")), table.numbers("stock"), strict=True))
    table.check()
    return stocks


def _take_stocks(stocks: Any, draft: Draft) -> None:
    """Each spare has its stock, or all its keys."""
    if not isinstance(stocks, dict):
        raise InputError.one(draft.source, "it is not a set of names and stocks", 'Write it like {"belt": 2}', "spares")
    spares = draft.settings.setdefault("spares", {})
    for name, stock in stocks.items():
        known = Names(spares).find(name)
        if isinstance(stock, dict):
            spares[known or name] = spares.get(known, {}) | stock
        elif known:
            spares[known]["stock"] = stock
        else:
            raise InputError.one(draft.source, f"the shop has no spare {name!r}", suggest(name, spares), "spares")
