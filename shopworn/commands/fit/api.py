"""The public function `fit`."""

import os
from collections.abc import Mapping, Sequence

from scenarios.errors import InputError
from scenarios.formats.logs.options import Moment, Options
from scenarios.formats.logs.read import Findings, read_log
from scenarios.formats.read import read_scenario
from scenarios.formats.tables import Reading, TableSource
from scenarios.formats.write import check_writable, write_scenario
from scenarios.shop import Scenario
from shopworn.commands.fit.estimation.laws import DEGRADATION
from shopworn.commands.fit.fitting import EACH_COMPONENT, Choices, Fitting
from shopworn.commands.fit.result import Fit
from shopworn.commands.fit.stated import Stated


def fit(
    log: TableSource | None = None,
    *,
    failures: TableSource | None = None,
    pms: TableSource | None = None,
    rows: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    ignore_columns: str | Sequence[str] | None = None,
    encoding: str | None = None,
    read_as: Mapping[str, str] | None = None,
    component: str | Sequence[str] = (),
    id: str | None = None,
    time: str | None = None,
    start: str | None = None,
    status: str | None = None,
    conditions: str | Sequence[str] = (),
    by: str | Sequence[str] | None = None,
    law: str | None = None,
    repairs: str | None = None,
    readings: str | None = None,
    fails_at: float | None = None,
    events: Mapping[str, str] | None = None,
    clock: str | None = None,
    gaps: str | None = None,
    dates: str | None = None,
    unit: str | None = None,
    duration_unit: str | None = None,
    hours_per_day: float | None = None,
    ageing: str | None = None,
    installed: Moment | None = None,
    since: Moment | None = None,
    until: Moment | None = None,
    into: Scenario | str | os.PathLike[str] | None = None,
    machines: str | Sequence[str] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Fit:
    """Failure laws, repair and PM data and a programme from a failure log, life data or readings of wear.

    Raises `InputError` if the log cannot be read in one way only, or determines no group's parameters.

    Args:
        log: A CSV file, a workbook or a DataFrame.
        failures, pms: Tables of only failures and only PMs, in place of `log` or beside it.
        rows: What the rows are, where they do not show it: "events", "running", "stops", "states" or "lifetimes".
        columns: Headers by field: machine, site, time, start, end, status, duration, cost, installed or pm, and in
            life data count, survivors, tested, lower, upper or entry.
        ignore_columns: Headers of columns to leave out.
        encoding: The code page of a text file, where it cannot be told.
        read_as: {HEADER: "dates"} for a column of dates that a spreadsheet saved as numbers.
        component: The column of a machine's parts, or the header that it has in each file. Each part has its own age.
        id, time, start, status: Columns whose headers are not known ones. `time` is an interval's stop.
        conditions: The columns that each get a beta.
        by: "machine", "component", "machine,component", or a column that puts machines in groups. By default all are
            pooled. By machine and component, one with few failures borrows from its likes on other machines.
        law: "weibull", "lognormal", "gamma", or "best" by AIC. By default the scenario's, or else Weibull.
        repairs: Whether a repair is "minimal" or does "renew", or "best" for what the log shows. That is the default
            by machine and component; otherwise it is minimal, unless the scenario's repairs are replacements.
        readings, fails_at: A column of wear readings, to which a degradation law is fitted, and the reading at which
            a unit fails. A scenario's component may give the latter.
        events: What words of the status column mean: failure, pm, inspection, finding, new, start, running, idle,
            stopped, repair, end, ignore, left or interval. "*" stands for all other words, and "PM*" for those that
            begin so. The state of a work order means done, open or cancelled.
        clock: Whether numeric times are "total", "since-pm" or "between" rows.
        gaps: Whether machines are "ageing" or "stopped" while they are not watched.
        dates: "day-first" or "month-first", where the log does not show which.
        unit: The unit of the log's numbers, or that in which to count its dates.
        duration_unit: That of a column of durations whose header states none.
        hours_per_day: How much a calendar day ages a machine.
        ageing: Whether the log's times count all the time for which a machine is "open", or only while "working".
        installed: When machines were new, where the log does not say.
        since, until: When observation began, and when it ended for machines with no end row. With
            "last", each of those is watched up to its own last row.
        into: A scenario to give the fitted laws and what the log has of ages, times, costs and the programme. The
            result's `scenario` is the changed one. Its machines age on the log's clock.
        machines: The scenario's machines that get a pooled fit, or "all". By default, those in the log.
        out: With `into`, the file for the fitted scenario; else a folder for the report and the summary.
    """
    if machines is not None and into is None:
        raise InputError.one("--machines", "it names machines of a scenario", "Give the scenario with --into")
    sources = {kind: table for kind, table in (("log", log), ("failures", failures), ("pms", pms)) if table is not None}
    if log is None and failures is None:
        raise InputError.one("fit", "there is no log of failures", "Give a log, or --failures FILE")
    components = _names(component)
    split, column = _split(by, components)
    if fails_at is not None and readings is None:
        raise InputError.one("--fails-at", "it is the limit of readings", "Name their column with --readings")
    if law == DEGRADATION and readings is None:
        raise InputError.one("--law", "a degradation law is fitted to readings", "Give --readings HEADER --fails-at X")
    options = Options(
        columns=_headers(columns, machine=id, time=time, start=start, status=status),
        ignore_columns=ignore_columns,
        encoding=encoding,
        read_as=read_as,
        rows=rows,
        components=components,
        by_component=split in ("component", EACH_COMPONENT),
        conditions=_names(conditions),
        group=column,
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
        ageing=ageing,
        readings=readings,
    )
    choices = Choices(split, law, repairs, fails_at)
    if into is not None and out is not None:
        check_writable(out, "scenario")
    shop = None if into is None else read_scenario(into)
    result = _fit(sources, options, choices, read_log(sources, options, shop), shop)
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


def _split(by: str | Sequence[str] | None, components: Sequence[str]) -> tuple[str | None, str | None]:
    """How units are put in groups, and the column that says so if it is neither that of machines nor of parts."""
    if by is None:
        return None, None
    parts = {"component", *map(str.casefold, components)}
    words = {"component" if name.casefold() in parts else name.casefold() for name in _names(by)}
    if words == {"machine", "component"}:
        return EACH_COMPONENT, None
    if words in ({"machine"}, {"component"}):
        return words.pop(), None
    column = by if isinstance(by, str) else ",".join(by)
    return column, column


def _headers(columns: Mapping[str, str | Sequence[str]] | None, **named: str | None) -> dict[str, list[str]]:
    headers = {field: [header] for field, header in named.items() if header is not None}
    for field, header in Reading(columns).columns:
        headers.setdefault(field, []).append(header)
    return headers


def _fit(
    sources: Mapping[str, TableSource], options: Options, choices: Choices, log: Findings, shop: Scenario | None
) -> Fit:
    """`log` was read for `shop`."""
    fitting = Fitting(log, choices, Stated(shop, log))
    fitting.run()

    def fit_for(other: Scenario) -> Fit:
        if other == shop:
            return result
        differs = log.depends_on_scenario and any(map(_bears_on_reading, (shop, other)))
        return _fit(sources, options, choices, read_log(sources, options, other) if differs else log, other)

    skipped = {name: str(problem) for name, problem in fitting.skipped.items()}
    remarks = fitting.assumptions, fitting.warnings
    result = Fit(
        log.source, log.unit, fitting.by is None, fitting.groups, skipped, *remarks, _fitting=fitting, _fit_for=fit_for
    )
    return result


def _bears_on_reading(shop: Scenario | None) -> bool:
    return shop is not None and bool(
        shop.calendars or shop.wear.idle == "paused" or any(m.components for m in shop.machines)
    )
