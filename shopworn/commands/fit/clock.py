"""What a log's numbers count from: when the machine was new, its last PM, or the row before."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise

from scenarios.formats.tables import Table
from shopworn.commands.fit.reading import Row

RENEWALS = ("pm", "new")
SPOKEN = {
    "total": "Times count from when a machine was new, and run on through its PMs.",
    "since-pm": "Times count from a machine's last PM.",
    "between": "Each time counts from the machine's row before it.",
}


def clock_of_spans(machines: Iterable[list[Row]]) -> str:
    """`since-pm` if rows chain from 0 to a PM and from 0 again, which would overlap on any other clock."""
    restarts = False
    for rows in machines:
        spans = [row for row in rows if row.stop > row.start]
        zeros, renewals = sum(row.start == 0 for row in spans), sum(row.meaning in RENEWALS for row in rows)
        open_ends = Counter(row.stop for row in spans if row.meaning not in RENEWALS)
        if zeros > renewals + 1 or Counter(row.start for row in spans if row.start) - open_ends:
            return "total"
        restarts |= zeros > 1
    return "since-pm" if restarts else "total"


def clock_of_events(table: Table, column: str, machines: Mapping[str, list[Row]], is_age: bool) -> str:
    """`since-pm` if times fall only after PMs, and either are called ages or make no sense otherwise.

    Without that second sign it could be a log that lists PMs first, so the user is asked.
    """
    falls = [(a, b) for rows in machines.values() for a, b in pairwise(rows) if b.stop < a.stop]
    if not falls or any(before.meaning not in RENEWALS for before, _ in falls):
        return "total"
    for rows in machines.values():
        pms = [row.stop for row in rows if row.meaning == "pm"]
        is_age |= len(set(pms)) < len(pms) or (rows[-1].meaning == "end" and rows[-1].stop < max(pms or [0]))
    if not is_age:
        cause = "the time falls after a PM, so it may count from that PM, or the rows may be out of order"
        table.complain(falls[0][1].line, column, cause, "Give --clock since-pm or --clock total")
    return "since-pm"


def on_total_clock(table: Table, column: str, rows: list[Row], clock: str) -> list[Row]:
    """One machine's event rows, in the order of the file, with times that count from when it was new."""
    moved, offset, last = [], 0.0, 0.0
    for row in rows:
        time = offset + row.stop
        if time < last and clock == "since-pm":
            cause = "it is before the row above it, and no PM lies between them"
            table.complain(row.line, column, cause, "List each machine's rows in the order they happened")
        moved.append(row._replace(start=time, stop=time))
        last = time
        if clock == "between" or (clock == "since-pm" and row.meaning in RENEWALS):
            offset = time
    return moved
