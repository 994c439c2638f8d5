"""What the actual repairs, PMs and inspections have done to one machine's components and to its programme's clocks."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from scenarios.actuals import ROUNDING, Actual, Done
from scenarios.equipment import Component, Task
from scenarios.shop import Machine
from shopworn.commands.advance.history import History
from sim.wear.clocks import leeway, note_renewal, restart_clock, time_left
from sim.wear.machine import Wearing
from sim.wear.records import NONE, Equipment

# A task by the calendar that is done this share of its interval early counts for the coming date.
EARLY_SHARE = 0.1


class Need(NamedTuple):
    """Of a spare. `used` is when its repair or PM was to begin, and None for a PM that is still due."""

    component: str
    ordered: float
    used: float | None


class Upkeep:
    """It changes `wear`, and that machine's tasks in `equipment`. Counts and costs are of what is new."""

    def __init__(self, history: History, machine: Machine, wear: Wearing, equipment: Equipment) -> None:
        self._history, self._machine, self._wear, self._equipment = history, machine, wear, equipment
        self._given = {each.id: each for each in history.scenario.components_of(machine.id)}
        series = equipment.known.machines[k := history.scenario.machine_index[machine.id]]
        self._places = dict(zip(self._given, range(series.first, series.stop), strict=True))
        # The tasks' clocks read these very records.
        equipment.known.components[series.first : series.stop] = wear.components
        self._tasks = equipment.tasks[equipment.truth.machines[k].first_task : equipment.truth.machines[k].stop_task]
        self._states = {id: each.state for id, each in self._given.items()}
        self._last_inspection = machine.state.last_inspection
        self._ordered: dict[str, float] = {}  # by component: when its spare was ordered, before it is used
        self._needs: list[Need] = []
        self._orders = [row for row in history.orders if row.machine == machine.id]
        self.counts, self.costs = Counter[str](), defaultdict[str, float](float)
        self.time_of_last_stop = 0.0  # nominal
        self.failures, self.pms = Counter[str](), Counter[str]()  # by component

    def repair(self, row: Actual) -> None:
        for id in (id for id in self._states if row.component in (None, id)):
            self._states[id] = replace(self._states[id], last_repair=row.start)
        self.counts["repair"] += 1
        self.costs["repair_cost"] += self._history.of_repair(row, "repair_cost")
        if row.component is None:
            return
        id = row.component
        self._wear.repair(id)
        if self._given[id].repair_restores == 1:
            note_renewal(self._equipment, self._places[id], row.start)
        self._states[id] = replace(self._states[id], clear_at=(), found_at=None)
        self._use_spare(id, row.start)
        self.failures[id] += 1

    def stop(self, row: Actual, stands: bool = True) -> None:
        """Do its tasks. Unless the machine `stands` for them, they pay no stop."""
        history, new = self._history, []
        for done in row.tasks:
            is_new = history.is_new_task(row.machine, done)
            if done.is_pm and is_new:
                new.append(self._maintain(done))
            elif not done.is_pm and (is_new or not history.is_past(row)):
                # One that was going on yesterday may have its result only today.
                task = self._inspect(done, is_new, is_instant=row.end == row.start)
                new += [task] * is_new
        is_whole = history.is_new(row) and all(history.is_new_task(row.machine, done) for done in row.tasks)
        pays_stop = is_whole and stands and self._pays_stop(row, new)
        self.counts["pm"] += is_whole and row.kind == "pm"
        self.costs["pm_cost"] += self._machine.stop_cost * pays_stop
        if stands:
            self.time_of_last_stop = sum((task.time for task in new if task), self._machine.stop_time * pays_stop)

    def applied_to(self, machine: Machine) -> Machine:
        """`machine`, with the ages and all else that is known of its components."""
        state = replace(machine.state, last_inspection=self._last_inspection)
        if not machine.components:
            own = self._states[machine.id]
            state = replace(state, last_pm=own.last_pm, last_repair=own.last_repair)
        components = tuple(replace(each, state=self._states[each.id]) for each in machine.components)
        machine = self._wear.applied_to(replace(machine, state=state, components=components))
        return replace(machine, components=tuple(map(self._as_now_known, machine.components)))

    def needs(self) -> list[Need]:
        """Of spares, those of PMs that are still due included."""
        self._take_orders(math.inf)
        return [*self._needs, *(Need(id, time, None) for id, time in self._ordered.items())]

    def rows_for(self, number: int) -> Iterator[Task]:
        """A row of the programme with its clock. It becomes one for each component if theirs differ."""
        row, ids = self._history.scenario.programme[number], {place: id for id, place in self._places.items()}
        rows = {ids[task.component]: self._clocked(row, task) for task in self._tasks if task.row == number}
        if len(set(rows.values())) <= 1:
            yield next(iter(rows.values()), row)
        else:
            for id, own in rows.items():
                yield replace(own, component=id, act_at=own.act_at if self._given[id].degrades else None)

    def _clocked(self, row: Task, task: Any) -> Task:
        if task.is_sensor:
            return row
        if task.by_calendar:
            return replace(row, first=task.due_at)
        component = self._equipment.known.components[task.component]
        since = max(0.0, task.every - time_left(self._equipment, task, self._history.now))
        is_default = math.isclose(since, component.age - component.pm_anchor, abs_tol=ROUNDING)
        return replace(row, since=None if is_default else round(since, 9))

    def _as_now_known(self, component: Component) -> Component:
        """An inspection says nothing of failures beyond its warning."""
        state, horizon = component.state, component.age - (component.warning or 0.0)
        clear_at = tuple(age for age in state.clear_at if age > horizon)
        return replace(component, state=replace(state, clear_at=clear_at))

    def _task_for(self, done: Done, is_instant: bool = False) -> Any:
        """The programme's of that name, or else one that was due, or else the component's own. None if it has none."""
        programme, place = self._history.scenario.programme, self._places[done.component]
        own = [task for task in self._tasks if task.component == place and task.is_pm == done.is_pm]
        alike = [task for task in own if task.row != NONE and programme[task.row].name == done.name]
        due = [task for task in alike if not task.is_sensor and self._is_due(task, done.start)]
        sensors = [task for task in alike if task.is_sensor]
        plain = [task for task in alike if not (task.is_sensor or task.own_clock or task.by_calendar)]
        called = [task for task in own if task.row == NONE]
        if done.name:
            return next(iter([*due, *alike, *called]), None)
        return next(iter([*sensors * is_instant, *due, *plain, *sensors, *called]), None)

    def _is_due(self, task: Any, time: float) -> bool:
        early = max(task.joins_within, EARLY_SHARE * task.every if task.by_calendar else 0.0)
        return bool(time_left(self._equipment, task, time) <= early + leeway(time) + ROUNDING)

    def _restart(self, task: Any, time: float) -> None:
        """One by the calendar that was done long before its date is still due then."""
        if not task.by_calendar or (task.row != NONE and self._is_due(task, time)):
            restart_clock(self._equipment, task, time)

    def _maintain(self, done: Done) -> Any:
        id, task = done.component, self._task_for(done)
        self._wear.maintain([id], task.restores if task and task.own_clock else None)
        if task:
            self._restart(task, done.start)
        if task is None or task.renews:
            note_renewal(self._equipment, self._places[id], done.start)
            self._states[id] = replace(self._states[id], clear_at=(), found_at=None)
        if task is None or task.renews or task.restores > 0:
            self._use_spare(id, done.start)
        self._states[id] = replace(self._states[id], last_pm=done.start)
        self.costs["pm_cost"] += task.cost if task else 0.0
        self.pms[id] += 1
        return task

    def _inspect(self, done: Done, is_new: bool, is_instant: bool) -> Any:
        id, task = done.component, self._task_for(done, is_instant)
        record, given = self._equipment.known.components[self._places[id]], self._given[id]
        found = done.found
        if done.reading is not None:
            record.reading, record.age_at_reading = done.reading, record.age
            found = done.reading >= self._limit(id, task) if found is None else found
        if given.warning is not None:
            self._note_result(id, record.age, bool(found))
        if found and given.takes_pm and not record.found:
            record.found = 1
            self._take_orders(done.start)
            self._ordered.setdefault(id, done.start)
        if is_new:
            self._last_inspection = done.start
            self.counts["inspection"] += 1
        if is_new and task:
            self._restart(task, done.start)
            self.costs["inspection_cost"] += task.cost
        return task

    def _limit(self, id: str, task: Any) -> float:
        """The reading that calls for a PM: the task's, or else the lowest in the programme."""
        own = [task] if task and task.row != NONE else self._tasks
        limits = (each.act_at for each in own if each.component == self._places[id] and not each.is_pm)
        return float(min(limits, default=math.inf))

    def _note_result(self, id: str, age: float, found: bool) -> None:
        state = self._states[id]
        earlier = tuple(each for each in state.clear_at if each < age - ROUNDING)
        if found:
            self._states[id] = replace(
                state, clear_at=earlier, found_at=age if state.found_at is None else state.found_at
            )
        else:
            self._states[id] = replace(state, clear_at=(*earlier, age))

    def _pays_stop(self, row: Actual, tasks: list[Any]) -> bool:
        """Sensors pay none, and nor do tasks that join a repair."""
        if row.kind == "inspection" and all(task and task.is_sensor for task in tasks):
            return False
        ends = (repair.end for repair in self._history.repairs[row.machine] if repair.end is not None)
        follows_repair = any(abs(end - row.start) <= ROUNDING for end in ends)
        return not (follows_repair and any(task and task.joins_within > -math.inf for task in tasks))

    def _take_orders(self, until: float) -> None:
        """A trace tells when a PM that had to wait ordered its spare."""
        while self._orders and self._orders[0].start <= until + ROUNDING:
            row = self._orders.pop(0)
            self._ordered.setdefault(row.component or "", row.start)

    def _use_spare(self, id: str, time: float) -> None:
        self._take_orders(time)
        self._needs.append(Need(id, self._ordered.pop(id, time), time))
