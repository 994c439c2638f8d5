"""How far each job has come, and the work that is left of what has begun."""

from collections.abc import Iterator
from dataclasses import replace

from scenarios.actuals import ROUNDING, Actual
from scenarios.errors import InputError
from scenarios.remainder import Begun, Standing
from scenarios.shop import Job, Scenario
from shopworn.commands.advance.history import History, Key


class Work:
    """`workloads` is the nominal work that each machine has done since the scenario's time."""

    def __init__(self, history: History) -> None:
        self._history, scenario = history, history.scenario
        self.standings: dict[str, Standing] = {}
        self.workloads = dict.fromkeys(scenario.machine_index, 0.0)
        self.overdue: list[Key] = []  # going on, though their nominal time has passed
        for key, rows in sorted(history.pieces.items()):
            (id, number), last = key, rows[-1]
            left = 0.0 if key in history.ends and len(rows) == 1 else self._left(key, rows)
            standing = self.standings.get(id, Standing())
            if key in history.ends:
                standing, left = Standing(number, history.ends[key]), 0.0
            else:
                self.overdue += [key] * (left < -ROUNDING)
                left = max(0.0, left)
                standing = standing._replace(begun=Begun(last.machine, left, in_hand=last.end is None))
            self.standings[id] = standing
            self.workloads[last.machine] += scenario.job(id).operations[number - 1].times[last.machine] - left

    def as_it_went(self) -> Scenario:
        """The scenario, with the table's own numbers for operations, and no job later than it really began."""
        return replace(self._history.scenario, jobs=tuple(map(self._job, self._history.scenario.jobs)))

    def _job(self, job: Job) -> Job:
        history = self._history
        if labels := history.actuals.labels.get(job.id):
            route = (replace(each, name=each.name or label) for each, label in zip(job.operations, labels, strict=True))
            job = replace(job, operations=tuple(route))
        if rows := history.pieces.get((job.id, 1)):
            return replace(job, release=min(job.release, rows[0].start), known=0.0)
        return replace(job, known=0.0) if 0 < job.known <= history.now else job

    def _left(self, key: Key, rows: list[Actual]) -> float:
        """After the last row. Below 0 if it has taken longer than it should."""
        history, wear = self._history, self._history.scenario.wear
        operation = history.scenario.job(key[0]).operations[key[1] - 1]
        since = history.since if operation.in_hand or operation.work_done else 0.0
        restarts = wear.max_restarts if wear.interrupted == "restart" else 0
        earlier: Actual | None = None
        recent = [row for row in rows if not (since and history.is_past(row))]
        left = operation.times[(recent or rows)[0].machine]
        for row in recent:
            time = operation.times[row.machine]
            if earlier and left <= ROUNDING and not earlier.left:
                cause = f"{history.named(key)} was already done in {earlier.place}"
                mend = "Keep one row; if it was only put aside, give the first the work `left`"
                raise InputError.one(history.actuals.source, cause, mend, row.place)
            if earlier and earlier.machine != row.machine and operation.times[earlier.machine]:
                left *= time / operation.times[earlier.machine]
            for worked, repair in runs(history, row, since):
                left -= worked
                if repair and repair.kind == "repair" and restarts and history.is_new(repair):
                    left, restarts = time + operation.work_done, restarts - 1
            left, earlier = left if row.left is None else row.left, row
        return left if earlier or rows[-1].left is None else rows[-1].left


def runs(
    history: History, row: Actual, since: float, until: float | None = None
) -> Iterator[tuple[float, Actual | None]]:
    """The open time of a row of work from `since` on, stretch by stretch, each with the repair that ended it."""
    hours = history.layout.work_hours[history.scenario.machine_index[row.machine]]
    clock, end = max(row.start, since), history.until(row) if until is None else min(until, history.until(row))
    for repair in history.repairs[row.machine]:
        if repair.start <= end and (history.until(repair) > clock or repair.start >= clock):
            yield hours.open_time(clock, max(clock, repair.start)), repair
            clock = min(end, max(clock, history.until(repair)))
    yield hours.open_time(clock, max(clock, end)), None
