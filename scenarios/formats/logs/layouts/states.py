"""A log of states: each row says whether a machine ran or was down, up to its end or else to the next row."""

import math
from itertools import pairwise

from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.layouts.downtime import Downtime, lasting
from scenarios.formats.logs.layouts.running import refuse_flags
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.remarks import some
from scenarios.formats.logs.status import ORDER
from scenarios.formats.logs.work import KINDS
from scenarios.wording import counted


def add(log: Log, ageing: Ageing) -> None:
    refuse_flags(log, ("since-pm", "between"))
    log.clock(lambda _: "total")
    up = ("running",) if ageing.idle_pauses else ("running", "idle")
    log.remarks.assumptions.append("Each row is a state. A machine ages while it runs, and fails as it goes down.")
    if any(row.meaning == "idle" for rows in log.machines.values() for row in rows):
        log.remarks.assumptions.append(
            "It does not age while idle, as the scenario's wear.idle is 'paused'."
            if ageing.idle_pauses
            else "It ages while idle too. If it does not, say with --events that the word for that means stopped."
        )
    downtime, gaps, early = Downtime(log, ageing), 0, []
    for unit, own in log.units.items():
        spans, lines = _spans(log, log.machines[unit.machine]), {row.line for row in own}
        running = [row._replace(meaning="running") for row in spans if row.meaning in up and row.start < row.stop]
        marks = [row._replace(stop=row.start) for row in spans if row.meaning == "new" and row.line in lines]
        down = [row for row in spans if row.meaning not in (*up, "new", "start", "end")]
        stops = [row if row.line in lines else row._replace(meaning="stopped") for row in down]
        found = sorted([*running, *marks, *downtime.events(unit, stops)], key=_order)
        first = running[0].start if running else math.inf
        early += [row.line for row in found if row.meaning == "failure" and row.start <= first]
        found = [row for row in found if row.meaning != "failure" or row.start > first]
        off = [(a.stop, b.start) for a, b in pairwise(found) if a.stop < b.start and log.options.gaps != "ageing"]
        ageing.down[unit.machine] = [row[1:3] for row in down] + off
        ageing.off[unit.machine] = [row[1:3] for row in down if row.meaning not in KINDS] + off
        gaps += len(off)
        if found:
            ageing.add(unit, found, log.installed.get(unit.machine), opened=True)
    downtime.explain()
    if early:
        places = some([log.place(line) for line in early])
        log.remarks.assumptions.append(f"A failure before a machine's first running is left out ({places}).")
    if gaps:
        (log.remarks.assumptions if log.options.gaps else log.remarks.warnings).append(
            f"In {counted(gaps, 'gap')} between rows, machines are taken to be off. If they ran on, and no failure "
            "was logged then, give --gaps ageing."
        )


def _order(row: Row) -> tuple[float, float, int]:
    return row.start, row.stop, ORDER.index(row.meaning)


def _spans(log: Log, rows: list[Row]) -> list[Row]:
    """In order. With no column of ends, a state lasts until the next."""
    rows = sorted((lasting(log, row) for row in rows), key=lambda row: row[1:3])
    if any(file.columns.start or file.lengths for file in log.files):
        return rows
    return [row._replace(stop=after.start) for row, after in zip(rows, [*rows[1:], rows[-1]], strict=True)]
