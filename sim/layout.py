"""A scenario as the plain Python values that the SimPy shop reads quickly."""

from collections import deque
from typing import Any, NamedTuple

from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from sim.arrays import shop_arrays


class Task(NamedTuple):
    """An activity with its rows looked up. For a PM, `job`, `operation` and `option` are -1."""

    activity: Activity
    machine: int
    job: int
    operation: int
    option: int
    step: int  # its place in the prepared plan's execution order; -1 for a PM added later


class Layout:
    """Built once for a scenario and shared by all its replications; never mutated."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.arrays = arrays = shop_arrays(scenario)
        self.rules = arrays.rules
        names = arrays.machines.dtype.names or ()
        self.machines: list[dict[str, Any]] = [dict(zip(names, r, strict=True)) for r in arrays.machines.tolist()]
        self.first_operations: list[int] = arrays.jobs["first"].tolist()
        self.releases: list[float] = arrays.jobs["ready"].tolist()
        self.times: list[float] = arrays.options["time"].tolist()
        self.multipliers: list[float] = arrays.options["multiplier"].tolist()
        self.random: list[bool] = (arrays.spreads["kind"] != 0).tolist()
        self._first_options: list[int] = arrays.operations["first"].tolist()
        self._option_machines: list[int] = arrays.options["machine"].tolist()

    def task(self, activity: Activity, step: int = -1) -> Task:
        machine = self.scenario.machine_index[activity.machine]
        if activity.job is None or activity.operation is None:
            return Task(activity, machine, -1, -1, -1, step)
        job = self.scenario.job_index[activity.job]
        operation = self.first_operations[job] + activity.operation - 1
        option = self._option_machines.index(machine, self._first_options[operation])
        return Task(activity, machine, job, operation, option, step)

    def tasks(self, plan: Plan) -> list[Task]:
        """A feasible plan's tasks, in execution order."""
        return [self.task(activity, step) for step, activity in enumerate(execution_order(self.scenario, plan))]

    def queues(self, tasks: list[Task]) -> list[deque[Task]]:
        queues: list[deque[Task]] = [deque() for _ in self.machines]
        for task in tasks:
            queues[task.machine].append(task)
        return queues

    def duration(self, task: Task) -> float:
        return self.times[task.option] if task.job >= 0 else self.machines[task.machine]["pm_time"]

    def step(self, task: Task, start: float, operation: int) -> tuple[int, int, float, float, float]:
        """The task as a STEP record, in a shop where its operation has the row `operation`."""
        multiplier = self.multipliers[task.option] if task.job >= 0 else 1.0
        return task.machine, operation, start, self.duration(task), multiplier
