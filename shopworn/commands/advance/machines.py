"""One machine, taken through its actuals to its age, family and state now."""

from collections import deque
from dataclasses import replace
from math import inf

from scenarios.actuals import ROUNDING, STOPS, Actual
from scenarios.changeovers import Setup
from scenarios.plan import Activity
from scenarios.shop import Machine
from shopworn.commands.advance.history import History
from shopworn.commands.advance.sequences import Sequences
from shopworn.commands.advance.stops import Stop, stated_end
from shopworn.commands.advance.upkeep import Upkeep
from shopworn.commands.advance.work import runs
from sim.wear.records import Equipment


class MachineLog:
    """It is accounted for up to `clock`. The costs are of what the scenario did not know."""

    def __init__(self, history: History, sequences: Sequences, machine: Machine, equipment: Equipment) -> None:
        self._history, self._sequences, self._machine = history, sequences, machine
        self._layout, k = history.layout, history.scenario.machine_index[machine.id]
        self._hours, self._wear = self._layout.work_hours[k], self._layout.wearing(k)
        self._repairs = deque(row for row in history.repairs[machine.id] if not history.is_past(row))
        self._passing = deque(row for row in history.in_passing[machine.id] if not history.is_past(row))
        self._stays_on = history.scenario.wear.on == "always"
        self._clock, self._on, self._set_up_at = history.since, machine.state.on or self._stays_on, 0.0
        self._family, self._fresh = machine.family, machine.state.changed_over
        self.upkeep = Upkeep(history, machine, self._wear, equipment)
        self._worked_on: list[Actual] | None = None  # the rows of its last operation
        self.changeover_cost = self.other_work = 0.0
        self.late: list[Actual] = []  # rows from before the scenario's time that it did not know
        self.overtime: list[Actual] = []
        self.assumed: Activity | None = None  # the operation for which it is taken to have been set up
        rows = history.rows[machine.id]
        within_work = *history.in_passing[machine.id], *history.after_repairs[machine.id]
        self._catch_up(sorted([*rows, *within_work], key=lambda row: row.start))
        recent = [row for row in rows if row.kind != "repair" and not history.is_past(row)]
        for index, row in enumerate(recent):
            if row.kind == "work":
                self._work(row)
            elif row.kind in STOPS:
                self._idle(row.start)
                self._count(row)
                self._on, self._clock = self._on or history.is_new(row), max(self._clock, history.until(row))
            else:
                self._listed_changeover(row, next((later for later in recent[index:] if later.kind == "work"), None))
        if all(row.end is not None for row in recent) and not history.lists_changeovers:
            self._next_changeover()
        self._idle(history.now)
        while self._repairs:
            self._repair()
        self._inspect_in_passing(inf)

    def now(self, stop: Stop | None, workload: float, in_hand: bool) -> Machine:
        """The machine as the advanced scenario has it, which has done `workload` more."""
        machine, history = self._machine, self._history
        state = replace(
            machine.state,
            on=self._on and (in_hand or self._sequences.needed_until[machine.id] == inf),
            workload=max(0.0, machine.state.workload + workload + self.other_work),
            changed_over=self._fresh or (in_hand and self._family is not None),
            holds_crew=bool(stop and stop.holds_crew),
        )
        ready = max(history.now, self._set_up_at, stop.end if stop else 0.0)
        return self.upkeep.applied_to(replace(machine, ready=ready, family=self._family, state=state))

    @property
    def changing_over(self) -> bool:
        return self._set_up_at > self._history.now

    def _catch_up(self, rows: list[Actual]) -> None:
        """Take in what began before the scenario's time and was not reported then. The machine was taken to idle."""
        history, wear, since = self._history, self._wear, self._history.since
        idled = self._on and wear.idle_multiplier > 0
        renewed: set[str] = set()
        for row in (row for row in rows if row.start < since):
            until = min(since, history.until(row))
            if self._is_late(row):
                self._count(row)
                self.late.append(row)
                renewed |= (maintained := {task.component for task in row.tasks if task.is_pm})
                self._age_again(maintained, self._hours.open_time(until, since) * idled, wear.idle_multiplier)
            elif row.kind == "work":
                operation = history.scenario.job(row.job or "").operations[row.operation - 1] if row.operation else None
                unknown = operation is not None and not (operation.in_hand or operation.work_done)
                if unknown:
                    self.late.append(row)
                    self._take(row)
                if not idled:
                    worked = sum(time for time, _ in runs(history, row, 0.0, since))
                    self._age_again(set(wear.names) if unknown else renewed, worked, wear.held)

    def _is_late(self, row: Actual) -> bool:
        """Whether it is a repair or a stop of which the scenario lacks something that had begun by its time."""
        history = self._history
        if row.kind == "repair":
            return history.is_new(row)
        return any(task.start < history.since and history.is_new_task(row.machine, task) for task in row.tasks)

    def _age_again(self, components: set[str], time: float, multiplier: float) -> None:
        """A PM that is reported late has also taken off the age that they gained after it. The others have kept it."""
        if len(components) == len(self._wear.names):
            self._wear.run(time, multiplier)
            return
        for name, component in zip(self._wear.names, self._wear.components, strict=True):
            component.age += time * component.speed * (name in components)

    def _count(self, row: Actual) -> None:
        """Let a stop or a repair take effect, as far as it has not yet."""
        if row in self.late:
            return
        if row.kind in STOPS:
            self.upkeep.stop(row)
        elif self._history.is_new(row):
            self.upkeep.repair(row)

    def _inspect_in_passing(self, until: float) -> None:
        while self._passing and self._passing[0].start <= until:
            if (row := self._passing.popleft()) not in self.late:
                self.upkeep.stop(row, stands=False)

    def _repair(self) -> None:
        row = self._repairs.popleft()
        self._count(row)
        self._clock = max(self._clock, self._history.until(row))

    def _run(self, until: float, multiplier: float, limit: float = inf) -> float:
        """Go on to `until`, through any repairs, ageing up to `limit`. Returns the open time in which it aged."""
        total = 0.0
        while True:
            failure, inspection = (queue[0].start if queue else inf for queue in (self._repairs, self._passing))
            stop = min(until, failure, inspection)
            total += (time := self._hours.open_time(self._clock, max(self._clock, min(stop, limit))))
            self._wear.run(time, multiplier)
            self._clock = max(self._clock, stop)
            if stop == until:
                return total
            if stop == failure:
                self._repair()
            else:
                self._inspect_in_passing(stop)

    def _idle(self, until: float) -> None:
        needed_until = inf if self._stays_on else self._sequences.needed_until[self._machine.id]
        self._run(until, self._wear.idle_multiplier * self._on, needed_until)

    def _activity(self, row: Actual) -> Activity:
        return Activity(row.machine, row.start, row.job, row.operation)

    def _family_of(self, activity: Activity) -> str | None:
        """None where it could not matter: a family of its own, in a shop with no changeovers."""
        job, number = self._history.scenario.job(activity.job or ""), activity.operation or 0
        told = job.operations[number - 1].family or job.family
        return job.family_of(number) if told or self._history.scenario.changeovers else None

    def _take(self, row: Actual) -> None:
        """Leave the machine as that work does. Of an order that is gone, nothing is known."""
        self._on, self._fresh = True, False
        if row.operation:
            self._wear.held = self._layout.multiplier(self._layout.task(self._activity(row)))
        self._family = self._family_of(self._activity(row)) if row.operation else None

    def _work(self, row: Actual) -> None:
        history, end = self._history, self._history.until(row)
        pieces = history.pieces.get((row.job or "", row.operation or 0), [])
        if pieces and pieces is not self._worked_on and row.start >= history.since:
            self._changeover_before(row)
        self._worked_on = pieces
        self._idle(row.start)
        self._take(row)
        began = self._clock
        worked = self._run(end, self._wear.held)
        self.other_work += 0.0 if pieces else worked
        if end > began + ROUNDING and self._is_overtime(row):
            self.overtime.append(row)
            if len(pieces) == 1 and (row.job, row.operation) in history.ends:
                missing = self._layout.duration(self._layout.task(self._activity(row))) - worked
                self._wear.run(min(missing, end - began - self._hours.open_time(began, end)), self._wear.held)

    def _is_overtime(self, row: Actual) -> bool:
        if row.start > self._history.since and not self._hours.is_open(row.start + ROUNDING):
            return True
        return row.end is not None and not any(self._hours.is_open(row.end - by * ROUNDING) for by in (0, 10))

    def _setup(self, family: str | None) -> Setup | None:
        if family is None or (self._fresh and family == self._family):
            return None
        return self._layout.changeovers.between(self._machine.id, self._family, family)

    def _change_over(self, family: str | None, start: float, end: float) -> None:
        self._idle(start)
        self.changeover_cost += setup.cost if (setup := self._setup(family)) else 0.0
        self._on, self._clock, self._set_up_at = True, max(self._clock, end), end
        if family is not None:
            self._family, self._fresh = family, True

    def _listed_changeover(self, row: Actual, following: Actual | None) -> None:
        """With no family of its own, it is for the machine's next operation."""
        waiting = (a for a in self._sequences.waiting if a.machine == row.machine and not a.pm)
        served = (self._activity(following) if following.operation else None) if following else next(waiting, None)
        family = row.family or (self._family_of(served) if served else None)
        if (end := row.end) is None and (end := stated_end(self._history, row)) is None:
            setup = self._setup(family)
            end = self._hours.end(row.start, setup.time) if setup else self._machine.ready
        self._change_over(family, row.start, max(end, self._history.until(row)))

    def _planned_changeover(self, activity: Activity, setup: Setup, latest: float) -> float:
        """When it began by the shop's rule, but not after `latest`. Repairs before it are taken."""
        history, hours = self._history, self._hours
        start = hours.latest_start(activity.start, setup.time) if setup.time else activity.start
        if history.scenario.changeover_needs_job:
            start = max(start, history.job_ready((activity.job or "", activity.operation or 0)))
        start = min(start, latest)
        while True:
            start = hours.next_open(max(start, self._clock))
            if not self._repairs or self._repairs[0].start > start:
                return start
            self._idle(self._repairs[0].start)
            self._repair()

    def _changeover_before(self, row: Actual) -> None:
        """One that has no row. It was just before the work, unless that had to wait for its job or a repair."""
        history, activity = self._history, self._activity(row)
        if not (setup := self._setup(family := self._family_of(activity))):
            return
        key, task = (row.job or "", row.operation or 0), self._layout.task(activity)
        waited = self._layout.first_allowed(task, max(history.job_ready(key), self._clock)) >= row.start - ROUNDING
        if (waited or (self._repairs and self._repairs[0].start < row.start)) and key in self._sequences.planned:
            activity = self._sequences.planned[key] if self._sequences.planned[key].machine == row.machine else activity
        latest = self._hours.latest_start(row.start, setup.time) if setup.time else row.start
        start = min(row.start, self._planned_changeover(activity, setup, latest))
        failure = self._repairs[0].start if self._repairs else inf
        self._change_over(family, start, min(self._hours.end(start, setup.time), row.start, failure))

    def _next_changeover(self) -> None:
        """The one for its next operation, if the plan had it begin by now and nothing shows that it has not."""
        history, activity = self._history, self._sequences.next.get(self._machine.id)
        if activity is None or activity.pm or not (setup := self._setup(family := self._family_of(activity))):
            return
        start = self._planned_changeover(activity, setup, history.now)
        end = self._hours.end(start, setup.time)
        if start >= history.now or (self._repairs and self._repairs[0].start < end - ROUNDING):
            return
        ready = history.job_ready((activity.job or "", activity.operation or 0))
        due = max(end, activity.start, ready, *(history.until(row) for row in self._repairs))
        if due >= history.now or self._layout.first_allowed(self._layout.task(activity), due) >= history.now:
            self.assumed = activity
            self._change_over(family, start, end)
