"""One replication in SimPy. This engine defines the model."""

from math import nan
from typing import NamedTuple

import simpy

from scenarios.timing import Progress, Task
from sim.costs import lateness, measure
from sim.layout import Layout
from sim.policy import EventKind
from sim.simpy_engine.environment import Environment
from sim.simpy_engine.machine import MachineProcess
from sim.simpy_engine.replication import Draws
from sim.simpy_engine.supervisor import Supervisor
from sim.wear import Wearing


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
        self.machines = [
            MachineProcess(self, k, queue, Wearing(belief.machines[k], belief.rules) if supervisor else None)
            for k, queue in enumerate(self.layout.queues(tasks))
        ]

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
        job, cost = self.layout.scenario.jobs[task.job], 0.0
        if task.activity.operation == len(job.operations):
            cost = job.tardiness_cost * lateness(job, machine.clock)
            successors = self.layout.followers.get(task.operation, [])
        else:
            successors = [task.operation + 1]
        for operation in successors:
            waiting = self.machines[(successor := self.assigned[operation]).machine]
            if waiting.queue[0] is successor:
                waiting.job_is_ready()
        if self.log is not None or self.supervisor:
            self.note(machine, "end", task, cost)
            self.tell("operation_end", machine, task)

    def tell(self, kind: EventKind, machine: MachineProcess, task: Task | None) -> None:
        if self.supervisor and kind in self.supervisor.events:
            self.supervisor.consult(self, kind, machine, task)

    def note(self, machine: MachineProcess, event: str, task: Task | None = None, cost: float = 0.0) -> None:
        if self.log is not None:
            job, number = (task.activity.job, task.activity.operation) if task else (None, None)
            id = self.layout.scenario.machines[machine.index].id
            self.log.append(LogEntry(machine.clock, id, event, job, number, machine.wear.age, cost))
