"""A machine that has no plan, and is told what to do each time that it is free."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import NamedTuple

from scenarios.changeovers import Setup
from scenarios.plan import Activity
from scenarios.timing import Task
from sim.accounting.metrics import MOST_OVERTAKES
from sim.engines.simpy.arrivals import OpenJob
from sim.engines.simpy.floor import Floor
from sim.engines.simpy.machine import MachineProcess, Process


class Queued(NamedTuple):
    """An operation that has been sent to a machine. Its task's planned start is when that was."""

    rank: tuple[float, int, int]
    job: OpenJob
    task: Task
    time: float


@dataclass(slots=True)
class Desk:
    """What the machines leave for the dispatcher."""

    free_crews: float
    broken: list["DispatchedMachine"] = field(default_factory=list)  # those that wait for a crew for their repair
    stirred: bool = False  # whether anything has happened that calls for a choice


class DispatchedMachine(MachineProcess):
    queued = 0.0  # the nominal work in `waiting`

    def __init__(self, shop: Floor, desk: Desk, index: int) -> None:
        super().__init__(shop, index, deque())
        self._desk = desk
        self.waiting: list[Queued] = []  # by rank
        self.last_family: str | None = None  # of the operation sent to it last
        self.expected = 0  # in a batch: the known, unstarted operations that wait for it or may yet be sent to it
        self.stirred = False  # whether anything has changed for it since it was last asked
        self.promised: Queued | None = None  # what it has just changed over for, or had in hand at the start
        self.refused_at = inf  # since when it has stood for want of a crew for its PM
        self.overtaken = -1  # the repairs begun since its PM first found no crew; -1 if it wants none
        self.crew = self._alarm = shop.env.event()
        self._next: Callable[[], Process] | None = None
        self._ready = False

    @property
    def is_free(self) -> bool:
        return self._asleep and self._ready

    @property
    def urgent(self) -> bool:
        return self.overtaken >= MOST_OVERTAKES

    def upcoming(self) -> tuple[Activity, ...]:
        return tuple(entry.task.activity for entry in self.waiting)

    def start(self, entry: Queued, setup: Setup | None) -> None:
        """Do the operation, or first its changeover, during which it stays in the queue."""
        if setup:
            self.promised = entry
            self._do(partial(self._change_over, entry.task, setup))
            return
        self.waiting.remove(entry)
        self.queued = self.queued - entry.time if self.waiting else 0.0
        self.expected -= 1
        self._do(partial(self._operate, entry.task))

    def start_stop(self) -> None:
        """Do the tasks that are due, with one of the free crews."""
        self.overtaken = -1
        self._desk.free_crews -= 1
        self._do(partial(self._stop, self.shop.layout.task(Activity(self.id, self.shop.now))))

    def stir(self) -> None:
        self.stirred = self._desk.stirred = True

    def switch_off(self) -> None:
        if self.status != "off":
            self._do(self._go_off)

    def wait(self, alarm: float, refused_at: float) -> None:
        """Stand until `alarm`, or until something changes."""
        self.refused_at, self._alarm = refused_at, self.env.call(alarm, partial(self._ring, alarm))

    def stop_waiting(self, time: float) -> None:
        if self.refused_at < inf:
            self.shop.crew_wait(self, self.refused_at, time)
        self.refused_at = inf
        if self._alarm.callbacks:
            self._alarm.callbacks.clear()

    def _ring(self, time: float) -> None:
        self.shop.now, self._alarm = max(self.shop.now, time), self.env.event()
        self.stir()

    def _do(self, activity: Callable[[], Process]) -> None:
        self._next = activity
        self.wake()

    def _live(self) -> Process:
        yield from self._await_ready()
        self._ready = True
        self._switch(on=self.shop.stays_on or bool(self.row["on"]))
        while True:
            self.stir()
            yield from self._wait(inf)
            activity, self._next = self._next, None
            if activity:
                self._switch(on=True)
                yield from activity()

    def _go_off(self) -> Process:
        self._switch(on=False)
        yield from ()

    def _await_crew(self) -> Process:
        self.crew, self._desk.stirred = self.env.event(), True
        self._desk.broken.append(self)
        yield self.crew

    def _keep_crew(self) -> Process:
        self._desk.free_crews -= 1
        yield self.env.until(self.row["ready"])
        self.shop.now = max(self.shop.now, self.row["ready"])
        self._release_crew()

    def _release_crew(self) -> None:
        self._desk.free_crews += 1
        self._desk.stirred = True

    def _leave_crew_queue(self) -> None:
        self.stop_waiting(self.clock)
        if self.status == "pm":
            self._release_crew()
