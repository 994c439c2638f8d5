"""The argument and flags of `shopworn fit`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import shopworn
from scenarios.formats.logs.options import event_entries
from shopworn.cli.flags import PRINTING, TABLES, Flag, assignments, given, group
from shopworn.cli.printing import show


@group(
    "The log",
    failures=Flag(Path, "FILE", "A table of failures alone."),
    pms=Flag(Path, "FILE", "A table of PMs alone."),
    rows=Flag(str, "KIND", "What a row is: events, running, stops, states or lifetimes."),
    encoding=TABLES["encoding"],
)
@group(
    "The log's columns",
    id=Flag(str, "COLUMN", "The machine."),
    time=Flag(str, "COLUMN", "An event's time or date; an interval's stop.", ("--time", "--stop")),
    start=Flag(str, "COLUMN", "An interval's start."),
    status=Flag(str, "COLUMN", "What happened."),
    events=Flag(list[str], "WORD=MEANING,...", "What a status means, such as failure, pm or cancelled. * is the rest."),
    component=Flag(str, "HEADER[,HEADER]", "The part of a machine. Each has its own age."),
    columns=TABLES["columns"]._replace(help="The column that holds a field, such as machine=Asset."),
    ignore_columns=TABLES["ignore_columns"],
    read_as=Flag(list[str], "HEADER=dates", "A column of dates that were saved as numbers.", ("--read",)),
)
@group(
    "The log's times",
    clock=Flag(str, "total|since-pm|between", "What times count from: new, a PM or the row before."),
    gaps=Flag(str, "ageing|stopped", "What machines do between rows."),
    dates=Flag(str, "day-first|month-first", "How to read 03/04/2026."),
    unit=Flag(str, "NAME", "The log's unit of time: s, min, h, d, week."),
    duration_unit=Flag(str, "NAME", "That of a column of durations whose header states none."),
    hours_per_day=Flag(float, "H", "How much a calendar day ages a machine."),
    ageing=Flag(str, "open|working", "Whether times count all open time, or work alone."),
    installed=Flag(str, "WHEN", "When machines were new."),
    since=Flag(str, "WHEN", "When observation began."),
    until=Flag(str, "WHEN|last", "When it ended, for machines with no end row."),
)
@group(
    "What to fit",
    conditions=Flag(str, "A,B", "The columns that each get a beta."),
    by=Flag(str, "machine,component|COLUMN", "Fit apart each machine, each component, both, or each group."),
    law=Flag(str, "NAME|best", "weibull, lognormal or gamma, or the best by AIC."),
    repairs=Flag(str, "minimal|renew|best", "What a repair does to the age."),
    readings=Flag(str, "HEADER", "A column of wear readings, for a degradation law."),
    fails_at=Flag(float, "X", "The reading at which a unit fails."),
)
@group(
    "Output",
    into=Flag(str, "SCENARIO", "A scenario to give the laws, ages, times, costs and programme."),
    machines=Flag(str, "all|M1,M2", "Its machines that get a pooled fit."),
    out=Flag(Path, "PATH", "With --into, the fitted scenario's file; else a folder for the report."),
    **PRINTING,
)
def fit(
    log: Annotated[Path | None, Argument(metavar="LOG", help="A CSV file or workbook of failures and PMs.")] = None,
    **flags: Any,
) -> None:
    """Failure laws, repair data and a programme from a plant's records."""
    flags["events"] = assignments("--events", event_entries(flags["events"] or ()))
    into, out = flags["into"], flags["out"]
    remark = "The scenario was not written: give --out FILE." if into else "--out DIR writes a report with charts."
    show(shopworn.fit(log, **given(flags)), flags, out if into else out and out / "report.html", "" if out else remark)
