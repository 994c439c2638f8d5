"""The files of a log as one: the rows of each machine, or of each of its parts."""

from bisect import bisect_right
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate
from pathlib import PurePath
from typing import TypeVar

from scenarios.errors import InputError, suggest
from scenarios.formats.logs.file import LogFile, Row
from scenarios.formats.logs.options import Options
from scenarios.formats.logs.records import Unit
from scenarios.formats.logs.remarks import Remarks, loose, some
from scenarios.formats.logs.times import When
from scenarios.formats.tables.header import is_called
from scenarios.shop import Scenario
from scenarios.wording import counted

T = TypeVar("T")

OTHER_PART = "other"
NO_LINE = -1  # of a row that no file has
FILLED = "Where a machine has only one set of conditions, it fills the blanks in its other rows."
CLOCKS = {
    "total": "Times count from when a machine was new, and run on through its PMs.",
    "since-pm": "Times count from a machine's last PM.",
    "between": "Each time counts from the machine's row before it.",
}

Units = dict[Unit, list[Row]]


class Log:
    """`units` has each one's rows in the order of the files. `groups` and `installed` are by machine."""

    def __init__(self, files: list[LogFile], options: Options, remarks: Remarks, shop: Scenario | None) -> None:
        # The components that the scenario gives each of its machines.
        self._listed = {loose(m.id): {loose(each.id) for each in m.components} for m in shop.machines} if shop else {}
        self.files, self.options, self.remarks, self.times = files, options, remarks, files[0].times
        self.source = " and ".join(dict.fromkeys(file.table.source for file in files))
        self._first_lines = [0, *accumulate(len(file.table) for file in files)]
        self._check_files()
        self._name_of = self._one_spelling([name for file in files for name in file.all_names])
        self.machines = self._machines()
        self.installed = self._installed()
        self.check()

    def place(self, line: int) -> str:
        file, index = self._locate(line)
        return f"{PurePath(file.table.source).name}, " * (len(self.files) > 1) + file.table.place(index)

    def file_of(self, line: int) -> LogFile:
        return self._locate(line)[0]

    def complain(self, line: int, column: str, cause: str, mend: str = "") -> None:
        """`column` is "time", or "" for the whole row."""
        file, index = self._locate(line)
        file.table.complain(index, column and file.columns.time.day, cause, mend)

    def check(self) -> None:
        for file in self.files:
            file.table.check()

    def clock(self, shown: Callable[["Log"], str]) -> str:
        """What times count from: as the user chose, or else as `shown` by the rows. The user is told which."""
        if self.times.dated and self.options.clock not in (None, "total"):
            raise InputError.one("--clock", "the log's times are dates, which never restart", "Leave it out")
        if self.times.dated:
            return "total"
        clock = self.options.clock or shown(self)
        if clock != "total" and len(self.files) > 1:
            cause = "rows of two files can be put in order only by times that count from new"
            raise InputError.one(self.source, cause, "Give dates or such times, with --clock total, or use one file")
        meanings = {row.meaning for rows in self.machines.values() for row in rows}
        if clock == "total" and ("new" in meanings or any(self.installed.values())):
            said = "Times are on one running clock, and ages count from when a machine was new or had a PM."
        elif clock == "total" and "pm" not in meanings:
            said = "Times count from when a machine was new. The log has no PM."
        else:
            said = CLOCKS[clock]
        self.remarks.assumptions.append(said)
        return clock

    def _locate(self, line: int) -> tuple[LogFile, int]:
        index = bisect_right(self._first_lines, line) - 1
        return self.files[index], line - self._first_lines[index]

    def _check_files(self) -> None:
        first, *others = self.files
        titles = [title for file in self.files for title in file.table.headers]
        for header in self.options.components:
            if not any(is_called(title, header) for title in titles):
                raise InputError.one("--component", f"there is no column {header!r}", suggest(header, titles))
        if (wear := self.options.readings) and not any(file.columns.reading for file in self.files):
            raise InputError.one("--readings", f"there is no column {wear!r}", suggest(wear, titles))
        if self.options.group and not any(file.columns.group for file in self.files):
            mend = f"Give machine, component or one of {some(first.table.headers, 20)}"
            raise InputError.one("--by", f"there is no column {self.options.group!r}", mend)
        if self.options.by_component and not any(file.columns.components for file in self.files):
            raise InputError.one("--by", "no column is known to name the parts", "Name it with --component HEADER")
        for file in others:
            if {loose(name) for name in file.names}.isdisjoint(map(loose, first.names)):
                cause = f"its machines ({some(dict.fromkeys(file.names))}) are none of the other file's"
                file.table.complain(None, "", cause, "Use the same names in both, in the column that --id names")
            if list(file.conditions) != list(first.conditions):
                cause = "its conditions do not have the same words as the other file's"
                file.table.complain(None, "", cause, "Give them as numbers, or use one file")
        self.check()

    def _one_spelling(self, texts: list[str]) -> dict[str, str]:
        first: dict[str, str] = {}
        name_of = {text: first.setdefault(loose(text), text) for text in dict.fromkeys(texts)}
        if merged := [f"{text!r} is {name!r}" for text, name in name_of.items() if text != name]:
            self.remarks.assumptions.append(
                f"Names that differ only in case, spaces or a last full stop are one: {some(merged)}."
            )
        return name_of

    def _machines(self) -> dict[str, list[Row]]:
        machines: dict[str, list[Row]] = {}
        for file, first_line in zip(self.files, self._first_lines, strict=False):
            for name, row in file.rows(first_line):
                machines.setdefault(self._name_of[name], []).append(row)
        for rows in machines.values():
            # A machine's conditions need only be given once if they never change.
            if len(known := {row.values for row in rows} - {None}) == 1 and any(r.values is None for r in rows):
                rows[:] = [row._replace(values=next(iter(known))) for row in rows]
                if FILLED not in self.remarks.assumptions:
                    self.remarks.assumptions.append(FILLED)
        if unseen := [name for name in dict.fromkeys(self._name_of.values()) if name not in machines]:
            self.remarks.warnings.append(
                f"No row of {some(unseen)} counts. If they were in service and never failed, the fit is too gloomy "
                "without them: give each an end row."
            )
        return machines

    @cached_property
    def units(self) -> Units:
        """A row that names no part is of all the parts of its machine, unless it is a failure."""
        if not any(file.columns.components for file in self.files):
            return {Unit(name): rows for name, rows in self.machines.items()}
        machines = {name: list(map(_with_part, rows)) for name, rows in self.machines.items()}
        part_of = self._one_spelling([row.part for rows in machines.values() for row in rows])
        every, units = [part for part in dict.fromkeys(part_of.values()) if part], Units()
        for name, rows in machines.items():
            named = [part_of[row.part] for row in rows if row.part]
            listed = [part for part in every if loose(part) in self._listed_parts(name)]
            for part in dict.fromkeys([*named, *listed]) or every:
                if own := [row for row in rows if part_of[row.part] in ("", part)]:
                    units[Unit(name, part)] = own
                elif self.times.dated:
                    # Nothing happened to it, up to its machine's last row.
                    last = max(row.stop for row in rows)
                    units[Unit(name, part)] = [Row(NO_LINE, last, last, "running", rows[0].values, part)]
        self.remarks.assumptions.append(
            f"Each part of a machine ({some(every)}) has its own age and history. A row that names no part is of all."
        )
        if nameless := sum(_with_part(row) is not row for rows in self.machines.values() for row in rows):
            self.remarks.warnings.append(
                f"Failures that name no part are put down to a part {OTHER_PART!r} ({counted(nameless, 'row')}). If "
                "they were of the others, those fail more often than is fitted: fill in their part."
            )
        if len(units) < len(every) * len(machines):
            (self.remarks.assumptions if all(map(self._listed_parts, machines)) else self.remarks.warnings).append(
                "A machine is taken to have only the parts that its rows name. If it has others that never failed, "
                "give each of those a row."
            )
        return units

    def is_in_service(self, name: str) -> bool:
        """Whether the scenario has this machine, which has therefore not been retired."""
        return loose(name) in self._listed

    def _listed_parts(self, name: str) -> set[str]:
        return self._listed.get(loose(name), set())

    @cached_property
    def groups(self) -> dict[str, str]:
        groups: dict[str, str] = {}
        if not (files := [file for file in self.files if file.columns.group]):
            return groups
        for file in files:
            column = file.columns.group or ""
            self._one_each(file, column, file.table.texts(column, required=False), groups)
        if lacking := [name for name in self.machines if name not in groups]:
            files[0].table.complain(
                None, files[0].columns.group or "", f"it has no value for {some(lacking)}", "Fill it in"
            )
        return groups

    def _installed(self) -> dict[str, float]:
        """When machines were new, where a column or an option says so."""
        default = self.times.given("--installed", self.options.installed)
        if not self.times.dated:
            # Beside ages, a date of installation adds nothing.
            return dict.fromkeys(self.machines, default or 0.0)
        listed: dict[str, float] = {}
        for file in self.files:
            if column := file.columns.installed:
                self._one_each(file, column, file.times.read(When(column), required=False), listed)
        return ({} if default is None else dict.fromkeys(self.machines, default)) | listed

    def _one_each(self, file: LogFile, column: str, values: list[T | None], found: dict[str, T]) -> None:
        """Add to `found` a column that describes machines, not rows."""
        for line, (name, value) in enumerate(zip(file.names, values, strict=True)):
            if value is not None and found.setdefault(self._name_of[name], value) != value:
                cause = f"it differs from an earlier row of {name:.60}"
                file.table.complain(line, column, cause, "Give each machine one value in this column")


def _with_part(row: Row) -> Row:
    return row._replace(part=OTHER_PART) if row.meaning in ("failure", "repair") and not row.part else row
