"""The public function `fit`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from scenarios.errors import InputError, Problem
from scenarios.formats.logs.options import Moment, Options
from scenarios.formats.logs.read import Findings, read_log
from scenarios.formats.logs.records import Record
from scenarios.formats.logs.remarks import some
from scenarios.formats.read import read_scenario
from scenarios.formats.tables import Reading, TableSource
from scenarios.formats.write import check_writable, write_scenario
from scenarios.shop import Scenario
from shopworn.commands.fit.estimation.group import Group, fit_group
from shopworn.commands.fit.history import History
from shopworn.commands.fit.result import Fit

POOLED = "all"


def fit(
    log: TableSource | None = None,
    *,
    failures: TableSource | None = None,
    pms: TableSource | None = None,
    rows: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    ignore_columns: str | Sequence[str] | None = None,
    encoding: str | None = None,
    component: str | Sequence[str] = (),
    id: str | None = None,
    time: str | None = None,
    start: str | None = None,
    status: str | None = None,
    conditions: str | Sequence[str] = (),
    by: str | None = None,
    events: Mapping[str, str] | None = None,
    clock: str | None = None,
    gaps: str | None = None,
    dates: str | None = None,
    unit: str | None = None,
    duration_unit: str | None = None,
    hours_per_day: float | None = None,
    installed: Moment | None = None,
    since: Moment | None = None,
    until: Moment | None = None,
    into: Scenario | str | os.PathLike[str] | None = None,
    machines: str | Sequence[str] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Fit:
    """Shape, scale and beta from a failure log, by maximum likelihood. A repair is minimal; a PM renews.

    Raises `InputError` if the log cannot be read in one way only, or determines no group's parameters.

    Args:
        log: A CSV file, a workbook or a DataFrame.
        failures, pms: Tables of only failures and only PMs, in place of `log` or beside it.
        rows: What the rows are, where they do not show it: "events", "running", "stops", "states" or "lifetimes".
        columns: Headers by field: machine, site, time, start, end, status, duration, installed, pm or count.
        ignore_columns: Headers of columns to leave out.
        encoding: The code page of a text file, where it cannot be told.
        component: The column of a machine's parts, or the header that it has in each file. Each part has its own age.
        id, time, start, status: Columns whose headers are not known ones. `time` is an interval's stop.
        conditions: The columns that each get a beta.
        by: "machine", "component", or a column that puts machines in groups. By default all are pooled.
        events: What words of the status column mean: failure, pm, new, start, running, idle, stopped, repair, end
            or ignore. "*" stands for all other words, and "PM*" for those that begin so.
        clock: Whether numeric times are "total", "since-pm" or "between" rows.
        gaps: Whether machines are "ageing" or "stopped" while they are not watched.
        dates: "day-first" or "month-first", where the log does not show which.
        unit: The unit of the log's numbers, or that in which to count its dates.
        duration_unit: That of a column of durations whose header states none.
        hours_per_day: How much a calendar day ages a machine.
        installed: When machines were new, where the log does not say.
        since, until: When observation began, and when it ended for machines with no end row. With
            "last", each of those is watched up to its own last row.
        into: A scenario to give the fitted hazard and, from a log of downtime, repair and PM times and ages. The
            result's `scenario` is the changed one. Machines age only while its calendars are open.
        machines: The scenario's machines that get a pooled fit, or "all". By default, those in the log.
        out: With `into`, the file for the fitted scenario; else a folder for the report and the summary.
    """
    if machines is not None and into is None:
        raise InputError.one("--machines", "it names machines of a scenario", "Give the scenario with --into")
    sources = {kind: table for kind, table in (("log", log), ("failures", failures), ("pms", pms)) if table is not None}
    if log is None and failures is None:
        raise InputError.one("fit", "there is no log of failures", "Give a log, or --failures FILE")
    components = _names(component)
    split = POOLED if by is None else by.strip().casefold()
    split = "component" if split in map(str.casefold, components) else split
    options = Options(
        columns=_headers(columns, machine=id, time=time, start=start, status=status),
        ignore_columns=ignore_columns,
        encoding=encoding,
        rows=rows,
        components=components,
        by_component=split == "component",
        conditions=_names(conditions),
        group=None if split in ("machine", "component") else by,
        events=events or {},
        clock=clock,
        gaps=gaps,
        dates=dates,
        unit=unit,
        duration_unit=duration_unit,
        hours_per_day=hours_per_day,
        installed=installed,
        since=since,
        until=until,
    )
    if into is not None and out is not None:
        check_writable(out, "scenario")
    shop = None if into is None else read_scenario(into)
    result = _fit(sources, options, None if by is None else split, shop)
    if shop is not None:
        result = result.into(shop, None if machines is None else _names(machines))
    if out is not None and result.scenario:
        write_scenario(result.scenario, out)
    elif out is not None:
        result.save(out)
    return result


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    parts = names.split(",") if isinstance(names, str) else map(str, names)
    return tuple(filter(None, map(str.strip, parts)))


def _headers(columns: Mapping[str, str | Sequence[str]] | None, **named: str | None) -> dict[str, list[str]]:
    headers = {field: [header] for field, header in named.items() if header is not None}
    for field, header in Reading(columns).columns:
        headers.setdefault(field, []).append(header)
    return headers


def _fit(sources: Mapping[str, TableSource], options: Options, by: str | None, shop: Scenario | None) -> Fit:
    log = read_log(sources, options, shop)
    again = partial(_fit_again, sources, options, by, log.dated, log.idles, shop)
    return replace(_fit_groups(log, by), _for_scenario=again)


def _fit_again(
    sources: Mapping[str, TableSource],
    options: Options,
    by: str | None,
    dated: bool,
    idles: bool,
    before: Scenario | None,
    shop: Scenario,
) -> Fit | None:
    """None unless machines age differently in `shop` than in the scenario for which the log was read `before`."""
    matters = any(s and ((dated and s.calendars) or (idles and s.wear.idle == "paused")) for s in (before, shop))
    return _fit(sources, options, by, shop) if matters and shop != before else None


def _fit_groups(log: Findings, by: str | None) -> Fit:
    members: dict[str, list[Record]] = {}
    pooled = by is None
    for record in log.records:
        machine, part = record.unit
        name = {"machine": machine, "component": part}.get(by or "") or log.groups.get(machine, POOLED)
        members.setdefault(name, []).append(record)
    groups: dict[str, Group] = {}
    failed: dict[str, Problem] = {}
    for name, records in (members or {POOLED: []}).items():
        try:
            groups[name] = fit_group(name, History(records, log.conditions))
        except InputError as error:
            (failed[name],) = error.problems
    if not groups:
        problems = [Problem("" if pooled else name, p.cause, p.mend) for name, p in failed.items()]
        # What was left out of the log is the likeliest reason for having too little.
        left_out = [Problem("", line.removesuffix(".")) for line in log.remarks.warnings if "left out" in line]
        raise InputError(log.source, problems + left_out)

    concerned: dict[str, list[str]] = {}
    for name, problem in failed.items():
        concerned.setdefault(f"Not fitted, as {problem}", []).append(name)
    for name, group in groups.items():
        for warning in group.warnings():
            concerned.setdefault(warning, []).append(name)
    warnings = [warning if pooled else f"{some(names)}: {warning}" for warning, names in concerned.items()]
    if failed:
        warnings.append("The groups that were fitted tend to be those that failed most. Pooling uses them all.")
    return Fit(
        log.source,
        log.unit,
        pooled,
        groups,
        {name: str(problem) for name, problem in failed.items()},
        tuple(log.remarks.assumptions),
        (*log.remarks.warnings, *warnings),
    )
