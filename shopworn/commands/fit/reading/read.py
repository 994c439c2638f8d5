"""The steps of reading a log, in order."""

from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.formats.tables import TableSource
from shopworn.commands.fit.history import Record
from shopworn.commands.fit.reading.ages import Ageing
from shopworn.commands.fit.reading.columns import open_log
from shopworn.commands.fit.reading.event_rows import add_events
from shopworn.commands.fit.reading.interval_rows import add_intervals
from shopworn.commands.fit.reading.log import Log
from shopworn.commands.fit.reading.options import Options
from shopworn.commands.fit.reading.trace_rows import is_trace, read_trace
from shopworn.commands.fit.remarks import Remarks


class Reading(NamedTuple):
    source: str
    records: list[Record]
    conditions: tuple[str, ...]
    unit: str | None
    groups: dict[str, str]  # each machine's entry in the group column, if one was named
    remarks: Remarks


def read_log(source: TableSource, options: Options) -> Reading:
    """Raises `InputError` with all that one step of the reading finds wrong."""
    table = open_log(source, options)
    remarks = Remarks(list(table.notes))
    if not len(table):
        raise InputError.one(table.source, "it has a header but no rows", "Give a row for each failure")
    if is_trace(table) and options == Options(unit=options.unit):
        remarks.assumptions.append("It is an event log of the simulator: its ages, failures and PMs are used.")
        return Reading(table.source, read_trace(table), (), options.unit, {}, remarks)
    log = Log(table, options, remarks)
    ageing = Ageing(table, log.columns.time, log.times.resolution, options.gaps)
    (add_intervals if log.columns.start else add_events)(log, ageing)
    table.check()
    ageing.explain(remarks, log.times.unit)
    if len(log.machines) == len(table) > 2:
        remarks.warnings.append(
            f"No two rows are of one machine. If column {table.title(log.columns.id or '')!r} only numbers the "
            "rows, name the machines' column with --id."
        )
    return Reading(table.source, ageing.records, tuple(log.conditions), log.times.unit, log.groups, remarks)
