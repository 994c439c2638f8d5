"""The shop under a policy that plans, on a rolling horizon."""

import math
from dataclasses import replace
from math import inf

from scenarios.shop import Scenario
from scenarios.timing import Progress, Task
from sim.accounting.metrics import SAME_INSTANT
from sim.arrays.layout import Layout
from sim.arrays.orders import Orders
from sim.engines.simpy.arrivals import OpenJob
from sim.engines.simpy.open_shop import OpenShop
from sim.engines.simpy.planned_machine import PlannedMachine
from sim.engines.simpy.replication import Draws
from sim.engines.simpy.station import Station
from sim.engines.simpy.supervisor import Supervisor
from sim.protocol.policy import EventKind

# Where orders come at random, a plan is good for this many of their mean gaps.
GAPS_AHEAD = 3


class RollingShop(OpenShop):
    """Between two plannings it is the shop of a batch: `layout` and `belief` hold just the jobs in `planned`."""

    def __init__(self, draws: Draws, belief: Layout, orders: Orders, supervisor: Supervisor, logged: bool) -> None:
        super().__init__(draws, belief, orders, supervisor, logged)
        self.machines = [PlannedMachine(self, k, queue) for k, queue in enumerate(self.layout.queues([]))]
        self.planned: list[OpenJob] = []
        self._every: float | None = supervisor.policy.replan_every
        self._unplanned: list[OpenJob] = []
        self._alarm = self.env.event()
        self._next_planning = 0.0

    def _run(self) -> None:
        while self.ending is None and self.env.advance():
            pass

    def _admit(self, jobs: list[OpenJob]) -> None:
        self._unplanned += jobs
        if self._every and self.now > 0:
            self._plan_by(math.ceil(self.now / self._every / SAME_INSTANT) * self._every)
        if not self._every or self._next_planning <= self.now * SAME_INSTANT:
            self._plan()

    def tell(self, kind: EventKind, machine: Station, task: Task | None, component: str | None = None) -> None:
        if kind == "failure" and self._every and self.is_long_run:
            self._plan_by(self._tick_after(self.now))
        super().tell(kind, machine, task, component)

    def _plan_by(self, time: float) -> None:
        """Something has changed. At a multiple of `replan_every` at which nothing has, the plan stands."""
        if time < self._next_planning:
            self._plan_at(time)

    def _tick_after(self, time: float) -> float:
        assert self._every
        return (math.floor(time * SAME_INSTANT / self._every) + 1) * self._every

    def _plan_at(self, time: float) -> None:
        self._alarm.callbacks.clear()
        self._next_planning, self._alarm = time, self.env.call(time, self._ring)

    def _ring(self) -> None:
        self._alarm, self.now = self.env.event(), max(self.now, self._next_planning)
        if self.arrivals.time > self.now * SAME_INSTANT:  # Else the arrivals of this instant start the planning.
            self._plan()

    def _plan(self) -> None:
        arrived, self._unplanned = self._unplanned, []
        self._renumber(list(self.jobs.values()))
        self.until = self._latest_next_planning() if self.is_long_run else None
        self._plan_at(inf if self.until is None else self.until)
        self.prepared = self.supervisor.replan(self)
        self.announce(arrived)

    def _latest_next_planning(self) -> float:
        """It follows from `demand` alone, and tells nothing of the orders to come."""
        now, times, rate = self.now * SAME_INSTANT, [], 0.0
        for every, begins, poisson, *_ in self.orders.sources.tolist():
            if begins > now or not poisson:
                times.append(begins + max(0, math.floor((now - begins) / every) + 1) * every)
            else:
                rate += 1 / every
        expected = min([*times, self.now + GAPS_AHEAD / rate if rate else inf])
        if not self._every or expected == inf:
            return expected
        return max(self._tick_after(self.now), math.ceil(expected / self._every / SAME_INSTANT) * self._every)

    def _renumber(self, jobs: list[OpenJob]) -> None:
        """Make `jobs` the shop's, and carry the work in hand and the queues over to their new rows."""
        truth = self.draws.layout.scenario
        self.belief = self._layout_of(self.whole_belief, jobs)
        self.layout = layout = self.belief if truth is self.whole_belief else self._layout_of(truth, jobs)
        before, self.progress, self.planned = self.progress, Progress(layout), jobs
        self.progress.families, self.progress.fresh = before.families, before.fresh
        for row, job in enumerate(jobs):
            self.progress.upcoming[row] += job.done
            self.progress.ends[row] = job.ready - layout.lags[self.progress.upcoming[row]]
        self.assigned = {}
        for machine in self.machines:
            tasks = [layout.task(task.activity) for task in machine.queue]
            machine.queue.clear()
            machine.queue += tasks
            self.assigned |= {task.operation: task for task in tasks}
            machine.task = machine.task and layout.task(machine.task.activity)

    def _layout_of(self, scenario: Scenario, jobs: list[OpenJob]) -> Layout:
        known = self.known_scenario(scenario, jobs)
        if not self.draws.layout.ideal:
            # A machine may be set up for a family that none of the jobs has.
            machines = tuple(replace(m, family=f) for m, f in zip(known.machines, self.progress.families, strict=True))
            known = replace(known, machines=machines)
        return Layout(known)

    def started(self) -> set[tuple[str, int]]:
        in_hand = [machine.task.activity for machine in self.machines if machine.task]
        done = {(job.id, number + 1) for job in self.planned for number in range(job.done)}
        return done | {(activity.job or "", activity.operation or 0) for activity in in_hand}

    def origin(self, task: Task) -> tuple[Task, int]:
        job = self.planned[task.job]
        return task._replace(operation=self.draws.layout.first_operations[job.row] + job.done), job.draw

    def begin(self, machine: Station, task: Task) -> None:
        if self.ledger.counts(machine.clock):
            prepared, sums = self.prepared[task.step], self.ledger.sums
            sums["started"] += 1
            sums["deviation"] += abs(machine.clock - prepared.activity.start)
            sums["moved"] += task.machine != prepared.machine
        self.note(machine, "start", task)

    def finish(self, machine: Station, task: Task) -> None:
        self.progress.finish(task, machine.clock)
        self.end_operation(machine, task, self.planned[task.job])
        self.wake_successors(task)
        self.tell("operation_end", machine, task)
