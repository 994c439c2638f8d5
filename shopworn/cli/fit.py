"""`shopworn fit`."""

import re
from pathlib import Path
from typing import Annotated

import typer

import shopworn
from shopworn.cli import shared
from shopworn.cli.shared import option


def command(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A CSV file or workbook of failures and PMs.")],
    id: Annotated[str | None, option("COLUMN", "The machine.")] = None,
    time: Annotated[
        str | None, option("COLUMN", "An event's time or date; an interval's stop.", "--time", "--stop")
    ] = None,
    start: Annotated[str | None, option("COLUMN", "An interval's start.")] = None,
    status: Annotated[str | None, option("COLUMN", "What happened.")] = None,
    conditions: Annotated[str, option("A,B", "The columns that each get a beta.")] = "",
    by: Annotated[str | None, option("machine|COLUMN", "Fit each machine or group apart.")] = None,
    events: Annotated[
        list[str] | None,
        option("WORD=MEANING,...", "What a status means: failure, pm, new, start, running, end or ignore."),
    ] = None,
    clock: Annotated[
        str | None, option("total|since-pm|between", "What times count from: new, a PM or the row before.")
    ] = None,
    gaps: Annotated[str | None, option("ageing|stopped", "What machines do between rows.")] = None,
    dates: Annotated[str | None, option("day-first|month-first", "How to read 03/04/2026.")] = None,
    unit: Annotated[str | None, option("NAME", "The log's unit of time: s, min, h, d, week.")] = None,
    hours_per_day: Annotated[float | None, option("H", "How much a calendar day ages a machine.")] = None,
    installed: Annotated[str | None, option("WHEN", "When machines were new.")] = None,
    since: Annotated[str | None, option("WHEN", "When observation began.")] = None,
    until: Annotated[str | None, option("WHEN", "When it ended, for machines with no end row.")] = None,
    into: Annotated[str | None, option("SCENARIO", "A scenario to give the fitted hazard.")] = None,
    machines: Annotated[str | None, option("all|M1,M2", "Its machines that get a pooled fit.")] = None,
    out: Annotated[
        Path | None, option("PATH", "With --into, the fitted scenario's file; else a folder for the report.")
    ] = None,
    json: shared.Json = False,
) -> None:
    """Hazard parameters from a failure log."""
    # A word may hold a comma, so only one after a meaning parts two entries.
    entries = [entry for text in events or () for entry in re.findall(r"([^=]*=[^,]*|.+),?", text)]
    result = shopworn.fit(
        log,
        id=id,
        time=time,
        start=start,
        status=status,
        conditions=conditions,
        by=by,
        events=shared.assignments("--events", entries),
        clock=clock,
        gaps=gaps,
        dates=dates,
        unit=unit,
        hours_per_day=hours_per_day,
        installed=installed,
        since=since,
        until=until,
        into=into,
        machines=machines,
        out=out,
    )
    shared.show(result, json, out if into else out and out / "report.html")
    if into and not (out or json):
        print("\nThe fitted scenario was not written. Give --out FILE to write it.")
