"""The public function `fit`."""

import os
from collections.abc import Mapping, Sequence

from scenarios.errors import InputError, Problem
from scenarios.formats.tables import TableSource
from scenarios.formats.write import check_writable, write_scenario
from scenarios.shop import Scenario
from shopworn.commands.fit.estimation.group import Group, fit_group
from shopworn.commands.fit.history import History, Record
from shopworn.commands.fit.reading.options import Moment, Options
from shopworn.commands.fit.reading.read import Reading, read_log
from shopworn.commands.fit.remarks import some
from shopworn.commands.fit.result import Fit

POOLED = "all"


def fit(
    log: TableSource,
    *,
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
        log: A CSV file, a workbook or a DataFrame, of event rows or interval rows.
        id, time, start, status: Columns whose headers are not known ones. `time` is an interval's stop.
        conditions: The columns that each get a beta.
        by: "machine", or a column that puts machines in groups. By default all are pooled.
        events: What words of the status column mean: failure, pm, new, start, running, end or ignore.
        clock: Whether numeric times are "total", "since-pm" or "between" rows.
        gaps: Whether machines are "ageing" or "stopped" while they are not watched.
        dates: "day-first" or "month-first", where the log does not show which.
        unit: The unit of the log's numbers, or that in which to count its dates.
        hours_per_day: How much a calendar day ages a machine.
        installed: When machines were new, where the log does not say.
        since, until: When observation began, and when it ended for machines with no end row.
        into: A scenario to give the fitted hazard. The result's `scenario` is the changed one.
        machines: The scenario's machines that get a pooled fit, or "all". By default, those in the log.
        out: With `into`, the file for the fitted scenario; else a folder for the report and the summary.
    """
    if machines is not None and into is None:
        raise InputError.one("--machines", "it names machines of a scenario", "Give the scenario with --into")
    by_machine = by is not None and by.strip().casefold() == "machine"
    options = Options(
        id=id,
        time=time,
        start=start,
        status=status,
        conditions=_names(conditions),
        group=None if by_machine else by,
        events=events or {},
        clock=clock,
        gaps=gaps,
        dates=dates,
        unit=unit,
        hours_per_day=hours_per_day,
        installed=installed,
        since=since,
        until=until,
    )
    if into is not None and out is not None:
        check_writable(out, "scenario")
    result = _fit_groups(read_log(log, options), by_machine, pooled=by is None)
    if into is not None:
        result = result.into(into, None if machines is None else _names(machines))
    if out is not None and result.scenario:
        write_scenario(result.scenario, out)
    elif out is not None:
        result.save(out)
    return result


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    parts = names.split(",") if isinstance(names, str) else map(str, names)
    return tuple(filter(None, map(str.strip, parts)))


def _fit_groups(log: Reading, by_machine: bool, pooled: bool) -> Fit:
    members: dict[str, list[Record]] = {}
    for record in log.records:
        members.setdefault(record.machine if by_machine else log.groups.get(record.machine, POOLED), []).append(record)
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
