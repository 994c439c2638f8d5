"""A failure log, from its table to its history."""

from dataclasses import dataclass
from typing import TypeVar

from scenarios.errors import InputError
from scenarios.formats.tables import Table, TableSource
from shopworn.commands.fit.ageing import Ageing
from shopworn.commands.fit.columns import Columns, find_columns, open_log
from shopworn.commands.fit.conditions import read_conditions
from shopworn.commands.fit.forms import Forms
from shopworn.commands.fit.history import History
from shopworn.commands.fit.reading import Meaning, Options, Remarks, Row, some
from shopworn.commands.fit.times import Times
from shopworn.commands.fit.trace import is_trace, trace_rows
from shopworn.commands.fit.words import read_flags, read_meanings

T = TypeVar("T")

ONLY_MACHINE = "machine"
FILLED = "Where a machine has only one set of conditions, it fills the blanks in its other rows."


@dataclass(frozen=True)
class Log:
    source: str
    history: History
    unit: str | None
    groups: dict[str, str]  # each machine's entry in the group column, if one was named
    unended: frozenset[str]  # machines whose observation ends with a failure
    remarks: Remarks


def read_log(source: TableSource, options: Options) -> Log:
    """Raises `InputError` with all that one step of the reading finds wrong."""
    table = open_log(source, options)
    remarks = Remarks(list(table.notes))
    if not len(table):
        raise InputError.one(table.source, "it has a header but no rows", "Give a row for each failure")
    if is_trace(table) and options == Options(unit=options.unit):
        return _read_trace(table, options, remarks)
    columns = find_columns(table, options, remarks)
    times = Times(table, columns.time, columns.time_of_day, options)
    names = _machine_names(table, columns, remarks)
    conditions = read_conditions(table, columns.conditions, remarks)
    values = list(zip(*conditions.values(), strict=True)) or [()] * len(table)
    machines = _rows(table, columns, options, times, names, values, remarks)
    groups = _one_each(table, columns.group, names, table.texts(columns.group or "", required=False))
    for name in machines.keys() - groups.keys() if columns.group else ():
        table.complain(machines[name][0].line, columns.group or "", "it has no value", "Fill it in")
    installed = _installed(table, columns, options, times, names)
    table.check()

    times.explain(remarks)
    ageing = Ageing(table, columns.time, times.resolution, stopped=options.gaps == "stopped")
    forms = Forms(table, columns, options, times, installed, ageing, remarks)
    unended = forms.add_intervals(machines) if columns.start else forms.add_events(machines)
    table.check()
    if not ageing.spells and ageing.unknown:
        cause = "it has dates, but not when any machine was new or had a PM, so ages are unknown"
        mend = "Give --installed DATE, or add a row with the event 'installed' for each machine"
        raise InputError.one(table.source, cause, mend)
    ageing.explain(remarks, times.unit, gaps_are_chosen=options.gaps is not None)
    if len(machines) == len(table) > 2:
        remarks.warnings.append(
            f"No two rows are of one machine. If column {table.title(columns.id or '')!r} only numbers the "
            "rows, name the machines' column with --id."
        )
    return Log(table.source, ageing.history(tuple(conditions)), times.unit, groups, unended, remarks)


def _read_trace(table: Table, options: Options, remarks: Remarks) -> Log:
    ageing = Ageing(table, "")
    for name, rows in trace_rows(table).items():
        ageing.add_ages(name, rows)
    table.check()
    remarks.assumptions.append("It is an event log of the simulator: its ages, failures and PMs are used.")
    return Log(table.source, ageing.history(()), options.unit, {}, frozenset(), remarks)


def _machine_names(table: Table, columns: Columns, remarks: Remarks) -> list[str]:
    if not columns.id:
        return [ONLY_MACHINE] * len(table)
    texts = [text or "" for text in table.texts(columns.id)]
    first: dict[str, str] = {}
    name_of = {text: first.setdefault(loose(text), text) for text in dict.fromkeys(texts)}
    if merged := [f"{text!r} is {name!r}" for text, name in name_of.items() if text != name]:
        remarks.assumptions.append(f"Names that differ only in case or spaces are one machine: {some(merged)}.")
    return [name_of[text] for text in texts]


def loose(name: str) -> str:
    """A machine's name without letter case and spaces."""
    return "".join(name.casefold().split())


def _rows(
    table: Table,
    columns: Columns,
    options: Options,
    times: Times,
    names: list[str],
    values: list[tuple[float | None, ...]],
    remarks: Remarks,
) -> dict[str, list[Row]]:
    """Each machine's rows, in the order of the file."""
    meanings: list[Meaning] = ["failure"] * len(table)
    if columns.status:
        meanings = read_meanings(table, columns.status, options.events, bool(columns.start), remarks)
    starts = times.read(columns.start) if columns.start else times.values
    pms = read_flags(table, columns.pm) if columns.pm else [False] * len(table)
    if columns.pm:
        remarks.assumptions.append(f"Column {table.title(columns.pm)!r} marks a PM at the end of a row.")
    machines: dict[str, list[Row]] = {}
    for line, (start, stop, meaning) in enumerate(zip(starts, times.values, meanings, strict=True)):
        if start is None or stop is None or (meaning == "ignore" and not pms[line]):
            continue
        if stop < start:
            table.complain(line, columns.time, "it is before the row's start", "Check the two times")
        numbers = tuple(value for value in values[line] if value is not None)
        row = Row(line, start, stop, meaning, numbers if len(numbers) == len(values[line]) else None)
        rows = machines.setdefault(names[line], [])
        if pms[line] and meaning == "failure" and columns.status:
            rows += [row, row._replace(start=stop, meaning="pm")]
        else:
            rows.append(row._replace(meaning="pm") if pms[line] else row)
    for rows in machines.values():
        # A machine's conditions need only be given once if they never change.
        if len(known := {row.values for row in rows} - {None}) == 1 and any(r.values is None for r in rows):
            rows[:] = [row._replace(values=next(iter(known))) for row in rows]
            if FILLED not in remarks.assumptions:
                remarks.assumptions.append(FILLED)
    return machines


def _one_each(table: Table, column: str | None, names: list[str], values: list[T | None]) -> dict[str, T]:
    """A column that describes machines, not rows."""
    found: dict[str, T] = {}
    for line, (name, value) in enumerate(zip(names, values, strict=True)):
        if column and value is not None and found.setdefault(name, value) != value:
            cause = f"it differs from an earlier row of {name:.60}"
            table.complain(line, column, cause, "Give each machine one value in this column")
    return found if column else {}


def _installed(table: Table, columns: Columns, options: Options, times: Times, names: list[str]) -> dict[str, float]:
    """When machines were new, where a column or an option says so."""
    default = times.given("--installed", options.installed)
    if not times.dated:
        # Beside ages, a date of installation adds nothing.
        return dict.fromkeys(names, default or 0.0)
    stated: list[float | None] = (
        times.read(columns.installed, required=False) if columns.installed else [None] * len(table)
    )
    everywhere = {} if default is None else dict.fromkeys(names, default)
    return everywhere | _one_each(table, columns.installed, names, stated)
