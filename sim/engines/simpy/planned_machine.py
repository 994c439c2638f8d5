"""A machine that follows a plan."""

from collections import deque
from math import inf
from typing import TYPE_CHECKING

from simpy.resources.resource import PriorityRequest

from scenarios.plan import Activity
from scenarios.timing import Task
from sim.accounting.metrics import MOST_OVERTAKES, SAME_INSTANT
from sim.engines.simpy.machine import MachineProcess, Process
from sim.wear.machine import Wearing

if TYPE_CHECKING:
    from sim.engines.simpy.shop import Shop

URGENT_PRIORITY, REPAIR_PRIORITY, PM_PRIORITY = range(3)
# A timer set for this multiple of a time rings after all that ends at that instant.
JUST_AFTER = 1 + 1e-13


class PlannedMachine(MachineProcess):
    """Works through `queue`. A PM of its plan waits for a crew."""

    def __init__(self, shop: "Shop", index: int, queue: deque[Task], belief: Wearing | None) -> None:
        super().__init__(shop, index, queue, belief)
        self._repair_request: PriorityRequest | None = None
        self._overtaken: int | None = None  # the repairs begun since its PM first asked for a crew

    @property
    def queued(self) -> float:
        return sum(self.shop.layout.duration(task) for task in self.queue if task.job >= 0)

    def upcoming(self) -> tuple[Activity, ...]:
        return tuple(task.activity for task in self.queue)

    def job_is_ready(self) -> None:
        """The operation before its next one has ended."""
        if self._awaited == inf:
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
        if shop.always_on or (self.row["on"] and queue):
            yield from self._await_ready()
            self._switch(on=True)
        while True:
            task, progress = queue[0] if queue else None, shop.progress
            setup = progress.setup(task) if progress.changes_over and task else None
            free = self.clock if self.clock > first else first
            if task and setup:
                ready = progress.changeover_start(task, setup, free)
            else:
                ready = progress.start(task, free) if task else inf
            pm_is_due = task is not None and task.job < 0 and ready <= self.clock
            if self._overtaken is not None and not pm_is_due:
                self._leave_crew_queue()
                # A PM that only waits for the fitters to be back keeps its count.
                if task is None or task.job >= 0 or task.activity.start > self.clock:
                    self._overtaken = None
            if task is None and not shop.always_on:
                self._switch(on=False)
            if task is None or ready > self.clock:
                settled = False
                if ready == inf and task is not None and not setup and task.activity.start > self.clock:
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
                if self.status == "off":
                    self._switch(on=True)
                if setup:
                    yield from self._change_over(task, setup)
                else:
                    queue.popleft()
                    self._overtaken = None
                    yield from self._maintain(task) if pm_is_due else self._operate(task)

    def _await_crew(self) -> Process:
        assert self.shop.crews
        self._repair_request = self.shop.crews.request(REPAIR_PRIORITY)
        yield self._repair_request
        for machine in self.shop.machines:
            machine.overtake()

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
