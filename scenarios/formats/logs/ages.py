"""From spans on the log's clock to spells of age."""

from dataclasses import dataclass, field

from scenarios.errors import InputError
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.meter import Calendars, Meter, stopping
from scenarios.formats.logs.records import Record, Unit
from scenarios.formats.logs.remarks import Remarks, some
from scenarios.formats.logs.status import RENEWALS
from scenarios.formats.tables import Table
from scenarios.hours import Span
from scenarios.wording import counted, number, percent

# Times that differ by less than this share are one time, written with two roundings.
ROUNDING = 1e-9
SINCE = "If the log began later than that, give --since too"


@dataclass
class Ageing:
    """Collects machines' rows into records."""

    table: Table | Log  # takes the complaints
    column: str
    resolution: float = 0.0  # of dates; 0 if the times are numbers
    in_gaps: str | None = None  # the user's choice; if "stopped", age stands still between a machine's rows
    calendars: Calendars | None = None
    idle_pauses: bool = False  # whether an idle machine keeps its age
    down: dict[str, list[Span]] = field(default_factory=dict)  # by machine, where the log shows it
    lengths: dict[Unit, dict[str, list[float]]] = field(default_factory=dict)  # of each "repair" and each "pm"
    records: list[Record] = field(default_factory=list)
    gaps: list[float] = field(default_factory=list)
    presumed: list[str] = field(default_factory=list)  # to be new where their observation starts
    unknown: dict[str, int] = field(default_factory=dict)  # failures left out, by machine of unknown age
    tied: list[int] = field(default_factory=list)
    at_once: list[int] = field(default_factory=list)
    with_pm: int = 0

    def fitters(self, unit: Unit) -> Meter:
        return self.calendars.fitters(unit.machine) if self.calendars else float

    def add(self, unit: Unit, rows: list[Row], zero: float | None, opened: bool) -> None:
        """A machine's rows in order. It was new at `zero`, or else at a first row that `opened` its observation.

        With neither, its age is unknown until it is first renewed.
        """
        machine = unit.name
        meter = stopping(
            self.calendars.ageing(unit.machine) if self.calendars else float, self.down.get(unit.machine, ())
        )
        rows = [row._replace(start=meter(row.start), stop=meter(row.stop)) for row in rows]
        zero = None if zero is None else meter(zero)
        if rows[0].meaning == "new" and rows[0].start == rows[0].stop:
            zero = rows[0].stop
        elif zero is None and opened:
            zero = rows[0].start
            self.presumed.append(machine)
        cut_short = any(row.meaning == "failure" and row.stop == rows[-1].stop for row in rows)
        record, before = Record(unit, cut_short, lengths=self.lengths.get(unit, {})), None
        for row in rows:
            start = row.start
            if before and abs(start - before.stop) <= ROUNDING * abs(start):
                start = min(before.stop, row.stop)
            elif before and start < before.stop:
                mend = "Delete a row that is there twice; if the rows are stops, give --rows stops"
                mend += "; if times restart at each PM, give --clock since-pm" * (not self.resolution)
                self.table.complain(row.line, "", f"it overlaps {self.table.place(before.line)}", mend)
            elif before and zero is not None and record.spells:
                self.gaps.append(start - before.stop)
                zero += (start - before.stop) * (self.in_gaps == "stopped")
            if zero is None:
                if row.meaning not in RENEWALS or start < row.stop:
                    self.unknown[machine] = self.unknown.get(machine, 0) + (row.meaning == "failure")
            elif start < zero - ROUNDING * abs(zero):
                mend = "Check the date, and when it was installed"
                self.table.complain(row.line, self.column, "it is before the machine was new", mend)
            else:
                self._note_ties(before, row)
                self._add_row(record, row, max(0.0, start - zero), max(0.0, row.stop - zero))
            zero, before = row.stop if row.meaning in RENEWALS else zero, row
        if zero is not None and (unit.machine in self.down or record.lengths):
            record.age = max(0.0, rows[-1].stop - zero)
        self._close(record, rows)

    def add_ages(self, unit: Unit, rows: list[Row], cut_short: bool) -> None:
        """A machine's rows, in any order, whose times are ages already."""
        record = Record(unit, cut_short)
        for row in sorted(rows, key=lambda row: (row.start, row.stop)):
            self._add_row(record, row, row.start, row.stop)
        self._close(record, rows)

    def explain(self, remarks: Remarks, unit: str | None) -> None:
        """Raises `InputError` if no age is known at all."""
        if not self.records and self.unknown:
            cause = "it has dates, but not when any machine was new or had a PM, so ages are unknown"
            mend = f"Give --installed DATE, or add a row with the event 'installed' for each machine. {SINCE}"
            raise InputError.one(self.table.source, cause, mend)
        said = remarks.assumptions
        if self.presumed:
            remarks.warnings.append(
                f"The age of {counted(len(self.presumed), 'machine')} ({some(self.presumed)}) is taken to be 0 where "
                "observation starts. If it was not, add rows with the event 'installed', or give --installed."
            )
        if self.unknown:
            remarks.warnings.append(
                f"The log does not say when {some(self.unknown)} had an age of 0. Their time before a "
                f"first PM, with {counted(sum(self.unknown.values()), 'failure')}, is left out. To use it, "
                f"add rows with the event 'installed', or give --installed. {SINCE}."
            )
        if late := [record.unit.name for record in self.records if record.spells[0][0] > 0]:
            said.append(f"Watching began at an age above 0 for {some(late)}; earlier failures are unknown.")
        if self.gaps:
            watched = sum(stop - start for record in self.records for start, stop, *_ in record.spells)
            share = sum(self.gaps) / (sum(self.gaps) + watched)
            gaps = f"In {counted(len(self.gaps), 'gap')} between rows ({percent(share)} of the time), machines"
            ageing = f"{gaps} were not watched but went on ageing. If they stood still, give --gaps stopped."
            (said if self.in_gaps else remarks.warnings).append(
                f"{gaps} stood still and did not age." if self.in_gaps == "stopped" else ageing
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

    def _add_row(self, record: Record, row: Row, start: float, stop: float) -> None:
        if start == stop and row.meaning != "failure":
            return
        if row.values is None:
            self.table.complain(row.line, "", "a condition has no value", "Fill in each of --conditions")
            return
        if start < stop:
            record.spells.append((start, stop, *row.values))
        if row.meaning != "failure":
            return
        if stop == 0 and not self.resolution:
            mend = "Give its age more exactly, or delete the row if the machine never ran"
            self.table.complain(row.line, self.column, "a failure at an age of 0 has no likelihood", mend)
            return
        self.at_once += [row.line] * (stop == 0)
        record.failures[row.line] = (stop or self.resolution / 2, *row.values)

    def _close(self, record: Record, rows: list[Row]) -> None:
        """Check that the machine's failures came while it was watched. One that never was is dropped."""
        stops = {spell[1] for spell in record.spells}
        for line, (age, *_) in record.failures.items():
            if age not in stops and not any(spell[0] < age <= spell[1] for spell in record.spells):
                cause = "the machine failed, but the log shows no time in which it ran up to then"
                self.table.complain(line, self.column, cause, "Add that time, or delete the row")
        record.pms = sum(row.meaning == "pm" for row in rows)
        if record.spells:
            self.records.append(record)
