"""The timing rule in plain Python: when an activity can start, and when it ends.

`sim.timing` is the same rule for kernels, and `sim.compiled_engine.timing` for vector lanes. No start or end is
worked out anywhere else.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import accumulate
from math import inf
from typing import NamedTuple

from scenarios.errors import InputError, Problem
from scenarios.plan import Activity
from scenarios.shop import Scenario

ORDER_NOTE = "The plan gives no start times, so each activity starts as early as its machine's order allows."


class Task(NamedTuple):
    """An activity with its rows looked up. Operations are counted through the shop. A PM has -1 for both."""

    activity: Activity
    machine: int
    job: int
    operation: int
    step: int  # its place in a list of activities; -1 for a PM that was added later


class Timing:
    """The part of the rule that depends on the shop alone. Never mutated."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.first_operations = [0, *accumulate(len(job.operations) for job in scenario.jobs[:-1])]
        self.releases = [float(job.release) for job in scenario.jobs]
        self._operations = [operation for job in scenario.jobs for operation in job.operations]

    def task(self, activity: Activity, step: int = -1) -> Task:
        machine = self.scenario.machine_index[activity.machine]
        if activity.job is None or activity.operation is None:
            return Task(activity, machine, -1, -1, step)
        job = self.scenario.job_index[activity.job]
        return Task(activity, machine, job, self.first_operations[job] + activity.operation - 1, step)

    def queues(self, tasks: Iterable[Task]) -> list[deque[Task]]:
        queues: list[deque[Task]] = [deque() for _ in self.scenario.machines]
        for task in tasks:
            queues[task.machine].append(task)
        return queues

    def duration(self, task: Task) -> float:
        """The nominal duration."""
        if task.job < 0:
            return self.scenario.machines[task.machine].pm_time
        return self._operations[task.operation].times[task.activity.machine]

    def end(self, task: Task, start: float) -> float:
        """When a task ends if nothing fails."""
        end_of = self.maintenance_end if task.job < 0 else self.work_end
        return end_of(task.machine, start, self.duration(task))

    def work_end(self, machine: int, start: float, time: float) -> float:
        """When a machine has worked or idled for `time`."""
        return start + time

    def maintenance_end(self, machine: int, start: float, time: float) -> float:
        """When a repair or PM that needs `time` is done."""
        return start + time

    def running_time(self, machine: int, since: float, until: float) -> float:
        """The time in a span in which a machine can work, and so age."""
        return until - since


class Progress:
    """How far each job has come, which decides when its next operation can start."""

    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self.upcoming = list(timing.first_operations)  # each job's first unfinished operation
        self.ends = list(timing.releases)  # of each job's last finished one; before any, its release

    def start(self, task: Task, free: float) -> float:
        """When a task starts on a machine that is free from `free`. Infinite until its job's turn has come."""
        if task.job < 0:
            return max(task.activity.start, free)
        if self.upcoming[task.job] != task.operation:
            return inf
        return max(task.activity.start, free, self.ends[task.job])

    def finish(self, task: Task, end: float) -> None:
        if task.job >= 0:
            self.upcoming[task.job] += 1
            self.ends[task.job] = end

    def run(
        self, queues: list[deque[Task]], free: list[float], assigned: Mapping[int, Task]
    ) -> Iterator[tuple[Task, float]]:
        """Do each machine's queue with no failure, and yield each task with its start, after all that it waits for.

        `assigned` holds the tasks by operation. What is left in `queues` afterwards is deadlocked.
        """
        movable = list(range(len(queues)))
        while movable:
            queue = queues[k := movable.pop()]
            while queue and (start := self.start(task := queue[0], free[k])) < inf:
                yield queue.popleft(), start
                free[k] = self.timing.end(task, start)
                self.finish(task, free[k])
                if task.job >= 0 and (successor := assigned.get(task.operation + 1)):
                    movable.append(successor.machine)


def earliest_starts(scenario: Scenario, activities: Iterable[Activity], source: str) -> list[Activity]:
    """The activities, each as early as it can be but not before its own start, in each machine's given order.

    They must hold each operation once, on an eligible machine. Raises `InputError` if the orders deadlock.
    """
    timing = Timing(scenario)
    tasks = [timing.task(activity, step) for step, activity in enumerate(activities)]
    progress, queues, assigned = Progress(timing), timing.queues(tasks), {task.operation: task for task in tasks}
    starts = {task.step: start for task, start in progress.run(queues, [0.0] * len(queues), assigned)}
    if len(starts) == len(tasks):
        return [replace(task.activity, start=starts[task.step]) for task in tasks]
    waits: dict[int, str] = {}
    machine = next(task.machine for task in tasks if queues[task.machine])
    while machine not in waits:
        head = queues[machine][0]
        awaited = assigned[progress.upcoming[head.job]]
        before = f"operation {awaited.activity.operation} on {awaited.activity.machine}"
        waits[machine] = f"{head.activity.machine} is to do {head.activity} next, before {before}"
        machine = awaited.machine
    circle = list(waits.values())[list(waits).index(machine) :]
    cause = "the machines wait for each other: " + "; ".join(circle[:10])
    raise InputError(source, [Problem("", cause, "Change the order on one of them")])


def planned_ends(scenario: Scenario, activities: Iterable[Activity]) -> dict[Activity, float]:
    """When each activity ends if it starts as planned and nothing fails."""
    timing = Timing(scenario)
    return {activity: timing.end(timing.task(activity), activity.start) for activity in activities}
