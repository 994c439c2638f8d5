"""The steps of reading a log, in order."""

import contextlib
from collections.abc import Mapping
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.columns import open_file, reading_of
from scenarios.formats.logs.file import LogFile
from scenarios.formats.logs.layouts import events, lifetimes, running, states, stops
from scenarios.formats.logs.layouts.choice import layout_of
from scenarios.formats.logs.layouts.trace import is_trace, read_trace
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.meter import Calendars
from scenarios.formats.logs.options import Options
from scenarios.formats.logs.records import Record
from scenarios.formats.logs.remarks import Remarks
from scenarios.formats.tables import Reading, Table, TableSource
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.trials import asking_once
from scenarios.formats.vocabulary.logs import SHEETS
from scenarios.shop import Scenario

LAYOUTS = {
    "events": events.add,
    "running": running.add,
    "stops": stops.add,
    "states": states.add,
    "lifetimes": lifetimes.add,
}


class Findings(NamedTuple):
    source: str
    records: list[Record]
    conditions: tuple[str, ...]
    unit: str | None
    groups: dict[str, str]  # each machine's entry in the group column, if one was named
    remarks: Remarks
    dated: bool = False
    idles: bool = False  # whether it tells idle time from work


def read_log(sources: Mapping[str, TableSource], options: Options, shop: Scenario | None) -> Findings:
    """`sources` are by kind: "log", "failures" or "pms". `shop` says in which time its machines age.

    Raises `InputError` with all its questions, and with all that one step of the reading finds wrong.
    """

    def read(reading: Reading) -> Findings:
        return _read(sources, options.answered(reading.other_flags), shop, reading)

    return asking_once(reading_of(options), read)


def _read(sources: Mapping[str, TableSource], options: Options, shop: Scenario | None, reading: Reading) -> Findings:
    tables = {kind: open_file(source, kind, options, reading) for kind, source in sources.items()}
    remarks = Remarks([note for table in tables.values() for note in table.notes])
    if list(tables) == ["log"]:
        if is_trace(table := tables["log"]) and options == Options(unit=options.unit, encoding=options.encoding):
            remarks.assumptions.append("It is an event log of the simulator: its ages, failures and PMs are used.")
            return Findings(table.source, read_trace(table), (), options.unit, {}, remarks)
        tables = _with_sheet_of_pms(table, sources["log"], options, reading, remarks)
    reading.check()
    files: list[LogFile] = []
    for kind, table in tables.items():
        files.append(LogFile(table, kind, options, remarks, files[0].times if files else None))
    log = Log(files, options, remarks)
    layout, calendars = layout_of(log), Calendars(log, shop)
    resolution = min(file.times.resolution for file in files)
    ageing = Ageing(log, "time", resolution, options.gaps, calendars, shop is not None and shop.wear.idle == "paused")
    LAYOUTS[layout](log, ageing)
    log.check()
    ageing.explain(remarks, log.times.unit)
    for file in files:
        file.explain(lengths_used=file.lengths is not None and layout in ("events", "stops", "states"))
    if not calendars.explain() and (layout != "states" or options.hours_per_day):
        log.times.explain(remarks)
    if layout != "lifetimes" and not files[0].columns.id:
        remarks.warnings.append(
            "No column names the machine, so all rows are taken to be of one machine."
            + " If each is a unit of its own, give --rows lifetimes." * (not log.times.dated)
        )
    idles = any(row.meaning == "idle" for rows in log.machines.values() for row in rows)
    conditions = tuple(files[0].conditions)
    return Findings(log.source, ageing.records, conditions, log.times.unit, log.groups, remarks, log.times.dated, idles)


def _with_sheet_of_pms(
    table: Table, source: TableSource, options: Options, reading: Reading, remarks: Remarks
) -> dict[str, Table]:
    """A workbook may keep its failures on one sheet and its PMs on another."""

    def is_named(table: Table, kind: str) -> bool:
        return folded(table.place(None).rpartition(",")[0]).removeprefix("sheet") in map(folded, SHEETS[kind])

    if is_named(table, "failures"):
        with contextlib.suppress(InputError):
            if is_named(pms := open_file(source, "pms", options, reading), "pms") and len(pms):
                remarks.assumptions.append("The workbook's sheet of PMs is read with that of failures.")
                return {"failures": table, "pms": pms}
    return {"log": table}
