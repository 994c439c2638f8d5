"""One replication in SimPy. This engine defines the model."""

from math import nan
from typing import Any, NamedTuple

import simpy

from scenarios.changeovers import Setup
from scenarios.shop import Scenario
from scenarios.timing import Progress, Task
from sim.accounting.costs import lateness, measure
from sim.accounting.metrics import MOST_FAILURES, runaway
from sim.arrays.layout import Layout
from sim.arrays.shop import PROCESSING
from sim.engines.simpy.environment import Environment
from sim.engines.simpy.machine import MachineProcess
from sim.engines.simpy.planned_machine import PlannedMachine
from sim.engines.simpy.replication import Draws
from sim.engines.simpy.supervisor import Supervisor
from sim.protocol.policy import Event, EventKind
from sim.wear.machine import Wearing

NO_SETUP = Setup(0.0, 0.0)


class LogEntry(NamedTuple):
    """One row of the event log. The costs of a run's rows add up to its total cost."""

    time: float
    machine: str | None
    event: str
    job: str | None
    operation: int | None
    age: float
    cost: float


class Shop:
    """Runs `tasks` once under the truth of `draws.layout`. `belief` is the model that a policy is shown."""

    machine_kind: Any = PlannedMachine
    always_on = False  # whether machines stay on with nothing left to do
    until: float | None = None  # with more work to come: the latest next planning

    def __init__(
        self, draws: Draws, belief: Layout, tasks: list[Task], supervisor: Supervisor | None, logged: bool
    ) -> None:
        self.env = Environment()
        self.now = 0.0
        self.draws, self.layout, self.belief, self.supervisor = draws, draws.layout, belief, supervisor
        self.prepared = tasks
        self.log: list[LogEntry] | None = [] if logged else None
        crews = self.layout.scenario.crews
        self.crews = simpy.PriorityResource(self.env, crews) if crews else None
        # Only a policy or a crew can make the order of simultaneous events matter.
        self.contended = bool(supervisor or crews)
        self.progress = Progress(self.layout)
        self.starts, self.ends = [nan] * len(tasks), [nan] * len(tasks)
        self.replans = self.moved = 0
        self.start_deviation = 0.0
        self.assigned = {task.operation: task for task in tasks}
        self.machines: list[PlannedMachine] = [
            self.machine_kind(self, k, queue, Wearing(belief.machines[k], belief.rules) if supervisor else None)
            for k, queue in enumerate(self.layout.queues(tasks))
        ]

    @property
    def scenario(self) -> Scenario:
        """What a policy knows of the shop and its jobs."""
        return self.belief.scenario

    def run(self) -> dict[str, float]:
        """Run to the end, and return the metrics."""
        self.env.run()
        assert not any(machine.queue for machine in self.machines), "a checked plan cannot deadlock"
        for machine in self.machines:
            machine.totals.wear_left = machine.wear.age / machine.wear.scale
            machine.totals.wear_cost = machine.wear.price
        scenario = self.layout.scenario
        metrics = measure(scenario, self.progress.ends, [machine.totals for machine in self.machines])
        metrics["replans"], metrics["operations_moved"] = self.replans, self.moved
        metrics["start_deviation"] = self.start_deviation / scenario.operation_count
        if self.log is not None:
            for charge in ("balance", "wear"):
                self.log.append(LogEntry(self.now, None, charge, None, None, nan, metrics[f"{charge}_cost"]))
        return metrics

    def started(self) -> set[tuple[str, int]]:
        """The operations that are under way or done, by job and number."""
        unstarted = {task.operation for machine in self.machines for task in machine.queue}
        begun = (task.activity for task in self.prepared if task.operation not in unstarted)
        return {(activity.job or "", activity.operation or 0) for activity in begun}

    def work(self, task: Task, nominal: float) -> tuple[float, float]:
        """An operation's true time and multiplier."""
        return self.draws.duration(PROCESSING, nominal, task.operation, 0), self.draws.multiplier(task)

    def believed_setup(self, task: Task) -> Setup:
        """The changeover that a task needs, were it its machine's next, as the planner has it."""
        old, new = self.progress.families[task.machine], self.belief.families[task.operation]
        needed = self.progress.changes_over and not (old == new and self.progress.fresh[task.machine])
        return (self.belief.changeovers.between(task.activity.machine, old, new) if needed else None) or NO_SETUP

    def crew_wait(self, machine: MachineProcess, since: float, until: float) -> None:
        machine.totals.crew_wait += machine.fitters.open_time(since, until)

    def check_failures(self, machine: MachineProcess) -> None:
        """A machine is about to fail."""
        if machine.totals.failures >= MOST_FAILURES:
            evidence = f"it failed more than {MOST_FAILURES:,} times in one replication"
            raise runaway(self.layout.scenario.name, machine.id, evidence)

    def begin(self, machine: MachineProcess, task: Task) -> None:
        if task.step >= 0:
            self.starts[task.step] = machine.clock
        if task.job < 0:
            self.note(machine, "pm_start", cost=machine.row["pm_cost"])
            return
        prepared = self.prepared[task.step]
        self.start_deviation += abs(machine.clock - prepared.activity.start)
        self.moved += task.machine != prepared.machine
        if self.log is not None:
            self.note(machine, "start", task)

    def finish(self, machine: MachineProcess, task: Task) -> None:
        if task.step >= 0:
            self.ends[task.step] = machine.clock
        if task.job < 0:
            self.note(machine, "pm_end")
            self.tell("pm_end", machine, None)
            return
        self.progress.finish(task, machine.clock)
        self.wake_successors(task)
        if self.log is not None or self.supervisor:
            job = self.layout.scenario.jobs[task.job]
            last = task.activity.operation == len(job.operations)
            self.note(machine, "end", task, job.tardiness_cost * lateness(job, machine.clock) if last else 0.0)
            self.tell("operation_end", machine, task)

    def wake_successors(self, task: Task) -> None:
        last = task.activity.operation == len(self.layout.scenario.jobs[task.job].operations)
        for operation in self.layout.followers.get(task.operation, ()) if last else (task.operation + 1,):
            waiting = self.machines[(successor := self.assigned[operation]).machine]
            if waiting.queue[0] is successor:
                waiting.job_is_ready()

    def tell(self, kind: EventKind, machine: MachineProcess, task: Task | None) -> None:
        if self.supervisor and kind in self.supervisor.events:
            what = (task.activity.job, task.activity.operation) if task else ()
            self.supervisor.consult(self, Event(kind, self.now, machine.id, *what))

    def note(self, machine: MachineProcess, event: str, task: Task | None = None, cost: float = 0.0) -> None:
        if self.log is not None:
            job, number = (task.activity.job, task.activity.operation) if task else (None, None)
            self.log.append(LogEntry(machine.clock, machine.id, event, job, number, machine.wear.age, cost))
