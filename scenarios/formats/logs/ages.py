"""From spans on the log's clock to steps of age."""

from dataclasses import dataclass, field

from scenarios.formats.logs.file import Row
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.meter import Calendars, Meter, merged, stopping
from scenarios.formats.logs.records import Record, Step, Unit
from scenarios.formats.logs.remarks import Remarks, some
from scenarios.formats.logs.status import RENEWALS
from scenarios.formats.logs.work import Works
from scenarios.formats.tables import Table
from scenarios.hours import Span
from scenarios.wording import counted, number, percent

# Times that differ by less than this share are one time, written with two roundings.
ROUNDING = 1e-9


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
    off: dict[str, list[Span]] = field(default_factory=dict)  # when it did not age, though it had no repair or PM
    works: Works = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    on_shares: dict[str, float] = field(default_factory=dict)
    gaps: list[float] = field(default_factory=list)
    presumed: list[str] = field(default_factory=list)  # to be new where their observation starts
    tied: list[int] = field(default_factory=list)
    at_once: list[int] = field(default_factory=list)
    with_pm: int = 0

    def fitters(self, unit: Unit) -> Meter:
        return self.calendars.fitters(unit.machine) if self.calendars else float

    def add(self, unit: Unit, logged: list[Row], zero: float | None, opened: bool) -> None:
        """A machine's rows in order. It was new at `zero`, or else at a first row that `opened` its observation.

        With neither, its age is unknown until it is first renewed.
        """
        open_time = self.calendars.ageing(unit.machine) if self.calendars else float
        meter = stopping(open_time, self.down.get(unit.machine, ()))
        rows = [row._replace(start=meter(row.start), stop=meter(row.stop)) for row in logged]
        aged, born = zero is not None or opened, rows[0].start if zero is None else meter(zero)
        if rows[0].meaning == "new" and rows[0].start == rows[0].stop:
            aged, born = True, rows[0].stop
        elif zero is None and opened:
            self.presumed.append(unit.name)
        cut_short = any(row.meaning == "failure" and row.stop == rows[-1].stop for row in rows)
        has_upkeep = unit.machine in self.down or any(work.length for work in self.works.get(unit, ()))
        has_readings = any(row.reading is not None for row in rows)
        record = Record(unit, cut_short, ends_now=has_upkeep or has_readings or bool(self.resolution or unit.part))
        failures: dict[int, float] = {}
        before, watched, stood = None, False, 0.0
        for row, as_logged in zip(rows, logged, strict=True):
            start = self._start(row, before)
            if before and start > before.stop and watched:
                self.gaps.append(start - before.stop)
                still = (start - before.stop) * (self.in_gaps == "stopped")
                born, stood = born + still, stood + still
            if start < born - ROUNDING * abs(born):
                mend = "Check the date, and when it was installed"
                self.table.complain(row.line, self.column, "it is before the machine was new", mend)
            else:
                self._note_ties(before if aged else None, row)
                in_ages = row._replace(start=max(0.0, start - born), stop=max(0.0, row.stop - born))
                self._add_step(record, in_ages, failures, aged, as_logged.stop)
                watched |= aged and start < row.stop
            if row.meaning in RENEWALS:
                aged, born = True, row.stop
            before = row
        self._note_time_off(unit.machine, open_time, (logged[0].start, logged[-1].stop), stood)
        self._close(record, failures)

    def add_ages(self, unit: Unit, rows: list[Row], cut_short: bool) -> None:
        """A machine's rows, in any order, whose times are ages already."""
        record, failures = Record(unit, cut_short, in_order=False), dict[int, float]()
        for row in sorted(rows, key=lambda row: (row.start, row.stop)):
            self._add_step(record, row, failures)
        self._close(record, failures)

    def explain(self, remarks: Remarks, unit: str | None) -> None:
        said = remarks.assumptions
        if self.presumed:
            remarks.warnings.append(
                f"The age of {counted(len(self.presumed), 'machine')} ({some(self.presumed)}) is taken to be 0 where "
                "observation starts. If it was not, add rows with the event 'installed', or give --installed."
            )
        spells = {record.unit.name: _spells(record) for record in self.records}
        if late := [name for name, own in spells.items() if own and own[0].start > 0]:
            said.append(f"Watching began at an age above 0 for {some(late)}; earlier failures are unknown.")
        if self.gaps:
            watched = sum(step.stop - step.start for own in spells.values() for step in own)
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

    def _start(self, row: Row, before: Row | None) -> float:
        """A row's start, which is the stop of the one before if only rounding parts them."""
        if before and abs(row.start - before.stop) <= ROUNDING * abs(row.start):
            return min(before.stop, row.stop)
        if before and row.start < before.stop:
            mend = "Delete a row that is there twice; if the rows are stops, give --rows stops"
            mend += "; if times restart at each PM, give --clock since-pm" * (not self.resolution)
            self.table.complain(row.line, "", f"it overlaps {self.table.place(before.line)}", mend)
        return row.start

    def _note_ties(self, before: Row | None, row: Row) -> None:
        if before and (before.meaning, before.stop) == ("failure", row.stop):
            self.tied += [row.line] * (row.meaning == "failure")
            self.with_pm += row.meaning in RENEWALS

    def _note_time_off(self, machine: str, open_time: Meter, watch: Span, stood: float) -> None:
        within = ((max(start, watch[0]), min(stop, watch[1])) for start, stop in self.off.get(machine, ()))
        if stood := stood + sum(open_time(stop) - open_time(start) for start, stop in merged(within)):
            self.on_shares[machine] = 1 - stood / (open_time(watch[1]) - open_time(watch[0]))

    def _add_step(
        self, record: Record, row: Row, failures: dict[int, float], aged: bool = True, time: float = 0
    ) -> None:
        """`row` is in ages. `failures` gains its age by its line, if it is one that must lie in a spell."""
        start, stop, failed = row.start, row.stop, row.meaning == "failure"
        if row.values is None and (start < stop or failed):
            if aged:
                self.table.complain(row.line, "", "a condition has no value", "Fill in each of --conditions")
            return
        if failed and aged and stop == 0 and not row.window:
            if not self.resolution:
                mend = "Give its age more exactly, or delete the row if the machine never ran"
                self.table.complain(row.line, self.column, "a failure at an age of 0 has no likelihood", mend)
                return
            self.at_once.append(row.line)
            start = stop = self.resolution / 2
        if failed and aged and not row.window:
            failures[row.line] = stop
        of_machine = bool(record.unit.part) and not row.part
        record.steps.append(
            Step(start, stop, row.meaning, row.values or (), aged, row.window, row.reading, time, of_machine)
        )

    def _close(self, record: Record, failures: dict[int, float]) -> None:
        """Check that the machine's failures came while it was watched."""
        spells = _spells(record)
        stops = {step.stop for step in spells}
        for line, age in failures.items():
            if age not in stops and not any(step.start < age <= step.stop for step in spells):
                cause = "the machine failed, but the log shows no time in which it ran up to then"
                self.table.complain(line, self.column, cause, "Add that time, or delete the row")
        self.records.append(record)


def _spells(record: Record) -> list[Step]:
    return [step for step in record.steps if step.aged and step.start < step.stop]
