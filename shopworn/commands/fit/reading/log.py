"""A log's table as rows of each machine, whichever form it has."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from scenarios.errors import InputError
from scenarios.formats.tables import Table
from shopworn.commands.fit.reading.columns import find_columns
from shopworn.commands.fit.reading.conditions import read_conditions
from shopworn.commands.fit.reading.options import Options
from shopworn.commands.fit.reading.status import Meaning, read_flags, read_meanings
from shopworn.commands.fit.reading.times import Times
from shopworn.commands.fit.remarks import Remarks, loose, some

T = TypeVar("T")

ONLY_MACHINE = "machine"
FILLED = "Where a machine has only one set of conditions, it fills the blanks in its other rows."
CLOCKS = {
    "total": "Times count from when a machine was new, and run on through its PMs.",
    "since-pm": "Times count from a machine's last PM.",
    "between": "Each time counts from the machine's row before it.",
}


class Row(NamedTuple):
    """A machine was watched from `start` to `stop` under `values`, and then `meaning` happened.

    An event row has `start == stop` until `event_rows` gives it the time before it.
    """

    line: int  # its index in the table
    start: float
    stop: float
    meaning: Meaning
    values: tuple[float, ...] | None = ()


Machines = dict[str, list[Row]]


class Log:
    """`machines` has each machine's rows in the order of the file, and `groups` its entry in the group column."""

    def __init__(self, table: Table, options: Options, remarks: Remarks) -> None:
        self.table, self.options, self.remarks = table, options, remarks
        self.columns = columns = find_columns(table, options, remarks)
        self.times = Times(table, columns.time, columns.time_of_day, options)
        self._names = self._machine_names()
        self.conditions = read_conditions(table, options.conditions, remarks)
        self.machines = self._rows()
        self.groups = self._groups(columns.group) if columns.group else {}
        self.installed = self._installed()
        table.check()
        self.times.explain(remarks)

    def clock(self, shown: Callable[["Log"], str]) -> str:
        """What times count from: as the user chose, or else as `shown` by the rows. The user is told which."""
        if self.times.dated and self.options.clock not in (None, "total"):
            raise InputError.one("--clock", "the log's times are dates, which never restart", "Leave it out")
        if self.times.dated:
            return "total"
        clock = self.options.clock or shown(self)
        meanings = {row.meaning for rows in self.machines.values() for row in rows}
        if clock == "total" and ("new" in meanings or any(self.installed.values())):
            said = "Times are on one running clock, and ages count from when a machine was new or had a PM."
        elif clock == "total" and "pm" not in meanings:
            said = "Times count from when a machine was new. The log has no PM."
        else:
            said = CLOCKS[clock]
        self.remarks.assumptions.append(said)
        return clock

    def _machine_names(self) -> list[str]:
        if not self.columns.id:
            return [ONLY_MACHINE] * len(self.table)
        texts = [text or "" for text in self.table.texts(self.columns.id)]
        first: dict[str, str] = {}
        name_of = {text: first.setdefault(loose(text), text) for text in dict.fromkeys(texts)}
        if merged := [f"{text!r} is {name!r}" for text, name in name_of.items() if text != name]:
            said = f"Names that differ only in case or spaces are one machine: {some(merged)}."
            self.remarks.assumptions.append(said)
        return [name_of[text] for text in texts]

    def _rows(self) -> Machines:
        table, columns, times, remarks = self.table, self.columns, self.times, self.remarks
        values = list(zip(*self.conditions.values(), strict=True)) or [()] * len(table)
        meanings: list[Meaning] = ["failure"] * len(table)
        if columns.status:
            meanings = read_meanings(table, columns.status, self.options.events, bool(columns.start), remarks)
        starts = times.read(columns.start) if columns.start else times.values
        pms = read_flags(table, columns.pm) if columns.pm else [False] * len(table)
        if columns.pm:
            remarks.assumptions.append(f"Column {table.title(columns.pm)!r} marks a PM at the end of a row.")
        machines: Machines = {}
        for line, (start, stop, meaning) in enumerate(zip(starts, times.values, meanings, strict=True)):
            if start is None or stop is None or (meaning == "ignore" and not pms[line]):
                continue
            if stop < start:
                table.complain(line, columns.time, "it is before the row's start", "Check the two times")
            numbers = tuple(value for value in values[line] if value is not None)
            row = Row(line, start, stop, meaning, numbers if len(numbers) == len(values[line]) else None)
            rows = machines.setdefault(self._names[line], [])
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

    def _groups(self, column: str) -> dict[str, str]:
        groups = self._one_each(column, self.table.texts(column, required=False))
        for name in self.machines.keys() - groups.keys():
            self.table.complain(self.machines[name][0].line, column, "it has no value", "Fill it in")
        return groups

    def _installed(self) -> dict[str, float]:
        """When machines were new, where a column or an option says so."""
        default = self.times.given("--installed", self.options.installed)
        if not self.times.dated:
            # Beside ages, a date of installation adds nothing.
            return dict.fromkeys(self._names, default or 0.0)
        installed = {} if default is None else dict.fromkeys(self._names, default)
        if column := self.columns.installed:
            installed |= self._one_each(column, self.times.read(column, required=False))
        return installed

    def _one_each(self, column: str, values: list[T | None]) -> dict[str, T]:
        """A column that describes machines, not rows."""
        found: dict[str, T] = {}
        for line, (name, value) in enumerate(zip(self._names, values, strict=True)):
            if value is not None and found.setdefault(name, value) != value:
                cause = f"it differs from an earlier row of {name:.60}"
                self.table.complain(line, column, cause, "Give each machine one value in this column")
        return found
