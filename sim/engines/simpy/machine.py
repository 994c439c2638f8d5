"""One machine of the SimPy shop, as a process."""

import copy
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Generator
from math import inf
from typing import TYPE_CHECKING, Any, Literal

import simpy
from simpy.resources.resource import PriorityRequest

from scenarios.changeovers import Setup
from scenarios.hours import TOLERANCE
from scenarios.plan import Activity
from scenarios.timing import Task
from sim.accounting.costs import MachineTotals
from sim.arrays.shop import PM, REPAIR
from sim.protocol.dispatching import crew_holders
from sim.random.streams import threshold
from sim.wear.machine import Wearing

if TYPE_CHECKING:
    from sim.engines.simpy.shop import Shop

Process = Generator[simpy.Event, Any, None]
Status = Literal["off", "idle", "changeover", "working", "waiting_for_repair", "repair", "pm"]


class MachineProcess(ABC):
    """It fails whenever its accumulated hazard reaches its next threshold. A subclass says what it does next.

    `clock` is the time up to which the machine is accounted for. It is kept here, and not read from SimPy,
    which may be just after it. Closed time passes like any other, and its hours say how much of a span counts.
    """

    def __init__(self, shop: "Shop", index: int, queue: deque[Task], belief: Wearing | None) -> None:
        self.shop, self.env, self.index, self.queue = shop, shop.env, index, queue
        self.id, self.row = shop.layout.scenario.machines[index].id, shop.layout.machines[index]
        self.hours, self.fitters = shop.layout.work_hours[index], shop.layout.maintenance_hours[index]
        self.wear = shop.draws.wearing(index)
        self.belief = belief  # its wear as the planner's model has it, from what can be observed
        self.totals = MachineTotals(workload=self.row["load"])
        self.status: Status = "off"
        self.clock = 0.0
        self.changing: Setup | None = None  # the changeover under way
        self.task: Task | None = None  # the operation in hand
        self.worked = 0.0  # on that operation, up to `clock`
        last_pm = shop.layout.scenario.machines[index].state.last_pm
        self.failed_at, self.last_pm = -inf, -inf if last_pm is None else last_pm
        self.conditions = 1.0  # the believed multiplier, averaged over its ageing up to the end of its last operation
        self._aged = self._exposure = 0.0  # that ageing, and the same weighted by the multiplier
        self._key = shop.draws.threshold_key(index)
        self._left = threshold(self._key, 0)
        self._on_since = 0.0
        self._asleep = False
        self._awaited = inf  # while asleep: when it would look at its queue by itself
        self._pm_request: PriorityRequest | None = None  # while it stands in the crews' queue
        if shop.layout.scenario.machines[index].state.holds_crew and self.id in crew_holders(shop.layout.scenario):
            shop.env.process(self._keep_crew())
        self.process = shop.env.process(self._live())

    @property
    @abstractmethod
    def queued(self) -> float:
        """The nominal work that waits for it."""

    @property
    def family(self) -> str | None:
        """What it is set up for once it is free."""
        shop = self.shop
        return shop.belief.families[self.task.operation] if self.task else shop.progress.families[self.index]

    @abstractmethod
    def upcoming(self) -> tuple[Activity, ...]:
        """What waits for it."""

    def wear_now(self, wear: Wearing | None) -> Wearing:
        """A copy of its `wear` or its `belief`, brought up to the shop's time."""
        assert wear
        wear = copy.copy(wear)
        if self.status in ("idle", "working"):
            wear.run(self.hours.open_time(self.clock, self.shop.now), wear.held if self.task else wear.idle_multiplier)
        return wear

    def free_at(self) -> tuple[float, float]:
        """When it will be free if nominal times hold and it does not fail again, and its work till then."""
        layout, now, hours, fitters = self.shop.belief, self.shop.now, self.hours, self.fitters
        row, worked = layout.machines[self.index], self.worked
        free = max(now, row["ready"])
        if self.status == "waiting_for_repair":
            free = fitters.end(now, row["repair_time"])
        elif self.status in ("repair", "pm"):
            free = max(now, fitters.end(self.clock, row[f"{self.status}_time"]))
        elif self.status == "working":
            worked += hours.open_time(self.clock, now)
        elif self.changing:
            free = max(now, hours.end(self.clock, self.changing.time))
        if not self.task:
            return free, 0.0
        left = max(0.0, layout.duration(self.task) - worked)
        return hours.end(free, left) if left > TOLERANCE or self.status != "working" else free + left, left

    def wake(self, _: object = None) -> None:
        """Make a waiting machine look at its queue again."""
        if self._asleep:
            self._asleep = False
            self.process.interrupt()

    @abstractmethod
    def _live(self) -> Process:
        """Its whole life."""

    def _await_ready(self) -> Process:
        while self.clock < self.row["ready"]:
            yield from self._wait(self.row["ready"])

    def _switch(self, on: bool) -> None:
        if on == (self.status == "off"):
            self.status = "idle" if on else "off"
            self.shop.note(self, "on" if on else "off")
            if on:
                self._on_since = self.clock
            else:
                self.totals.on += self.hours.open_time(self._on_since, self.clock)

    def _advance(self, until: float, multiplier: float, believed: float) -> None:
        time = self.hours.open_time(self.clock, until)
        left = self._left - self.wear.run(time, multiplier)
        self._left = left if left > 0 else 0.0
        if self.belief:
            self.belief.run(time, believed)
            if believed:
                self._aged, self._exposure = self._aged + time, self._exposure + time * believed
        self._reach(until)

    def _reach(self, time: float) -> None:
        self.clock = time
        if time > self.shop.now:
            self.shop.now = time

    def _wait(self, ready: float, lag: float = 1.0) -> Process:
        """Stay idle or off until `ready`, a failure or a call of `wake`."""
        on = self.status != "off"
        multiplier = self.wear.idle_multiplier if on else 0.0
        failure = self.hours.end(self.clock, self.wear.time_to(self._left, multiplier)) if multiplier else inf
        fails, until = (True, failure) if failure < ready else (False, ready)
        self._asleep, self._awaited = True, ready
        try:
            yield self.env.until(until * lag)
        except simpy.Interrupt:
            fails, now = False, self.shop.now
            until = until if until < now else now
        self._asleep = False
        if self._pm_request:
            self.shop.crew_wait(self, self.clock, until)
        self._advance(until, multiplier, self.belief.idle_multiplier if on and self.belief else 0.0)
        if fails:
            self._leave_crew_queue()
            yield from self._repair()
            self.status = "idle"

    def _change_over(self, task: Task, setup: Setup) -> Process:
        shop, end = self.shop, self.hours.end(self.clock, setup.time)
        self.status, self.changing = "changeover", shop.believed_setup(task)
        self.totals.changeover_cost += setup.cost
        shop.progress.change_over(task)
        shop.note(self, "changeover_start", task, setup.cost)
        yield self.env.until(end)
        self._reach(end)
        self.status, self.changing = "idle", None
        shop.note(self, "changeover_end", task)

    def _operate(self, task: Task) -> Process:
        shop, hours, nominal = self.shop, self.hours, self.shop.layout.duration(task)
        time, multiplier = shop.work(task, nominal)
        self.wear.held, believed = multiplier, 0.0
        if self.belief:
            self.belief.held = believed = shop.belief.multiplier(task)
        self.totals.workload += nominal
        self.task, self.worked, self.status = task, 0.0, "working"
        shop.begin(self, task)
        end, restarts = hours.end(self.clock, time), shop.layout.rules.restarts
        while (failure := hours.end(self.clock, self.wear.time_to(self._left, multiplier))) < end:
            yield self.env.until(failure)
            began, failed = hours.open_time(0.0, self.clock), hours.open_time(0.0, failure)
            self.worked = 0.0 if restarts > 0 else self.worked + failed - began
            self._advance(failure, multiplier, believed)
            yield from self._repair()
            self.status = "working"
            end = hours.end(self.clock, time if restarts > 0 else hours.open_time(failure, end))
            restarts -= 1
        yield self.env.until(end)
        self._advance(end, multiplier, believed)
        if self._aged > TOLERANCE:
            self.conditions = self._exposure / self._aged
        # A planning meanwhile may have given the task other rows.
        task, self.task, self.status = self.task, None, "idle"
        shop.finish(self, task)

    def _repair(self) -> Process:
        shop, count, self.failed_at = self.shop, int(self.totals.failures), self.clock
        shop.check_failures(self)
        self.totals.failures += 1
        self._left = threshold(self._key, count + 1)
        self.status = "waiting_for_repair"
        shop.note(self, "failure", self.task, self.row["repair_cost"])
        self.wear.repair()
        if self.belief:
            self.belief.repair()
        shop.tell("failure", self, self.task)
        yield from self._await_fitters()
        if shop.crews:
            asked_at = self.clock
            yield from self._await_crew()
            self._reach(max(self.clock, shop.now))
            shop.crew_wait(self, asked_at, self.clock)
            yield from self._await_fitters()
        self.status = "repair"
        shop.note(self, "repair_start", self.task)
        time = shop.draws.duration(REPAIR, self.row["repair_time"], self.index, count)
        end = self.fitters.end(self.clock, time)
        yield self.env.until(end)
        self._reach(end)
        self.totals.down += self.hours.open_time(self.failed_at, end)
        if shop.crews:
            self._release_crew()
        shop.note(self, "repair_end", self.task)

    @abstractmethod
    def _await_crew(self) -> Process:
        """Wait for a crew for its repair."""

    @abstractmethod
    def _keep_crew(self) -> Process:
        """Its repair or PM was under way at the start, and has a crew until it is ready."""

    @abstractmethod
    def _release_crew(self) -> None:
        """Its repair has ended."""

    def _await_fitters(self) -> Process:
        if (back := self.fitters.next_open(self.clock)) > self.clock:
            yield self.env.until(back)
            self._reach(back)

    def _maintain(self, task: Task) -> Process:
        shop = self.shop
        time = shop.draws.duration(PM, self.row["pm_time"], self.index, self.totals.pms)
        self.status, self.last_pm = "pm", self.clock
        self.totals.pms += 1
        self.totals.down += shop.layout.time_lost(self.index, self.clock, time)
        shop.begin(self, task)
        self.wear.maintain()
        if self.belief:
            self.belief.maintain()
        end = self.fitters.end(self.clock, time)
        yield self.env.until(end)
        self._reach(end)
        self._leave_crew_queue()
        self.status = "idle"
        shop.finish(self, task)

    @abstractmethod
    def _leave_crew_queue(self) -> None:
        """It has failed while it stood, or ended a PM."""
