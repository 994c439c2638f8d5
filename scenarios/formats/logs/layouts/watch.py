"""Events imply running time: each gets the time for which its machine was watched before it."""

from itertools import pairwise

from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.layouts.coverage import check_end, check_start
from scenarios.formats.logs.log import Log, Units
from scenarios.formats.logs.options import LAST
from scenarios.formats.logs.records import Unit
from scenarios.formats.logs.remarks import Remarks, some
from scenarios.formats.logs.status import ORDER, uneventful
from scenarios.wording import counted

# The last part of a machine's time in the log, as a share of it.
LATELY = 0.1


def add_watched(log: Log, ageing: Ageing, events: Units) -> bool:
    """Returns whether some machine has no row that ends its observation."""
    watch = Watch(log, latest=max((row.stop for rows in events.values() for row in rows), default=0.0))
    spans = {}
    for unit, rows in events.items():
        plain = [row._replace(meaning=uneventful(row.meaning)) for row in rows if row.meaning != "repair"]
        spans[unit] = watch.spans(unit, plain, log.installed.get(unit.machine))
    log.check()
    if watch.since is None:
        check_start(log)
    if log.times.dated and log.options.until is None and watch.unended and not watch.only_readings:
        check_end(log, watch.unended, watch.latest)
    watch.explain(log.remarks)
    for unit, rows in spans.items():
        if rows:
            ageing.add(unit, rows, log.installed.get(unit.machine), opened=rows[0].meaning == "start")
    return bool(watch.unended)


