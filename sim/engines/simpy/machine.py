"""One machine of the SimPy shop, as a process."""

from abc import abstractmethod
from collections import deque
from collections.abc import Generator
from math import inf
from typing import Any

import simpy
from simpy.resources.resource import PriorityRequest

from scenarios.changeovers import Setup
from scenarios.hours import TOLERANCE
from scenarios.timing import Task
from sim.arrays.shop import PM, REPAIR
from sim.engines.simpy.floor import Floor
from sim.engines.simpy.station import Station
from sim.engines.simpy.task_log import TaskLog
from sim.protocol.dispatching import crew_holders, longest_stop, too_many_pms
from sim.wear.ageing import while_idle
from sim.wear.clocks import call_task, call_whole_pm
from sim.wear.inspections import leaves_flaw, read_sensors
from sim.wear.records import WAITING
from sim.wear.repairs import begin_repair, fail
from sim.wear.series import run, time_to_failure
from sim.wear.stops import make_stop, next_stop

Process = Generator[simpy.Event, Any, None]


class MachineProcess(Station):
    """It works, ages, fails and is maintained by the rules of `sim.wear`. A subclass says what it does next."""

    def __init__(self, shop: Floor, index: int, queue: deque[Task]) -> None:
        super().__init__(shop.layout, shop.equipment, index, queue)
        self.shop, self.env = shop, shop.env
        self.serviced = False  # from a stop until it works
        self._stops_in_a_row = 0
        self._aged = self._exposure = 0.0  # its believed ageing, and the same weighted by the multiplier
        self._on_since = 0.0
        self._asleep = False
        self._awaited = inf  # while asleep: when it would look at its queue by itself
        self._pm_request: PriorityRequest | None = None  # while it stands in the crews' queue
        self._spare: simpy.Event | None = None  # for which its repair waits
        if shop.layout.scenario.machines[index].state.holds_crew and self.id in crew_holders(shop.layout.scenario):
            shop.env.process(self._keep_crew())
        self.process = shop.env.process(self._live())

    def wake(self, _: object = None) -> None:
        if self._asleep:
            self._asleep = False
            self.process.interrupt()

    def receive_spare(self) -> None:
        if self._spare and self.equipment.truth.components[self.truth.failing].need != WAITING:
            self._spare.succeed()
            self._spare = None
        else:
            self.stir()

    def call_pm(self, components: tuple[str, ...], time: float) -> None:
        """Have the PMs of `components`, or of the whole machine, fall due at `time`."""
        if not components:
            call_whole_pm(self.equipment, self.truth, time)
        for name in components:
            component = self.equipment.truth.components[self.truth.first + self.names.index(name)]
            call_task(self.equipment, component.called_pm, time)

    def stop_due(self) -> tuple[float, float]:
        """When a stop falls due if it stands idle, and for how long the fitters must be there if one is due now."""
        if self.truth.is_polled:
            self._read_sensors()
        multiplier = 0.0 if self.status == "off" else while_idle(self.known, self.known.held)
        date, idling, length = next_stop(self.equipment, self.index, self.clock, multiplier)
        if self.truth.has_spares:
            self.shop.note_needs(self)
        due = min(date, self.hours.end(self.clock, idling)) if idling < inf else date
        return due, length if length <= longest_stop(self.hours, self.fitters) else 0.0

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
        run(self.equipment.truth, self.truth, time, multiplier)
        if believed and (self.shop.is_watched or self.truth.has_upkeep):
            run(self.equipment.known, self.known, time, believed)
            self._aged, self._exposure = self._aged + time, self._exposure + time * believed
        self._reach(until)

    def idle_until(self, time: float) -> None:
        """Account for a machine that is idle or off."""
        on, truth, known = self.status != "off", self.truth, self.known
        self._advance(time, while_idle(truth, truth.held) if on else 0.0, while_idle(known, known.held) if on else 0.0)

    def _reach(self, time: float) -> None:
        self.clock = time
        if time > self.shop.now:
            self.shop.now = time

    def _next_failure(self, multiplier: float) -> float:
        return self.hours.end(self.clock, time_to_failure(self.equipment.truth, self.truth, multiplier))

    def _wait(self, ready: float, lag: float = 1.0) -> Process:
        """Stay idle or off until `ready`, a failure or a call of `wake`."""
        multiplier = 0.0 if self.status == "off" else while_idle(self.truth, self.truth.held)
        failure = self._next_failure(multiplier) if multiplier else inf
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
        self._advance(until, multiplier, while_idle(self.known, self.known.held) if self.status != "off" else 0.0)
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
        shop, hours, truth, nominal = self.shop, self.hours, self.truth, self.shop.layout.duration(task)
        time, multiplier = shop.work(task, nominal)
        truth.held, believed = multiplier, 0.0
        if shop.is_watched or truth.has_upkeep:
            self.known.held = believed = shop.belief.multiplier(task)
        self.totals.workload += nominal
        self.task, self.worked, self.status = task, 0.0, "working"
        self.serviced, self._stops_in_a_row = False, 0
        shop.begin(self, task)
        end, restarts = hours.end(self.clock, time), shop.layout.rules.restarts
        while (failure := self._next_failure(multiplier)) < end:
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
        if truth.has_flaws:
            self._look_for_flaws(task)
        if truth.has_sensors and (sensing := self._read_sensors()):
            yield from self._finish_and_stand(task, sensing)
        else:
            shop.finish(self, task)

    def _look_for_flaws(self, task: Task) -> None:
        own, copy = self.shop.origin(task)
        if leaves_flaw(self.equipment.truth, self.truth, own.operation, copy):
            self.shop.flawed.add(task.activity.job or "")

    def _read_sensors(self) -> float:
        """Returns the time that this takes."""
        shop, counts = self.shop, self.shop.counts(self.clock)
        log = None if shop.log is None else TaskLog(shop, self)
        time, cost = read_sensors(self.equipment, self.truth, self.clock, counts)
        shop.charge(cost, self.clock)
        if log and shop.log is not None:
            shop.log += log.rows(counts)
        return time

    def _finish_and_stand(self, task: Task, time: float) -> Process:
        """The job moves on, while the machine's sensors take `time` of its own hours."""
        self.status, self.stopped_until = "pm", self.hours.end(self.clock, time)
        self.shop.finish(self, task)
        self.shop.note(self, "inspection_start")
        self.totals.down += self.hours.open_time(self.clock, self.stopped_until)
        yield self.env.until(self.stopped_until)
        self._reach(self.stopped_until)
        self.status = "idle"
        self.shop.note(self, "inspection_end")

    def _repair(self) -> Process:
        shop, truth, self.failed_at = self.shop, self.truth, self.clock
        component = self.equipment.truth.components[truth.failing]
        shop.check_failures(self)
        self.totals.failures += 1
        self.status = "waiting_for_repair"
        shop.note(self, "failure", self.task, component.repair_cost)
        if not fail(self.equipment, truth, self.clock):
            self._spare = self.env.event()
        if truth.has_spares:
            shop.note_needs(self)
        shop.tell("failure", self, self.task, self.name_of(truth.failing))
        yield from self._await_means_of_repair()
        self.status, counts = "repair", shop.counts(self.clock)
        begin_repair(self.equipment, truth, counts)
        shop.charge(component.repair_cost, self.clock)
        shop.note(self, "repair_start", self.task, component.repair_cost * counts)
        time = shop.draws.duration(REPAIR, component.repair_time, component.subject, component.failures - 1)
        end = self.fitters.end(self.clock, time)
        yield self.env.until(end)
        self._reach(end)
        shop.repaired(self)
        shop.note(self, "repair_end", self.task)
        if truth.has_upkeep:
            yield from self._do_tasks(None)
        if shop.crews:
            self._release_crew()

    def _await_means_of_repair(self) -> Process:
        """The spare first, with no crew held; then the fitters' hours; then a crew."""
        shop = self.shop
        if self._spare:
            yield self._spare
            self._reach(max(self.clock, shop.now))
            shop.spare_wait(self, self.failed_at, self.clock)
            shop.note(self, "spare_arrival", self.task)
        yield from self._await_fitters()
        if shop.crews:
            asked_at = self.clock
            yield from self._await_crew()
            self._reach(max(self.clock, shop.now))
            shop.crew_wait(self, asked_at, self.clock)
            yield from self._await_fitters()

    def _await_fitters(self) -> Process:
        if (back := self.fitters.next_open(self.clock)) > self.clock:
            yield self.env.until(back)
            self._reach(back)

    def _stop(self, pm: Task) -> Process:
        """Do all that is due. It has its crew. `pm` is the plan's, or stands for a stop that fell due by itself."""
        shop = self.shop
        self.serviced, self._stops_in_a_row = True, self._stops_in_a_row + 1
        if self._stops_in_a_row > self.truth.most_in_a_row:
            raise too_many_pms(shop.layout.scenario, self.index, self.truth.most_in_a_row)
        pms, inspections = yield from self._do_tasks(pm)
        self._leave_crew_queue()
        self.status = "idle"
        if inspections:
            shop.tell("inspection_end", self, None)
        if pms:
            shop.tell("pm_end", self, None)

    def _do_tasks(self, pm: Task | None) -> Generator[simpy.Event, Any, tuple[int, int]]:
        """Those of a stop or, with no `pm`, those that join a repair. Returns how many were PMs and inspections."""
        shop, start, number = self.shop, self.clock, self.truth.stops_begun
        counts, log = shop.counts(start), None if shop.log is None else TaskLog(shop, self)
        time, believed, cost, pms, inspections = make_stop(self.equipment, self.index, start, counts, pm is None)
        if self.truth.has_spares:
            shop.note_needs(self)
        if pm is None and not pms + inspections:
            return 0, 0
        time, kind = shop.draws.duration(PM, time, self.index, number), "pm" if pms else "inspection"
        end, self.stopped_until = self.fitters.end(start, time), self.fitters.end(start, believed)
        self.status, self.last_pm = "pm", start if pms else self.last_pm
        self.totals.pms += pms > 0
        self.totals.down += shop.layout.time_lost(self.index, start, time)
        shop.charge(cost, start)
        shop.note(self, f"{kind}_start", cost=cost * counts)
        if log:
            log.stop_has_begun(counts)
        if pm:
            shop.timed(pm, start, end)
        yield self.env.until(end)
        self._reach(end)
        shop.note(self, f"{kind}_end")
        return pms, inspections

    @abstractmethod
    def _await_crew(self) -> Process:
        """Wait for a crew for its repair."""

    @abstractmethod
    def _keep_crew(self) -> Process:
        """Its repair or PM was under way at the start, and has a crew until it is ready."""

    @abstractmethod
    def _release_crew(self) -> None:
        """Its repair has ended."""

    @abstractmethod
    def _leave_crew_queue(self) -> None:
        """It has failed while it stood, or ended a stop."""
