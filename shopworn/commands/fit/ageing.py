"""From spans on the log's clock to spells of age."""

from dataclasses import dataclass, field

import numpy as np

from scenarios.formats.tables import Table
from shopworn.commands.fit.clock import RENEWALS
from shopworn.commands.fit.history import Array, History
from shopworn.commands.fit.reading import Remarks, Row, some
from shopworn.text import counted, number, percent

# Times that differ by less than this share are one time, written with two roundings.
ROUNDING = 1e-9

Entry = tuple[int, float, float, tuple[float, ...]]  # machine, age from, age to, conditions


@dataclass
class Ageing:
    """Collects machines' rows into a history. With `stopped`, age stands still between a machine's rows."""

    table: Table
    column: str
    resolution: float = 0.0  # of dates; 0 if the times are numbers
    stopped: bool = False
    machines: list[str] = field(default_factory=list)
    pms: list[int] = field(default_factory=list)
    spells: list[Entry] = field(default_factory=list)
    failures: list[Entry] = field(default_factory=list)
    gaps: list[float] = field(default_factory=list)
    late: list[str] = field(default_factory=list)
    unknown: dict[str, int] = field(default_factory=dict)  # failures left out, by machine of unknown age
    tied: list[int] = field(default_factory=list)
    at_once: list[int] = field(default_factory=list)
    with_pm: int = 0

    def add(self, machine: str, rows: list[Row], new_at: float | None) -> None:
        """A machine's rows in order. With no `new_at`, its age is unknown until it is first renewed."""
        index, zero, before, marks = len(self.machines), new_at, None, (len(self.spells), len(self.failures))
        for row in rows:
            start = row.start
            if before and abs(start - before.stop) <= ROUNDING * abs(start):
                start = min(before.stop, row.stop)
            elif before and start < before.stop:
                mend = "Delete a row that is there twice; if times restart at each PM, give --clock since-pm"
                self.table.complain(row.line, "", f"it overlaps {self.table.place(before.line)}", mend)
            elif before and zero is not None and len(self.spells) > marks[0]:
                self.gaps.append(start - before.stop)
                zero += (start - before.stop) * self.stopped
            if zero is None:
                if row.meaning not in RENEWALS or start < row.stop:
                    self.unknown[machine] = self.unknown.get(machine, 0) + (row.meaning == "failure")
            elif start < zero - ROUNDING * abs(zero):
                mend = "Check the date, and when it was installed"
                self.table.complain(row.line, self.column, "it is before the machine was new", mend)
            else:
                self._note_ties(before, row)
                self._add_row(index, row, max(0.0, start - zero), max(0.0, row.stop - zero))
            zero, before = row.stop if row.meaning in RENEWALS else zero, row
        self._close(machine, rows, marks)

    def add_ages(self, machine: str, rows: list[Row]) -> None:
        """A machine's rows, in any order, whose times are ages already."""
        marks = len(self.spells), len(self.failures)
        for row in sorted(rows, key=lambda row: (row.start, row.stop)):
            self._add_row(len(self.machines), row, row.start, row.stop)
        self._close(machine, rows, marks)

    def history(self, conditions: tuple[str, ...]) -> History:
        def arrays(entries: list[Entry]) -> tuple[Array, Array, Array, Array]:
            flat = np.array([(*entry[:3], *entry[3]) for entry in entries]).reshape(-1, 3 + len(conditions))
            return flat[:, 0].astype(int), flat[:, 1], flat[:, 2], flat[:, 3:]

        failed, _, age, values = arrays(self.failures)
        pms = np.array(self.pms, dtype=int)
        return History(tuple(self.machines), conditions, pms, *arrays(self.spells), failed, age, values)

    def explain(self, remarks: Remarks, unit: str | None, gaps_are_chosen: bool) -> None:
        said = remarks.assumptions
        if self.unknown:
            remarks.warnings.append(
                f"The log does not say when {some(self.unknown)} had an age of 0. Their time before a "
                f"first PM, with {counted(sum(self.unknown.values()), 'failure')}, is left out. To use it, "
                "add rows with the event 'installed', or give --installed."
            )
        if self.late:
            said.append(f"Watching began at an age above 0 for {some(self.late)}; earlier failures are unknown.")
        if self.gaps:
            share = sum(self.gaps) / (sum(self.gaps) + sum(stop - start for _, start, stop, _ in self.spells))
            gaps = f"In {counted(len(self.gaps), 'gap')} between rows ({percent(share)} of the time), machines"
            ageing = f"{gaps} were not watched but went on ageing. If they stood still, give --gaps stopped."
            (said if gaps_are_chosen else remarks.warnings).append(
                f"{gaps} stood still and did not age." if self.stopped else ageing
            )
        if self.tied:
            said.append(
                f"Failures of one machine at one time each count ({self._places(self.tied)}). "
                "Delete any that were entered twice."
            )
        if self.with_pm:
            said.append(f"A failure at the time of a PM came before it ({self.with_pm:,}).")
        if self.at_once:
            said.append(
                f"A failure dated at an age of 0 is put at {number(self.resolution / 2)} {unit}, half "
                f"the step of the dates ({self._places(self.at_once)})."
            )

    def _places(self, lines: list[int]) -> str:
        return some([self.table.place(line) for line in sorted(lines)])

    def _note_ties(self, before: Row | None, row: Row) -> None:
        if before and (before.meaning, before.stop) == ("failure", row.stop):
            self.tied += [row.line] * (row.meaning == "failure")
            self.with_pm += row.meaning in RENEWALS

    def _add_row(self, machine: int, row: Row, start: float, stop: float) -> None:
        if start == stop and row.meaning != "failure":
            return
        if row.values is None:
            self.table.complain(row.line, "", "a condition has no value", "Fill in each of --conditions")
            return
        if start < stop:
            self.spells.append((machine, start, stop, row.values))
        if row.meaning != "failure":
            return
        if stop == 0 and not self.resolution:
            mend = "Give its age more exactly, or delete the row if the machine never ran"
            self.table.complain(row.line, self.column, "a failure at an age of 0 has no likelihood", mend)
            return
        self.at_once += [row.line] * (stop == 0)
        # Until `_close`, a failure holds its line in place of a starting age.
        self.failures.append((machine, row.line, stop or self.resolution / 2, row.values))

    def _close(self, machine: str, rows: list[Row], marks: tuple[int, int]) -> None:
        """Check that the machine's failures came while it was watched. One that never was is dropped."""
        spells = self.spells[marks[0] :]
        stops = {stop for _, _, stop, _ in spells}
        for _, line, age, _ in self.failures[marks[1] :]:
            if age not in stops and not any(start < age <= stop for _, start, stop, _ in spells):
                cause = "the machine failed, but the log shows no time in which it ran up to then"
                self.table.complain(int(line), self.column, cause, "Add that time, or delete the row")
        if spells:
            self.machines.append(machine)
            self.pms.append(sum(row.meaning == "pm" for row in rows))
            self.late += [machine] * (spells[0][1] > 0)