class Watch:
    """When machines were watched. `since` and `until` are the user's; `latest` is the log's last time."""

    def __init__(self, log: Log, latest: float) -> None:
        self.log, self.times, self.latest = log, log.times, latest
        self.since = log.times.given("--since", log.options.since)
        self.to_last = log.options.until == LAST
        self.until = None if self.to_last else log.times.given("--until", log.options.until)
        self.unended: Units = {}
        self.repeated: list[int] = []
        self.later = 0  # rows after `until`
        self.changing: list[str] = []
        self.from_new = 0
        # Readings alone say nothing of the time after the last.
        self.only_readings = bool(log.options.readings) and not log.files[0].columns.status

    def spans(self, unit: Unit, events: list[Row], new_at: float | None) -> list[Row]:
        """One machine's rows in order. With no row to start it, watching starts at `new_at`."""
        events = self._within(events)
        first = min((row.stop for row in events), default=0.0)

        def order(row: Row) -> tuple[float, bool, int]:
            opens = row.stop == first and row.meaning in ("new", "start")
            return row.stop, not opens, ORDER.index(row.meaning)

        if not (events := self._once(sorted(events, key=order))):
            return []
        changing = len({row.values for row in events} - {None}) > 1
        self.changing += [unit.name] * changing
        opening = next((row for row in events if row.meaning != "new"), events[0])
        watched: float | None = first if new_at is None or events[0].meaning == "new" else min(new_at, first)
        if new_at is None and events[0].meaning != "new" and unit.part and self.times.dated:
            # A part was watched for as long as its machine.
            watched = min(first, *(row.start for row in self.log.machines[unit.machine]))
        if opening.meaning == "start":
            watched = None
        self.from_new += watched is not None and (new_at is not None or events[0].meaning == "new")
        rows: list[Row] = []
        for row, after in zip(events, [*events[1:], None], strict=True):
            if problem := self._problem(row, watched, rows):
                self.log.complain(row.line, "time", *problem)
            rows.append(row._replace(start=self._start(watched, row.stop)))
            # Where conditions change, a row with no event marks the change as well as the end.
            ends = row.meaning == "end" and (not changing or (after is not None and after.meaning == "start"))
            watched = None if ends or (watched is None and row.meaning != "start") else row.stop
        if watched is not None and rows[-1].meaning != "end":
            self.unended[unit] = events
            rows += self._ending(unit, rows[-1])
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
        if self.repeated:
            places = some([self.log.place(line) for line in sorted(self.repeated)])
            remarks.assumptions.append(f"PMs of a machine at one time are one PM ({places}).")
        if self.later:
            remarks.assumptions.append(f"Skipped, as they come after --until: {counted(self.later, 'row')}.")
        if not self.unended or self.only_readings:
            return
        names = dict.fromkeys(unit.machine for unit in self.unended)
        lack = f"No row ends the observation of {counted(len(names), 'machine')} ({some(names)})"
        if self.until is not None:
            remarks.assumptions.append(f"{lack}; it ends at {self.times.spoken(self.until)}.")
        elif self.to_last:
            remarks.assumptions.append(
                f"{lack}; each is watched up to its last row. Where that is a failure, the shape tends to be high."
            )
        elif self.times.dated:
            last = self.times.spoken(self.latest)
            (remarks.assumptions if self._all_run_on() else remarks.warnings).append(
                f"{lack}, so it is taken to end with the log, on {last}. If not, add end rows, or give --until a "
                "date, or --until last for each machine's own last row."
            )
        elif len(names) > 2 and all(len(rows) == 1 for rows in self.unended.values()):
            remarks.assumptions.append(f"{lack}; each has one row, and was watched no further.")
        else:
            remarks.warnings.append(
                f"{lack}, so it is taken to end at the machine's last row. If machines ran on without "
                "failing, the failure rate and the shape come out too high: add end rows, or give --until."
            )

    def _all_run_on(self) -> bool:
        """Whether every machine is in the scenario, or has rows so near the log's end that the rest hardly matters."""
        rows = [self.log.machines[machine] for machine in {unit.machine for unit in self.unended}]
        if len(rows) > 1 and all(self.log.is_in_service(unit.machine) for unit in self.unended):
            return True
        spans = [(min(row.start for row in own), max(row.stop for row in own)) for own in rows]
        return len(spans) > 1 and all(self.latest - last <= LATELY * (self.latest - first) for first, last in spans)

    def _within(self, events: list[Row]) -> list[Row]:
        """Without the PMs and other stops after `until`, for a machine that it ends."""
        if self.until is None or any(row.meaning == "end" for row in events):
            return events
        kept = [row for row in events if row.stop <= self.until or row.meaning == "failure"]
        self.later += len(events) - len(kept)
        return kept

    def _once(self, events: list[Row]) -> list[Row]:
        """Several orders may make one PM. Other rows that repeat suggest that the whole log does."""
        failures = [row.stop for row in events if row.meaning == "failure"]
        doubled = len(failures) >= 2 * len(set(failures)) > 2
        kept = events[:1]
        for before, row in pairwise(events):
            if row.meaning in ("failure", "inspection") or (before.stop, before.meaning) != (row.stop, row.meaning):
                kept.append(row)
            elif row.meaning != "running" and (doubled or row.meaning not in ("pm", "finding")):
                cause = f"it repeats {self.log.place(before.line)}, so failures may be in the log twice too"
                self.log.complain(row.line, "", cause, "Delete the rows that were entered twice")
            elif row.meaning == "pm":
                self.repeated.append(row.line)
        return kept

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
            cause = f"it comes after the end of the machine's observation, in {self.log.place(end.line)}"
            mend = (
                "Check the time. If each row is a unit of its own, give --rows lifetimes; if times do not count from "
                "new, give --clock; if the machine ran on after that row, say with --events that its word means running"
            )
            return cause, mend
        if row.meaning == "failure" and self.since is not None and row.stop <= self.since:
            cause = f"the failure is {'at' if row.stop == self.since else 'before'} --since, so nobody saw it come"
            return cause, "Give an earlier --since if failures were logged then, or delete the row"
        return None

    def _ending(self, unit: Unit, last: Row) -> list[Row]:
        until = self.latest if self.times.dated and not self.to_last else last.stop
        if self.until is not None:
            until = self.until
        elif unit.part and self.log.options.clock in (None, "total"):
            until = max(until, *(row.stop for row in self.log.machines[unit.machine]))
        if until < last.stop:
            self.log.complain(last.line, "time", "it is after --until", "Give a later --until")
        if until <= last.stop:
            return []
        return [Row(last.line, self._start(last.stop, until), until, "end", last.values)]
