"""Event rows, which imply their running time: each gets the time for which its machine was watched before it."""

from itertools import pairwise

from scenarios.errors import InputError
from shopworn.commands.fit.reading.ages import Ageing
from shopworn.commands.fit.reading.columns import is_among
from shopworn.commands.fit.reading.log import Log, Machines, Row
from shopworn.commands.fit.reading.status import ORDER, RENEWALS
from shopworn.commands.fit.remarks import Remarks, some
from shopworn.text import counted


def add_events(log: Log, ageing: Ageing) -> None:
    clock = log.clock(_clock)
    if clock != "total" and (log.options.since is not None or log.options.until is not None):
        cause = "--since and --until need times that count from new"
        raise InputError.one(log.table.source, cause, "Add start and end rows instead")
    machines = {name: _on_total_clock(log, rows, clock) for name, rows in log.machines.items()}
    log.table.check()
    watch = Watch(log, latest=max((row.stop for rows in machines.values() for row in rows), default=0.0))
    spans = {name: watch.spans(name, rows, log.installed.get(name)) for name, rows in machines.items()}
    log.table.check()
    watch.explain(log.remarks)
    if _falls(machines) and watch.unended and not log.times.dated and log.options.clock is None:
        log.remarks.warnings.append(
            "A machine's times do not always rise, so they were sorted. If they are times between "
            "failures, give --clock between."
        )
    for name, rows in spans.items():
        ageing.add(name, rows, log.installed.get(name), opened=rows[0].meaning == "start")


def _falls(machines: Machines) -> list[tuple[Row, Row]]:
    return [(a, b) for rows in machines.values() for a, b in pairwise(rows) if b.stop < a.stop]


def _clock(log: Log) -> str:
    """`since-pm` if times fall only after PMs, and either are called ages or make no sense otherwise.

    Without that second sign it could be a log that lists PMs first, so the user is asked.
    """
    falls = _falls(log.machines)
    if not falls or any(before.meaning not in RENEWALS for before, _ in falls):
        return "total"
    is_age = is_among(log.table, log.columns.time, ("age",))
    for rows in log.machines.values():
        pms = [row.stop for row in rows if row.meaning == "pm"]
        is_age |= len(set(pms)) < len(pms) or (rows[-1].meaning == "end" and rows[-1].stop < max(pms or [0]))
    if not is_age:
        cause = "the time falls after a PM, so it may count from that PM, or the rows may be out of order"
        log.table.complain(falls[0][1].line, log.columns.time, cause, "Give --clock since-pm or --clock total")
    return "since-pm"


def _on_total_clock(log: Log, rows: list[Row], clock: str) -> list[Row]:
    """One machine's event rows, in the order of the file, with times that count from when it was new."""
    moved, offset, last = [], 0.0, 0.0
    for row in rows:
        time = offset + row.stop
        if time < last and clock == "since-pm":
            cause = "it is before the row above it, and no PM lies between them"
            log.table.complain(row.line, log.columns.time, cause, "List each machine's rows in the order they happened")
        moved.append(row._replace(start=time, stop=time))
        last = time
        if clock == "between" or (clock == "since-pm" and row.meaning in RENEWALS):
            offset = time
    return moved


class Watch:
    """When machines were watched. `since` and `until` are the user's; `latest` is the log's last time."""

    def __init__(self, log: Log, latest: float) -> None:
        self.table, self.column, self.times, self.latest = log.table, log.columns.time, log.times, latest
        self.since = log.times.given("--since", log.options.since)
        self.until = log.times.given("--until", log.options.until)
        self.unended: list[str] = []
        self.changing: list[str] = []
        self.from_new = 0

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
            end = next(row for row in reversed(earlier) if row.meaning == "end")
            cause = f"it comes after the end of the machine's observation, in {self.table.place(end.line)}"
            mend = (
                "Check the time. If that row is not an end, say so with --events (such as 0=running); "
                "if times do not count from new, give --clock"
            )
            return cause, mend
        if row.meaning == "failure" and self.since is not None and row.stop < self.since:
            return "the failure is before --since", "Give an earlier --since, or delete the row"
        return None

    def _ending(self, last: Row) -> list[Row]:
        until = self.until if self.until is not None else self.latest if self.times.dated else last.stop
        if until < last.stop:
            self.table.complain(last.line, self.column, "it is after --until", "Give a later --until")
        if until <= last.stop:
            return []
        return [Row(last.line, self._start(last.stop, until), until, "end", last.values)]
