"""Interval rows, which give their own running time."""

from collections import Counter
from itertools import pairwise

from scenarios.errors import InputError
from shopworn.commands.fit.reading.ages import Ageing
from shopworn.commands.fit.reading.log import Log, Machines, Row
from shopworn.commands.fit.reading.status import ORDER, RENEWALS


def add_intervals(log: Log, ageing: Ageing) -> None:
    for flag in ("since", "until", "clock"):
        if getattr(log.options, flag) is not None and (flag != "clock" or log.options.clock == "between"):
            raise InputError.one(f"--{flag}", "the log's rows have their own start and stop", "Leave it out")
    start, stop = log.table.title(log.columns.start or ""), log.table.title(log.columns.time)
    log.remarks.assumptions.append(f"A row is running time from {start!r} to {stop!r}; its event comes last.")
    clock = log.clock(_clock)
    for rows in log.machines.values():
        rows.sort(key=lambda row: (row.start, row.stop, ORDER.index(row.meaning)))
    if clock == "total" and log.options.gaps is None and _are_stoppages(log.machines):
        cause = "the rows cover less than half of the time, so they seem to be stoppages, not running time"
        mend = (
            f'To take each as an event, give --time "{start}"; '
            "if they are running time, give --gaps ageing or --gaps stopped"
        )
        raise InputError.one(log.table.source, cause, mend, log.table.place(None))
    for name, rows in log.machines.items():
        if clock == "since-pm":
            ageing.add_ages(name, rows, _is_cut_short(rows))
        else:
            ageing.add(name, rows, log.installed.get(name), opened=True)


def _clock(log: Log) -> str:
    """`since-pm` if rows chain from 0 to a PM and from 0 again, which would overlap on any other clock."""
    restarts = False
    for rows in log.machines.values():
        spans = [row for row in rows if row.stop > row.start]
        zeros, renewals = sum(row.start == 0 for row in spans), sum(row.meaning in RENEWALS for row in rows)
        open_ends = Counter(row.stop for row in spans if row.meaning not in RENEWALS)
        if zeros > renewals + 1 or Counter(row.start for row in spans if row.start) - open_ends:
            return "total"
        restarts |= zeros > 1
    return "since-pm" if restarts else "total"


def _are_stoppages(machines: Machines) -> bool:
    """A list of stoppages also has a start and a stop. Its rows are events, with long gaps between."""
    pairs = [pair for rows in machines.values() for pair in pairwise(rows)]
    apart = sum(a.meaning in ("failure", "pm") and b.start > a.stop for a, b in pairs)
    missing, covered = sum(b.start - a.stop for a, b in pairs), sum(b.stop - b.start for _, b in pairs)
    return 2 * apart > len(pairs) and missing > covered


def _is_cut_short(rows: list[Row]) -> bool:
    """Whether, among rows in ages, some failure has no row that goes on from it."""
    return not {row.stop for row in rows if row.meaning == "failure"} <= {row.start for row in rows}
