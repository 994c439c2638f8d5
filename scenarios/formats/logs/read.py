"""The steps of reading a log, in order."""

import contextlib
from collections.abc import Mapping
from typing import Literal, NamedTuple

from scenarios.errors import InputError
from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.amounts import currency_of
from scenarios.formats.logs.columns import open_file, reading_of
from scenarios.formats.logs.file import LogFile
from scenarios.formats.logs.layouts import events, lifetimes, running, states, stops
from scenarios.formats.logs.layouts.choice import layout_of
from scenarios.formats.logs.layouts.trace import is_trace, read_trace
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.meter import Calendars
from scenarios.formats.logs.options import Options
from scenarios.formats.logs.records import LogClock, Record
from scenarios.formats.logs.remarks import Remarks
from scenarios.formats.logs.work import shared_out
from scenarios.formats.tables import Reading, Table, TableSource
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.search import among
from scenarios.formats.tables.trials import asking_once
from scenarios.formats.vocabulary.logs import SHEETS, WORK_TIMES, WORKING_TIMES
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
    remarks: Remarks
    clock: LogClock = LogClock()
    currency: str | None = None
    times_hold_waits: bool = True  # whether a repair's length is all that its machine was down for
    depends_on_scenario: bool = False  # whether it may be read otherwise for another

    @property
    def of_lives(self) -> bool:
        """Whether it is life data, which say nothing of repairs."""
        return any(record.of_lives for record in self.records[:1])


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
            return Findings(table.source, read_trace(table), (), options.unit, remarks)
        tables = _with_sheet_of_pms(table, sources["log"], options, reading, remarks)
    reading.check()
    files: list[LogFile] = []
    for kind, table in tables.items():
        files.append(LogFile(table, kind, options, remarks, files[0].times if files else None))
    log = Log(files, options, remarks, shop)
    layout, calendars = layout_of(log), Calendars(log, shop)
    resolution = min(file.times.resolution for file in files)
    ageing = Ageing(log, "time", resolution, options.gaps, calendars, shop is not None and shop.wear.idle == "paused")
    LAYOUTS[layout](log, ageing)
    works = shared_out(ageing.works, resolution)
    for record in ageing.records if layout != "lifetimes" else ():
        record.work, record.group = works.get(record.unit, []), log.groups.get(record.unit.machine, "")
    log.check()
    ageing.explain(remarks, log.times.unit)
    for file in files:
        timed = layout in ("events", "stops", "states") and (not file.columns.start or log.times.whole_days)
        file.explain(lengths_used=file.lengths is not None and (timed or file.states_length))
    if not calendars.explain() and (layout != "states" or options.hours_per_day):
        log.times.explain(remarks)
    if layout != "lifetimes" and not files[0].columns.id:
        remarks.warnings.append(
            "No column names the machine, so all rows are taken to be of one machine."
            + " If each is a unit of its own, give --rows lifetimes." * (not log.times.dated)
        )
    idles = any(row.meaning == "idle" for rows in log.machines.values() for row in rows)
    date_of = log.times.moment if log.times.dated else None
    end = max((step.time for record in ageing.records for step in record.steps[-1:]), default=0.0)
    return Findings(
        log.source,
        ageing.records,
        tuple(files[0].conditions),
        log.times.unit,
        remarks,
        LogClock(_counted_time(log, ageing, layout, idles), options.hours_per_day, ageing.on_shares, date_of, end),
        currency=currency_of(files[0].table, files[0].columns.costs),
        times_hold_waits=not among(files[0].table, filter(None, [files[0].columns.duration]), WORK_TIMES),
        depends_on_scenario=log.times.dated or idles or any(file.columns.components for file in files),
    )


def _counted_time(log: Log, ageing: Ageing, layout: str, idles: bool) -> Literal["open", "working"] | None:
    if log.options.ageing:
        return "open" if log.options.ageing == "open" else "working"
    if layout == "states" and idles:
        return "working" if ageing.idle_pauses else "open"
    if log.times.dated:
        return "open"
    return "working" if among(log.files[0].table, [log.files[0].columns.time.day], WORKING_TIMES) else None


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
