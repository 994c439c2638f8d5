"""Interval rows: a machine ran from each row's start to its stop, where the row's event came."""

from collections import Counter
from itertools import pairwise

from scenarios.errors import InputError
from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.layouts.events import add_work
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.status import ORDER, RENEWALS, uneventful


def add(log: Log, ageing: Ageing) -> None:
    refuse_flags(log, ("between",))
    for file in log.files:
        for line in file.open_ends:
            file.table.complain(line, file.columns.time.day, "it has no value", "Fill it in")
    log.check()
    table, columns = log.files[0].table, log.files[0].columns
    start, stop = (table.title(when.clock or when.day) for when in (columns.start or columns.time, columns.time))
    log.remarks.assumptions.append(f"A row is running time from {start!r} to {stop!r}; its event comes last.")
    clock = log.clock(_clock)
    add_work(log, ageing, timed=log.files[0].states_length)
    for unit, own in log.units.items():
        lines = {row.line for row in own}
        rows = [
            row._replace(meaning=uneventful(row.meaning) if row.line in lines else "running")
            for row in (own if _each_part_has_rows(log, unit.machine) else log.machines[unit.machine])
        ]
        rows.sort(key=lambda row: (row.start, row.stop, ORDER.index(row.meaning)))
        if clock == "since-pm":
            ageing.add_ages(unit, rows, _is_cut_short(rows))
        else:
            ageing.add(unit, rows, log.installed.get(unit.machine), opened=True)


def refuse_flags(log: Log, clocks: tuple[str, ...]) -> None:
    """Those that rows with their own times have no use for."""
    for flag in ("since", "until", "clock"):
        if (value := getattr(log.options, flag)) is not None and (flag != "clock" or value in clocks):
            raise InputError.one(f"--{flag}", "the log's rows have their own start and stop", "Leave it out")


def _each_part_has_rows(log: Log, machine: str) -> bool:
    """If rows overlap, each part has its own. If not, they are the machine's, and all its parts ran in each."""
    return any(b[0] < a[1] for a, b in pairwise(sorted(row[1:3] for row in log.machines[machine])))


def _clock(log: Log) -> str:
    """`since-pm` if rows chain from 0 to a PM and from 0 again, which would overlap on any other clock."""
    restarts = False
    for rows in log.units.values():
        spans = [row for row in rows if row.stop > row.start]
        zeros, renewals = sum(row.start == 0 for row in spans), sum(row.meaning in RENEWALS for row in rows)
        open_ends = Counter(row.stop for row in spans if row.meaning not in RENEWALS)
        if zeros > renewals + 1 or Counter(row.start for row in spans if row.start) - open_ends:
            return "total"
        restarts |= zeros > 1
    return "since-pm" if restarts else "total"


def _is_cut_short(rows: list[Row]) -> bool:
    """Whether, among rows in ages, some failure has no row that goes on from it."""
    return not {row.stop for row in rows if row.meaning == "failure"} <= {row.start for row in rows}
