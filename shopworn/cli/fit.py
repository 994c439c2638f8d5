"""`shopworn fit`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from scenarios.errors import printable
from shopworn.cli import shared


def _option(metavar: str, help: str, *flag: str) -> Any:
    return typer.Option(*flag, metavar=metavar, help=help)


def command(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A CSV file or workbook of failures and PMs.")],
    id: Annotated[str | None, _option("COLUMN", "The machine.")] = None,
    time: Annotated[
        str | None, _option("COLUMN", "An event's time or date; an interval's stop.", "--time", "--stop")
    ] = None,
    start: Annotated[str | None, _option("COLUMN", "An interval's start.")] = None,
    status: Annotated[str | None, _option("COLUMN", "What happened.")] = None,
    conditions: Annotated[str, _option("A,B", "The columns that each get a beta.")] = "",
    by: Annotated[str | None, _option("machine|COLUMN", "Fit each machine or group apart.")] = None,
    events: Annotated[
        list[str] | None,
        _option("WORD=MEANING,...", "What a status means: failure, pm, new, start, running, end or ignore."),
    ] = None,
    clock: Annotated[
        str | None, _option("total|since-pm|between", "What times count from: new, a PM or the row before.")
    ] = None,
    gaps: Annotated[str | None, _option("ageing|stopped", "What machines do between rows.")] = None,
    dates: Annotated[str | None, _option("day-first|month-first", "How to read 03/04/2026.")] = None,
    unit: Annotated[str | None, _option("NAME", "The log's unit of time: s, min, h, d, week.")] = None,
    hours_per_day: Annotated[float | None, _option("H", "How much a calendar day ages a machine.")] = None,
    installed: Annotated[str | None, _option("WHEN", "When machines were new.")] = None,
    since: Annotated[str | None, _option("WHEN", "When observation began.")] = None,
    until: Annotated[str | None, _option("WHEN", "When it ended, for machines with no end row.")] = None,
    into: Annotated[str | None, _option("SCENARIO", "A scenario to give the fitted hazard.")] = None,
    machines: Annotated[str | None, _option("all|M1,M2", "Its machines that get a pooled fit.")] = None,
    out: Annotated[
        Path | None, _option("PATH", "With --into, the fitted scenario's file; else a folder for the report.")
    ] = None,
    json: shared.Json = False,
) -> None:
    """Hazard parameters from a failure log."""
    from shopworn.fitting.api import fit

    # A word may hold a comma, so only one after a meaning parts two entries.
    entries = [entry for text in events or () for entry in re.findall(r"([^=]*=[^,]*|.+),?", text)]
    result = fit(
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
    shared.show(result, json)
    if not json and out:
        print(f"\nWrote {printable(str(out if into else out / 'report.html'))}")
    elif not json and into:
        print("\nThe fitted scenario was not written. Give --out FILE to write it.")
