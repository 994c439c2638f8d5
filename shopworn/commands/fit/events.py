"""Event rows as spans: each event gets the time for which its machine had been watched before it."""

from dataclasses import dataclass, field

from scenarios.formats.tables import Table
from shopworn.commands.fit.reading import Remarks, Row, some
from shopworn.commands.fit.times import Times
from shopworn.text import counted

# The order of a machine's events at one time. In its first instant, a start comes before the rest.
ORDER = ("failure", "running", "pm", "new", "end", "start")


@dataclass
class Watch:
    """When machines were watched. `since` and `until` are the user's; `latest` is the log's last time."""

    table: Table
    column: str
    times: Times
    since: float | None
    until: float | None
    latest: float
    unended: list[str] = field(default_factory=list)
    changing: list[str] = field(default_factory=list)
    from_new: int = 0

    def spans(self, machine: str, events: list[Row], new_at: float | None) -> list[Row]:
        """One machine's rows in order. With no row to start it, watching starts at `new_at`."""
        first = min(row.stop for row in events)

        def order(row: Row) -> tuple[float, bool, int]:
            opens = row.stop == first and row.meaning in ("new", "start")
            return row.stop, not opens, ORDER.index(row.meaning)

        events = sorted(events, key=order)
        changing = len({row.values for row in events} - {None}) > 1
        self.changing += [machine] * changing
        opening = next((row for row in events if row.meaning != "new"), events[0])
        watched: float | None = first if new_at is None or events[0].meaning == "new" else min(new_at, first)
        if opening.meaning == "start":
            watched = None
        self.from_new += watched is not None and (new_at is not None or events[0].meaning == "new")
        rows: list[Row] = []
        for before, row, after in zip([None, *events], events, [*events[1:], None], strict=False):
            if before and row.meaning != "failure" and (before.stop, before.meaning) == (row.stop, row.meaning):
                cause = f"it repeats {self.table.place(before.line)}, so failures may be in the log twice too"
                self.table.complain(row.line, "", cause, "Delete the rows that were entered twice")
            elif problem := self._problem(row, watched, rows):
                self.table.complain(row.line, self.column, *problem)
            rows.append(row._replace(start=self._start(watched, row.stop)))
            # Where conditions change, a row with no event marks the change as well as the end.
            ends = row.meaning == "end" and (not changing or (after is not None and after.meaning == "start"))
            watched = None if ends or (watched is None and row.meaning != "start") else row.stop
        if watched is not None and rows[-1].meaning != "end":
            self.unended.append(machine)
            rows += self._ending(rows[-1])
        return rows

    def explain(self, remarks: Remarks) -> None:
        if self.since is not None:
            remarks.assumptions.append(f"No machine was watched before {self.times.spoken(self.since)}.")
        elif self.from_new:
            remarks.assumptions.append(
                "A machine with no start row was watched from new, so that none of its failures is missing. "
                "If the log began later, give --since."
            )
        if self.changing:
            remarks.warnings.append(
                f"Conditions change between the rows of {some(self.changing)}. A row's conditions are "
                "taken to hold from the row before up to it. That is wrong unless every change has a row."
            )
        if not self.unended:
            return
        lack = f"No row ends the observation of {counted(len(self.unended), 'machine')} ({some(self.unended)})"
        if self.until is not None:
            remarks.assumptions.append(f"{lack}; it ends at {self.times.spoken(self.until)}.")
        elif self.times.dated:
            last = self.times.spoken(self.latest)
            remarks.warnings.append(
                f"{lack}, so it is taken to end with the log, on {last}. If not, add end rows or give --until."
            )
        else:
            remarks.warnings.append(
                f"{lack}, so it is taken to end at the machine's last row. If machines ran on without "
                "failing, the failure rate and the shape come out too high: add end rows, or give --until."
            )

    def _start(self, watched: float | None, time: float) -> float:
        if watched is None:
            return time
        return watched if self.since is None else min(time, max(watched, self.since))

    def _problem(self, row: Row, watched: float | None, earlier: list[Row]) -> tuple[str, str] | None:
        if row.meaning == "start" and watched is not None:
            mend = "Add the end row before it, or say what the word means with --events"
            return "observation starts, but the machine is being watched already", mend
        if watched is None and row.meaning in ("failure", "running", "end"):
            cause = f"it comes after the end of the machine's observation, in {self._last_end(earlier)}"
            mend = (
                "Check the time. If that row is not an end, say so with --events (such as 0=running); "
                "if times do not count from new, give --clock"
            )
            return cause, mend
        if row.meaning == "failure" and self.since is not None and row.stop < self.since:
            return "the failure is before --since", "Give an earlier --since, or delete the row"
        return None

    def _last_end(self, rows: list[Row]) -> str:
        return self.table.place(next(row.line for row in reversed(rows) if row.meaning == "end"))

    def _ending(self, last: Row) -> list[Row]:
        until = self.until if self.until is not None else self.latest if self.times.dated else last.stop
        if until < last.stop:
            self.table.complain(last.line, self.column, "it is after --until", "Give a later --until")
        if until <= last.stop:
            return []
        return [Row(last.line, self._start(last.stop, until), until, "end", last.values)]
