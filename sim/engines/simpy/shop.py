"""One replication of a plan in SimPy. This engine defines the model."""

from math import nan

from scenarios.timing import Task
from sim.accounting.costs import lateness, measure
from sim.arrays.layout import Layout
from sim.engines.simpy.floor import Floor, LogEntry
from sim.engines.simpy.planned_machine import PlannedMachine
from sim.engines.simpy.replication import Draws
from sim.engines.simpy.station import Station
from sim.engines.simpy.supervisor import Supervisor
from sim.protocol.policy import Event, EventKind
from sim.wear.component import life_used, price_of_age

# The costs that no event has. The log closes with the first two, and with each of the others that is not 0.
CLOSING_CHARGES = "balance", "wear", "holding", "downtime", "spares", "quality"


def closing_entries(time: float, metrics: dict[str, float]) -> list[LogEntry]:
    costs = {name: metrics[f"{name}_cost"] for name in CLOSING_CHARGES}
    listed = (name for name, cost in costs.items() if cost or name in CLOSING_CHARGES[:2])
    return [LogEntry(time, None, name, None, None, nan, costs[name]) for name in listed]


class SupervisedFloor(Floor):
    """A floor whose policy, if it has one, is told of events."""

    def __init__(
        self, draws: Draws, belief: Layout, tasks: list[Task], supervisor: Supervisor | None, logged: bool
    ) -> None:
        super().__init__(draws, belief, tasks, supervisor is not None, logged)
        self.supervisor = supervisor

    def tell(self, kind: EventKind, machine: Station, task: Task | None, component: str | None = None) -> None:
        if self.supervisor and kind in self.supervisor.events:
            job, number = (task.activity.job, task.activity.operation) if task else (None, None)
            self.supervisor.consult(self, Event(kind, self.now, machine.id, job, number, component))


class Shop(SupervisedFloor):
    """Runs `tasks` once."""

    def __init__(
        self, draws: Draws, belief: Layout, tasks: list[Task], supervisor: Supervisor | None, logged: bool
    ) -> None:
        super().__init__(draws, belief, tasks, supervisor, logged)
        self.starts, self.ends = [nan] * len(tasks), [nan] * len(tasks)
        self._moved, self._start_deviation = 0, 0.0
        self._operations_left = len(self.layout.operations)
        self.machines = [PlannedMachine(self, k, queue) for k, queue in enumerate(self.layout.queues(tasks))]

    def run(self) -> dict[str, float]:
        """Run to the end, and return the metrics."""
        self.env.run()
        assert not any(machine.queue for machine in self.machines), "a checked plan cannot deadlock"
        scenario = self.layout.scenario
        for machine, given in zip(self.machines, scenario.machines, strict=True):
            self._total_up(machine, given.stop_cost)
        metrics = measure(scenario, self.progress.ends, [machine.totals for machine in self.machines], self.flawed)
        metrics["replans"], metrics["operations_moved"] = self.replans, self._moved
        metrics["start_deviation"] = self._start_deviation / scenario.operation_count
        if self.log is not None:
            self.log += closing_entries(self.now, metrics)
        return metrics

    def _total_up(self, machine: Station, stop_cost: float) -> None:
        totals = machine.totals
        totals.pm_cost = stop_cost * machine.truth.stops
        for c in range(machine.truth.first, machine.truth.stop):
            component, tally = self.equipment.truth.components[c], self.equipment.tallies[c]
            totals.wear_left += life_used(component)
            totals.wear_cost += price_of_age(component)
            totals.repair_cost += tally.repair_cost
            totals.pm_cost += tally.pm_cost
            totals.inspection_cost += tally.inspection_cost
            totals.inspections += tally.inspections

    def timed(self, pm: Task, start: float, end: float) -> None:
        if pm.step >= 0:
            self.starts[pm.step], self.ends[pm.step] = start, end

    def begin(self, machine: Station, task: Task) -> None:
        prepared, self.starts[task.step] = self.prepared[task.step], machine.clock
        self._start_deviation += abs(machine.clock - prepared.activity.start)
        self._moved += task.machine != prepared.machine
        if self.log is not None:
            self.note(machine, "start", task)

    def finish(self, machine: Station, task: Task) -> None:
        self.ends[task.step] = machine.clock
        self.progress.finish(task, machine.clock)
        self.wake_successors(task)
        self._operations_left -= 1
        if not self._operations_left:
            self.let_machines_go_off()
        if self.log is not None or self.supervisor:
            job = self.layout.scenario.jobs[task.job]
            last = task.activity.operation == len(job.operations)
            self.note(machine, "end", task, job.tardiness_cost * lateness(job, machine.clock) if last else 0.0)
            self.tell("operation_end", machine, task)
