"""The actuals by machine and by operation, and whether they can have happened."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from statistics import fmean
from typing import Literal

from scenarios.actuals import ROUNDING, Actual, Actuals, Done
from scenarios.dates import dates_of
from scenarios.errors import InputError, Problem
from scenarios.shop import Machine, Scenario
from shopworn import text
from shopworn.commands.advance.merging import is_in_passing, merged, prolongs_repair
from sim.arrays.layout import Layout

# A job, and an operation of it as the scenario counts.
Key = tuple[str, int]


def _is_after(start: float, last: float | None) -> bool:
    return last is None or start > last + ROUNDING


class History:
    """What has happened since `since`, the time at which the scenario stands. Raises `InputError` if it cannot have.

    What was going on then, and has no row, is taken to have gone on as expected. It gets a row with no place.
    """

    def __init__(self, scenario: Scenario, actuals: Actuals) -> None:
        self.scenario, self.actuals, self.layout = scenario, actuals, Layout(scenario)
        self.since, self.now, self.until = scenario.now, actuals.now, actuals.until
        self.rows: dict[str, list[Actual]] = {machine.id: [] for machine in scenario.machines}
        self.pieces: dict[Key, list[Actual]] = {}
        self.lists_changeovers = any(row.kind == "changeover" for row in actuals.rows)
        reported = {(row.job, row.operation) for row in actuals.rows}
        unreported = [
            Actual("work", next(iter(job.operations[0].times)), self.since, None, job.id, 1)
            for job in scenario.jobs
            if job.operations[0].in_hand and (job.id, 1) not in reported
        ]
        current = [row for row in actuals.rows if row.kind != "order" and not self._was_unloaded(row)]
        self.orders = [row for row in actuals.rows if row.kind == "order" and not self.is_past(row)]
        for row in sorted([*unreported, *current], key=lambda row: row.start):
            self.rows[row.machine].append(row)
            if row.job is not None and row.operation is not None:
                self.pieces.setdefault((row.job, row.operation), []).append(row)
        # Within an operation: the inspections for which the machine did not stop, and the stops that joined a repair.
        self.in_passing, self.after_repairs = ({id: list[Actual]() for id in self.rows} for _ in range(2))
        for id in scenario.machine_index:
            self._sort_out_stops(id)
        # With the stops that joined them, since the work in hand waits for those too.
        self.repairs = {machine.id: self._repairs(machine) for machine in scenario.machines}
        # Of the operations that are done.
        self.ends = {
            key: end for key, rows in self.pieces.items() if (end := rows[-1].end) is not None and not rows[-1].left
        }
        if problems := [*self._overlaps(), *self._job_order()]:
            raise InputError(actuals.source, problems)

    def is_past(self, row: Actual) -> bool:
        """Whether it had ended by `since`."""
        return bool(self.since) and row.end is not None and row.end <= self.since + ROUNDING

    def is_new(self, row: Actual) -> bool:
        """Whether a repair, or any task of a stop, is one that the scenario does not yet take into account."""
        if row.tasks:
            return any(self.is_new_task(row.machine, task) for task in row.tasks)
        if row.kind != "repair":
            return _is_after(row.start, self.since or None)
        components = self.scenario.components_of(row.machine)
        return bool(row.place) and all(_is_after(row.start, each.state.last_repair) for each in components)

    def is_new_task(self, machine: str, task: Done) -> bool:
        if not task.is_pm:
            return _is_after(task.start, self.scenario.machine(machine).state.last_inspection)
        own = next(each for each in self.scenario.components_of(machine) if each.id == task.component)
        return _is_after(task.start, own.state.last_pm)

    def of_repair(self, row: Actual, key: Literal["repair_time", "repair_cost"]) -> float:
        """That of its component. If it names none, the mean over its machine's."""
        own = self.scenario.components_of(row.machine)
        return fmean(getattr(each, key) for each in own if row.component in (None, each.id))

    def job_ready(self, key: Key) -> float:
        """When its job let an operation start. Infinite if it has not yet."""
        arrivals = (self.ends.get(other, inf) + self._operation_transfer(other) for other in self._awaited(key))
        return max([self.scenario.job(key[0]).available, *arrivals])

    def described(self, row: Actual) -> str:
        if row.kind != "work":
            return {"pm": "a PM", "inspection": "an inspection"}.get(row.kind, f"a {row.kind}")
        return self.named((row.job or "", row.operation)) if row.operation else f"work on {row.job}"

    def named(self, key: Key) -> str:
        return f"operation {self.scenario.operation_label(*key)} of {key[0]}"

    def when(self, time: float) -> str:
        return text.date(dates_of(self.scenario), time, "%a %d %b %H:%M") or f"{time:.10g}"

    def _sort_out_stops(self, id: str) -> None:
        """Leave one row for each of a machine's stops between operations, and set the others apart."""
        has_tasks = self.scenario.machine(id).components or any(row.machine == id for row in self.scenario.programme)
        rows, self.rows[id] = merged(self.rows[id], bool(has_tasks)), []
        for row in rows:
            if prolongs_repair(row, rows):
                self.after_repairs[id].append(row)
            else:
                (self.in_passing if is_in_passing(row, rows) else self.rows)[id].append(row)

    def _was_unloaded(self, row: Actual) -> bool:
        """Whether it is the first piece of work that an earlier advance took off its machine, and has counted."""
        if row.operation != 1 or row.start >= self.since or not self.scenario.job(row.job or "").operations[0].unloaded:
            return False
        went_on_elsewhere = any(
            (other.job, other.operation) == (row.job, 1) and other.machine != row.machine and other.start > row.start
            for other in self.actuals.rows
        )
        ended_while_down = row.end is not None and any(
            other.kind == "repair" and other.machine == row.machine and other.start <= self.since
            for other in self.actuals.rows
            if self.until(other) >= row.end
        )
        return self.is_past(row) or went_on_elsewhere or ended_while_down

    def _operation_transfer(self, key: Key) -> float:
        return self.scenario.job(key[0]).operations[key[1] - 1].transfer

    def _awaited(self, key: Key) -> list[Key]:
        id, number = key
        if number > 1:
            return [(id, number - 1)]
        return [(part, len(self.scenario.job(part).operations)) for part in self.scenario.job(id).after]

    def _repairs(self, machine: Machine) -> list[Actual]:
        """Those that its rows give, and the time until it was `ready` unless they tell otherwise."""
        rows, joined = self.rows[machine.id], self.after_repairs[machine.id]
        repairs, recent = (
            sorted([*(row for row in rows if row.kind == "repair"), *joined], key=lambda row: row.start),
            [row for row in rows if row.place and not self.is_past(row)],
        )
        # Work that was in hand while the machine was down says only that it was up again by its end.
        resumed = self.since + ROUNDING if self.since else -inf
        signs = [
            (inf if row.end is None else row.end) if row.kind == "work" and row.start <= resumed else row.start
            for row in recent
        ]
        ready = min([machine.ready, *signs])
        if ready <= self.since:
            return repairs
        end, expected = (ready, None) if ready <= self.now else (None, ready)
        return sorted(
            [Actual("repair", machine.id, self.since, end, expected_end=expected), *repairs], key=lambda row: row.start
        )

    def _overlaps(self) -> Iterator[Problem]:
        """A machine does one thing at a time, but it may be repaired with work in hand."""
        for rows in self.rows.values():
            for apart in ("repair", "work"):
                busy: Actual | None = None
                until = -inf
                for row in (row for row in rows if row.kind != apart and not self._is_instant(row)):
                    told = busy is not None and apart == "work" and "repair" not in (row.kind, busy.kind)
                    if busy and row.start < until - ROUNDING and not told:
                        yield self._overlap(row, busy)
                    if (end := inf if row.end is None else row.end) >= until:
                        busy, until = row, end

    @staticmethod
    def _is_instant(row: Actual) -> bool:
        return row.kind == "work" and row.end == row.start

    def _overlap(self, row: Actual, other: Actual) -> Problem:
        if not row.place:
            row, other = other, row
        cause = (
            f"{self.described(row)} starts on {row.machine} at {self.when(row.start)}, during {self.described(other)}"
        )
        if not other.place:
            return Problem(
                row.place, f"{cause}, which was in hand at {self.when(self.since)}", "Add a row with the end of that"
            )
        if other.end is None:
            return Problem(row.place, f"{cause} ({other.place}), which has no end", "Give that its end")
        mend = "Mend the times" + "; work that was put aside gets an end, and the work `left`" * (other.kind == "work")
        return Problem(row.place, f"{cause} ({other.place}), which ends at {self.when(other.end)}", mend)

    def _job_order(self) -> Iterator[Problem]:
        for key, rows in self.pieces.items():
            first, starts = rows[0], f"{self.named(key)} starts at {self.when(rows[0].start)}"
            for other in self._awaited(key):
                if other not in self.pieces or not self.pieces[other][-1].place:
                    yield Problem(first.place, f"{starts}, but {self.named(other)} has no row", "Add one, with its end")
                elif other not in self.ends:
                    cause = f"{starts}, but {self.named(other)} ({self.pieces[other][-1].place}) has not ended"
                    yield Problem(first.place, cause, "Give that its end, and no work left")
                elif first.start < (end := self.ends[other]) - ROUNDING:
                    place = self.pieces[other][-1].place
                    cause = f"{starts}, before {self.named(other)} ({place}) ends at {self.when(end)}"
                    yield Problem(first.place, cause, "Mend the times")
            for earlier, row in pairwise(rows):
                if row.machine != earlier.machine and not (
                    earlier.left and self.until(earlier) <= row.start + ROUNDING
                ):
                    cause = f"{self.named(key)} is on {row.machine} here, and on {earlier.machine} in {earlier.place}"
                    yield Problem(
                        row.place, cause, "Keep one row; if it was moved, give the first its end and the work `left`"
                    )
