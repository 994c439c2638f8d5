"""A machine that follows a plan."""

from collections import deque
from math import inf
from typing import cast

from simpy.resources.resource import PriorityRequest

from scenarios.changeovers import Setup
from scenarios.hours import TOLERANCE
from scenarios.plan import Activity
from scenarios.timing import Task
from sim.accounting.metrics import JUST_AFTER, MOST_OVERTAKES, SAME_INSTANT
from sim.engines.simpy.floor import Floor
from sim.engines.simpy.machine import MachineProcess, Process
from sim.protocol.dispatching import PM_PRIORITY, REPAIR_PRIORITY, URGENT_PRIORITY


class PlannedMachine(MachineProcess):
    """Works through `queue`, and fits in the stops that fall due by themselves. Any stop waits for a crew."""

    def __init__(self, shop: Floor, index: int, queue: deque[Task]) -> None:
        super().__init__(shop, index, queue)
        self._repair_request: PriorityRequest | None = None
        self._overtaken: int | None = None  # the repairs begun since its PM first asked for a crew

    @property
    def queued(self) -> float:
        return sum(self.shop.layout.duration(task) for task in self.queue if not task.is_pm)

    def upcoming(self) -> tuple[Activity, ...]:
        return tuple(task.activity for task in self.queue)

    def stir(self) -> None:
        self.wake()

    def job_is_ready(self) -> None:
        if self._awaited == inf or self.truth.has_upkeep:
            self.wake()

    def overtake(self) -> None:
        """A repair has got a crew."""
        if self._overtaken is not None:
            self._overtaken += 1
            if self._overtaken == MOST_OVERTAKES:
                self.wake()

    @property
    def _pm_priority(self) -> int:
        return URGENT_PRIORITY if (self._overtaken or 0) >= MOST_OVERTAKES else PM_PRIORITY

    def _live(self) -> Process:
        shop, queue, settled, first = self.shop, self.queue, False, self.row["ready"]
        if shop.stays_on or (self.row["on"] and queue):
            yield from self._await_ready()
            self._switch(on=True)
        while True:
            task, progress, alarm = queue[0] if queue else None, shop.progress, inf
            setup = progress.setup(task) if progress.changes_over and task else None
            free = self.clock if self.clock > first else first
            if task and setup:
                ready = progress.changeover_start(task, setup, free)
            else:
                ready = progress.start(task, free) if task else inf
            if self.truth.has_upkeep and (task or shop.stays_on):
                if task and task.is_pm and ready <= self.clock and self._lacks_spares(task):
                    shop.timed(queue.popleft(), self.clock, self.clock)
                    continue
                task, setup, ready, alarm = self._or_own_stop(task, setup, ready, free)
            pm_is_due = task is not None and task.is_pm and ready <= self.clock
            if self._overtaken is not None and not pm_is_due:
                self._leave_crew_queue()
                # A PM that only waits for the fitters to be back keeps its count.
                if task is None or not task.is_pm or task.activity.start > self.clock:
                    self._overtaken = None
            if task is None and not shop.stays_on:
                self._switch(on=False)
            if task is None or ready > self.clock:
                settled = False
                if self.truth.has_upkeep:
                    yield from self._wait(min(ready, alarm))
                elif ready == inf and task is not None and not setup and task.activity.start > self.clock:
                    # Its job is usually ready by the planned start, which saves waking it.
                    yield from self._wait(task.activity.start, JUST_AFTER)
                else:
                    yield from self._wait(ready)
            elif shop.contended and not settled:
                # At one instant, every end and failure is told before anything starts.
                settled = True
                yield self.env.after_all_until(self.clock * SAME_INSTANT)
            elif pm_is_due and not self._has_crew():
                yield from self._wait(inf)
            else:
                settled = False
                yield from self._start(task, setup)

    def _start(self, task: Task, setup: Setup | None) -> Process:
        """Returns the process of the activity."""
        if self.status == "off":
            self._switch(on=True)
        if setup:
            return self._change_over(task, setup)
        self._overtaken, is_planned = None, bool(self.queue) and task is self.queue[0]
        if is_planned:
            self.queue.popleft()
        if not task.is_pm:
            return self._operate(task)
        if is_planned:
            self.call_pm(task.activity.components, self.clock)
        return self._stop(task)

    def _lacks_spares(self, pm: Task) -> bool:
        """Whether nothing of a planned PM can be done yet. It then falls due by itself, once a spare is there."""
        self.call_pm(pm.activity.components, self.clock)
        return self.stop_due()[0] > self.clock

    def _or_own_stop(
        self, task: Task | None, setup: Setup | None, ready: float, free: float
    ) -> tuple[Task | None, Setup | None, float, float]:
        """What it does next, with its changeover and its start; and when a stop will fall due, if none has."""
        due, length = self.stop_due()
        if due > self.clock:
            return task, setup, ready, due
        possible = self.fitters.next_open(free, length)
        if task and not self._gives_way(task, setup, ready, possible):
            return task, setup, ready, inf
        return self.shop.layout.task(Activity(self.id, 0.0)), None, possible, inf

    def _gives_way(self, task: Task, setup: Setup | None, ready: float, possible: float) -> bool:
        """Whether a stop that can begin at `possible` comes before a task that can begin at `ready`."""
        if task.is_pm:
            return possible + TOLERANCE < ready
        if self.shop.layout.operations[task.operation].in_hand or (self.serviced and ready <= self.clock):
            return False
        if possible <= ready + TOLERANCE:
            return True
        time = (setup.time if setup else 0.0) + self.shop.layout.duration(task)
        return self.hours.end(ready, time) > possible + TOLERANCE

    def _await_crew(self) -> Process:
        assert self.shop.crews
        self._repair_request = self.shop.crews.request(REPAIR_PRIORITY)
        yield self._repair_request
        for machine in self.shop.machines:
            cast(PlannedMachine, machine).overtake()

    def _keep_crew(self) -> Process:
        assert self.shop.crews
        with self.shop.crews.request(URGENT_PRIORITY):
            yield self.env.until(self.row["ready"])
            self.shop.now = max(self.shop.now, self.row["ready"])

    def _release_crew(self) -> None:
        assert self.shop.crews and self._repair_request
        if self._pm_priority == URGENT_PRIORITY:
            self._has_crew()  # Asked before the crew is let go, or it could fail again while it waits.
        self.shop.crews.release(self._repair_request)

    def _has_crew(self) -> bool:
        """Ask for a crew for the PM that is due. Until one comes the machine is idle, and can fail."""
        if not self.shop.crews:
            return True
        if self._pm_request and not self._pm_request.triggered and self._pm_request.priority != self._pm_priority:
            self._leave_crew_queue()
        if not self._pm_request:
            self._overtaken = self._overtaken or 0
            self._pm_request = self.shop.crews.request(self._pm_priority)
            self._pm_request.callbacks.append(self.wake)
        return self._pm_request.triggered

    def _leave_crew_queue(self) -> None:
        if self._pm_request and self.shop.crews:
            self._pm_request.cancel()
            self.shop.crews.release(self._pm_request)
            self._pm_request = None
