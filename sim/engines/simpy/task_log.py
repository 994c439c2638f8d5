"""The rows of the event log that say what a stop, or a machine's sensors, have done."""

import math

from sim.engines.simpy.floor import Floor, LogEntry
from sim.engines.simpy.station import Station
from sim.wear.records import NONE
from sim.wear.series import oldest


class TaskLog:
    """Made before the tasks are done, since they change the ages that their rows show."""

    def __init__(self, floor: Floor, machine: Station) -> None:
        assert floor.log is not None
        self._floor, self._log, self._machine = floor, floor.log, machine
        truth, series = floor.equipment.truth, machine.truth
        self._tasks = floor.equipment.tasks[series.first_task : series.stop_task]
        self._done = [task.done for task in self._tasks]
        self._ages = [truth.components[task.component].age for task in self._tasks]
        self._age = oldest(truth, series).age

    def stop_has_begun(self, counts: bool) -> None:
        """The log's last row is the stop's. Unless that says all, each task gets a row, which takes its cost."""
        machine, start = self._machine, self._log.pop()
        is_itemised = machine.lists_components or machine.truth.has_upkeep
        rows = self.rows(counts) if is_itemised else []
        self._log += [start._replace(age=self._age, cost=start.cost - sum(row.cost for row in rows)), *rows]

    def rows(self, counts: bool) -> list[LogEntry]:
        machine, rows = self._machine, []
        for task, done, age in zip(self._tasks, self._done, self._ages, strict=True):
            if task.done > done:
                event = "pm" if task.is_pm else "finding" if task.has_found else "inspection"
                name = None if task.row == NONE else self._floor.programme[task.row].name
                reading = None if task.is_pm or math.isnan(task.reading) else task.reading
                what = age, task.cost * counts, machine.name_of(task.component), name, reading
                rows.append(LogEntry(machine.clock, machine.id, event, None, None, *what))
        return rows
