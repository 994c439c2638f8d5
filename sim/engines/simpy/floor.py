"""What the machines of one replication share: the time, the jobs, the crews, the spares and the log."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import simpy

from scenarios.changeovers import Setup
from scenarios.shop import Scenario
from scenarios.timing import Progress, Task
from sim.accounting.metrics import MOST_FAILURES, runaway
from sim.arrays.layout import Layout
from sim.arrays.shop import PROCESSING
from sim.engines.simpy.environment import Environment
from sim.engines.simpy.replication import Draws
from sim.engines.simpy.station import Station
from sim.protocol.policy import EventKind
from sim.wear.records import NO_NEED
from sim.wear.series import oldest
from sim.wear.spares import deliver_spare

NO_SETUP = Setup(0.0, 0.0)


class LogEntry(NamedTuple):
    """One row of the event log. The costs of a run's rows add up to its total cost.

    A row that names a `component` has that one's age. `task` is the name of a row of the programme.
    """

    time: float
    machine: str | None
    event: str
    job: str | None
    operation: int | None
    age: float
    cost: float
    component: str | None = None
    task: str | None = None
    reading: float | None = None


class Floor:
    """Machines behave as `draws.layout` says, and `belief` is the model that a policy is shown.

    Machines report to it through the methods below. As they stand they serve a batch, in which everything counts.
    """

    follows_plan = True
    until: float | None = None  # with more work to come: the latest next planning
    # A repair's cost is logged with one of its two events, and not with this one.
    uncharged_event = "repair_start"

    def __init__(self, draws: Draws, belief: Layout, tasks: list[Task], is_watched: bool, logged: bool) -> None:
        self.env = Environment()
        self.now = 0.0
        self.draws, self.layout, self.belief = draws, draws.layout, belief
        self.equipment = draws.equipment
        self.is_watched = is_watched  # by a policy
        self.log: list[LogEntry] | None = [] if logged else None
        scenario = self.layout.scenario
        self.programme = belief.scenario.programme
        self.crews = simpy.PriorityResource(self.env, scenario.crews) if scenario.crews else None
        # Only a policy, a crew or a spare can make the order of simultaneous events matter.
        self.contended = bool(is_watched or scenario.crews or scenario.spares)
        self.stays_on = self.layout.rules.always_on  # whether machines stay on with nothing left to do
        self.progress = Progress(self.layout)
        self.prepared, self.assigned = tasks, {task.operation: task for task in tasks}
        self.flawed: set[str] = set()  # jobs
        self.replans = 0
        self.machines: Sequence[Station] = []
        self._delivery, self._delivery_time = self.env.event(), inf
        self._noted_needs: set[tuple[int, int]] = set()  # each a component and its turn

    @property
    def scenario(self) -> Scenario:
        """What a policy knows of the shop and its jobs."""
        return self.belief.scenario

    def started(self) -> set[tuple[str, int]]:
        """The operations that are under way or done, by job and number."""
        unstarted = {task.operation for machine in self.machines for task in machine.queue}
        begun = (task.activity for task in self.prepared if task.operation not in unstarted)
        return {(activity.job or "", activity.operation or 0) for activity in begun}

    def origin(self, task: Task) -> tuple[Task, int]:
        """An operation as the whole scenario counts it, and which copy of it this is. They address its draws."""
        return task, 0

    def work(self, task: Task, nominal: float) -> tuple[float, float]:
        """An operation's true time and multiplier."""
        own, copy = self.origin(task)
        multiplier = self.draws.multiplier(own)
        if task.activity.job in self.flawed:
            multiplier *= self.layout.rules.flaw_multiplier
        return self.draws.duration(PROCESSING, nominal, own.operation, copy), multiplier

    def family(self, machine: Station) -> str | None:
        """What a machine is set up for once it is free."""
        return self.belief.families[machine.task.operation] if machine.task else self.progress.families[machine.index]

    def believed_setup(self, task: Task) -> Setup:
        """The changeover that a task needs, were it its machine's next, as the planner has it."""
        old, new = self.progress.families[task.machine], self.belief.families[task.operation]
        needed = self.progress.changes_over and not (old == new and self.progress.fresh[task.machine])
        return (self.belief.changeovers.between(task.activity.machine, old, new) if needed else None) or NO_SETUP

    def wake_successors(self, task: Task) -> None:
        last = task.activity.operation == len(self.layout.scenario.jobs[task.job].operations)
        for operation in self.layout.followers.get(task.operation, ()) if last else (task.operation + 1,):
            waiting = self.machines[(successor := self.assigned[operation]).machine]
            if waiting.queue[0] is successor:
                waiting.job_is_ready()

    def let_machines_go_off(self) -> None:
        """The last job has ended."""
        if self.stays_on:
            self.stays_on = False
            for machine in self.machines:
                machine.stir()

    def watch_deliveries(self) -> None:
        """A need may have begun to wait for a spare."""
        if (time := self.equipment.desk[0].time) != self._delivery_time:
            self._delivery.callbacks.clear()
            self._delivery, self._delivery_time = self.env.call(time, self._deliver), time

    def note_needs(self, machine: Station) -> None:
        """The machine may have claimed spares. The log has those for PMs, since a failure shows its own."""
        self.watch_deliveries()
        for c in range(machine.truth.first, machine.truth.stop) if self.log is not None else ():
            component = self.equipment.truth.components[c]
            if self.log is not None and component.need != NO_NEED and (c, component.turn) not in self._noted_needs:
                self._noted_needs.add((c, component.turn))
                entry = LogEntry(machine.clock, machine.id, "spare_order", None, None, component.age, 0.0)
                self.log += [] if component.broken else [entry._replace(component=machine.name_of(c))]

    def _deliver(self) -> None:
        self.now = max(self.now, self._delivery_time)
        self._delivery, self._delivery_time = self.env.event(), inf
        self.machines[deliver_spare(self.equipment)].receive_spare()
        self.watch_deliveries()

    def counts(self, time: float) -> bool:
        """Whether `time` is in the measured span."""
        return True

    def charge(self, cost: float, time: float) -> None:
        """A repair, a stop or a sensor has cost this."""

    def crew_wait(self, machine: Station, since: float, until: float) -> None:
        machine.totals.crew_wait += machine.fitters.open_time(since, until)

    def spare_wait(self, machine: Station, since: float, until: float) -> None:
        machine.totals.spare_wait += machine.hours.open_time(since, until)

    def repaired(self, machine: Station) -> None:
        down = machine.hours.open_time(machine.failed_at, machine.clock)
        machine.totals.down += down
        self.equipment.tallies[machine.truth.failing].downtime += down

    def check_failures(self, machine: Station) -> None:
        """A machine is about to fail."""
        if machine.totals.failures >= MOST_FAILURES:
            evidence = f"it failed more than {MOST_FAILURES:,} times in one replication"
            raise runaway(self.layout.scenario.name, machine.id, evidence)

    def begin(self, machine: Station, task: Task) -> None:
        """An operation starts."""
        self.note(machine, "start", task)

    def finish(self, machine: Station, task: Task) -> None:
        """An operation has ended."""

    def timed(self, pm: Task, start: float, end: float) -> None:
        """A PM of the plan has these times."""

    def tell(self, kind: EventKind, machine: Station, task: Task | None, component: str | None = None) -> None:
        """Let the policy know of an event."""

    def note(self, machine: Station, event: str, task: Task | None = None, cost: float = 0.0) -> None:
        if self.log is not None:
            job, number = (task.activity.job, task.activity.operation) if task else (None, None)
            truth, cost = self.equipment.truth, 0.0 if event == self.uncharged_event else cost
            is_of_a_repair = event in ("failure", "spare_arrival", "repair_start", "repair_end")
            component = truth.components[machine.truth.failing] if is_of_a_repair else oldest(truth, machine.truth)
            name = machine.name_of(machine.truth.failing) if is_of_a_repair else None
            self.log.append(LogEntry(machine.clock, machine.id, event, job, number, component.age, cost, name))
