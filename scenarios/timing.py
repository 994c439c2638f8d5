"""The timing rule in plain Python: when an activity can start, and when it ends.

`sim.timing.rule` is the same rule for kernels, and `sim.engines.lanes.timing` for vector lanes. No start or end is
worked out anywhere else.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import accumulate
from math import inf
from typing import NamedTuple

from scenarios.calendars import hours_of, maintenance_calendar, work_calendar
from scenarios.changeovers import Changeovers, Setup
from scenarios.errors import InputError, Problem
from scenarios.hours import ALWAYS, TOLERANCE
from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario

ORDER_NOTE = "The plan gives no start times, so each activity starts as early as its machine's order allows."


class Task(NamedTuple):
    """An activity with its rows looked up. Operations are counted through the shop. A PM has -1 for both."""

    activity: Activity
    machine: int
    job: int
    operation: int
    step: int  # its place in a list of activities; -1 for a PM that was added later

    @property
    def is_pm(self) -> bool:
        return self.job < 0


class TimedChangeover(NamedTuple):
    """A changeover with its times."""

    start: float
    end: float
    time: float
    cost: float


class Slot(NamedTuple):
    """A task with its times. `start` is that of its work."""

    task: Task
    changeover: TimedChangeover | None
    start: float
    end: float


class Timing:
    """The part of the rule that depends on the shop alone. Never mutated."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.first_operations = [0, *accumulate(len(job.operations) for job in scenario.jobs)][:-1]
        self.releases = [float(job.available) for job in scenario.jobs]
        self.operations = [operation for job in scenario.jobs for operation in job.operations]
        hours = cache(partial(hours_of, scenario))
        self.work_hours = [hours(work_calendar(scenario, machine)) for machine in scenario.machines]
        self.maintenance_hours = [hours(maintenance_calendar(scenario, machine)) for machine in scenario.machines]
        self.changeovers = Changeovers(scenario)
        # By operation: the transfer before it in its job, and the other jobs that it waits for, with theirs.
        self.lags = [0.0, *(operation.transfer for operation in self.operations)][:-1]
        self.links: dict[int, list[tuple[int, float]]] = {}
        self.followers: dict[int, list[int]] = {}  # by a job's last operation: the first ones that wait for it
        for job, first in zip(scenario.jobs, self.first_operations, strict=True):
            self.lags[first] = 0.0
            for other in map(scenario.job_index.__getitem__, job.after):
                last = self.last_operation(other)
                self.links.setdefault(first, []).append((other, self.operations[last].transfer))
                self.followers.setdefault(last, []).append(first)

    @cached_property
    def families(self) -> list[str]:
        """By operation."""
        return [job.family_of(index + 1) for job in self.scenario.jobs for index in range(len(job.operations))]

    @cached_property
    def ideal(self) -> bool:
        """Whether the shop is always open, and has no changeover, transfer or assembly."""
        always = all(hours is ALWAYS for hours in (*self.work_hours, *self.maintenance_hours))
        return always and not (self.changeovers.rows or self.links or any(self.lags))

    def last_operation(self, job: int) -> int:
        return self.first_operations[job] + len(self.scenario.jobs[job].operations) - 1

    def fits(self, operation: int, machine: int) -> bool:
        """False if the operation is unbroken, and longer than the machine's windows."""
        needed = self.operations[operation]
        time = needed.times[self.scenario.machines[machine].id]
        return not needed.unbroken or time <= self.work_hours[machine].longest + TOLERANCE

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
            return task.activity.duration(self.scenario)
        return self.operations[task.operation].times[task.activity.machine]

    def first_allowed(self, task: Task, time: float) -> float:
        """The first moment from `time` on at which the calendar lets a task start."""
        if task.job < 0:
            return self.maintenance_hours[task.machine].next_open(time)
        length = self.duration(task) if self.operations[task.operation].unbroken else 0.0
        return self.work_hours[task.machine].next_open(time, length)

    def end(self, task: Task, start: float) -> float:
        """When a task ends if nothing fails."""
        hours = self.maintenance_hours if task.job < 0 else self.work_hours
        return hours[task.machine].end(start, self.duration(task))

    def time_lost(self, machine: int, start: float, time: float) -> float:
        """The open time that a machine loses to maintenance that needs `time` from `start`."""
        work, maintenance = self.work_hours[machine], self.maintenance_hours[machine]
        return time if work is maintenance else work.open_time(start, maintenance.end(start, time))


class Progress:
    """How far each job has come and what each machine is set up for, which decide what can start when."""

    def __init__(self, timing: Timing) -> None:
        self.timing = timing
        self.upcoming = list(timing.first_operations)  # each job's first unfinished operation
        self.ends = list(timing.releases)  # of each job's last finished one; before any, its release
        self.families = [machine.family for machine in timing.scenario.machines]
        # From a changeover to the operation after it.
        self.fresh = [machine.state.changed_over for machine in timing.scenario.machines]
        self.changes_over, self._ideal = bool(timing.changeovers.rows), timing.ideal

    def copy(self, timing: Timing) -> "Progress":
        """The same state, under another timing of the same work."""
        twin = Progress(timing)
        twin.upcoming[:], twin.ends[:] = self.upcoming, self.ends
        twin.families[:], twin.fresh[:] = self.families, self.fresh
        return twin

    def job_ready(self, task: Task) -> float:
        """When its job lets an operation start. Infinite until all that it follows has ended."""
        if self.upcoming[task.job] != task.operation:
            return inf
        if self._ideal:
            return self.ends[task.job]
        timing = self.timing
        ready = self.ends[task.job] + timing.lags[task.operation]
        for job, lag in timing.links.get(task.operation, ()):
            ready = max(ready, self.ends[job] + lag if self.upcoming[job] > timing.last_operation(job) else inf)
        return ready

    def setup(self, task: Task) -> Setup | None:
        """The changeover that a task needs, were it its machine's next."""
        if not self.changes_over or task.job < 0:
            return None
        old, new = self.families[task.machine], self.timing.families[task.operation]
        if old == new and self.fresh[task.machine]:
            return None
        return self.timing.changeovers.between(task.activity.machine, old, new)

    def changeover_start(self, task: Task, setup: Setup, free: float) -> float:
        """As late as lets the operation keep its planned start, once the machine is free."""
        hours, planned = self.timing.work_hours[task.machine], task.activity.start
        start = max(free, hours.latest_start(planned, setup.time) if setup.time else planned)
        if self.timing.scenario.changeover_needs_job:
            start = max(start, self.job_ready(task))
        return hours.next_open(start) if start < inf else inf

    def changeover(self, task: Task, free: float) -> TimedChangeover | None:
        """The changeover before a task if nothing fails, once its job allows."""
        if not (setup := self.setup(task)):
            return None
        start = self.changeover_start(task, setup, free)
        return TimedChangeover(start, self.timing.work_hours[task.machine].end(start, setup.time), *setup)

    def start(self, task: Task, free: float) -> float:
        """When a task starts on a machine that is free, and set up, from `free`. Infinite until its job allows."""
        start = task.activity.start if task.activity.start > free else free
        if task.job >= 0 and (ready := self.job_ready(task)) > start:
            start = ready
        return start if self._ideal or start == inf else self.timing.first_allowed(task, start)

    def slot(self, task: Task, free: float) -> Slot | None:
        """The times of a task if nothing fails, on a machine that is free from `free`. None until its job allows."""
        if task.job >= 0 and self.job_ready(task) == inf:
            return None
        changeover = self.changeover(task, free)
        start = self.start(task, changeover.end if changeover else free)
        return Slot(task, changeover, start, self.timing.end(task, start))

    def change_over(self, task: Task) -> None:
        self.families[task.machine], self.fresh[task.machine] = self.timing.families[task.operation], True

    def finish(self, task: Task, end: float) -> None:
        if task.job >= 0:
            self.upcoming[task.job] += 1
            self.ends[task.job] = end
            self.families[task.machine], self.fresh[task.machine] = self.timing.families[task.operation], False

    def run(self, queues: list[deque[Task]], free: list[float], assigned: Mapping[int, Task]) -> Iterator[Slot]:
        """Do each machine's queue with no failure, and yield each task's times, after all that it waits for.

        `assigned` holds the tasks by operation. What is left in `queues` afterwards is deadlocked.
        """
        movable = list(range(len(queues)))
        while movable:
            queue = queues[k := movable.pop()]
            while queue and (slot := self.slot(queue[0], free[k])):
                task, free[k] = queue.popleft(), slot.end
                yield slot
                self.finish(task, slot.end)
                if task.job >= 0:
                    waiting = (task.operation + 1, *self.timing.followers.get(task.operation, ()))
                    movable += [assigned[operation].machine for operation in waiting if operation in assigned]


def earliest_starts(scenario: Scenario, activities: Iterable[Activity], source: str) -> list[Activity]:
    """The activities, each as early as it can be but not before its own start, in each machine's given order.

    They must hold each operation once, on an eligible machine. Raises `InputError` if the orders deadlock.
    """
    timing = Timing(scenario)
    tasks = [timing.task(activity, step) for step, activity in enumerate(activities)]
    progress, queues, assigned = Progress(timing), timing.queues(tasks), {task.operation: task for task in tasks}
    free = [float(machine.ready) for machine in scenario.machines]
    starts = {slot.task.step: slot.start for slot in progress.run(queues, free, assigned)}
    if len(starts) == len(tasks):
        return [replace(task.activity, start=starts[task.step]) for task in tasks]
    waits: dict[int, str] = {}
    machine = next(task.machine for task in tasks if queues[task.machine])
    while machine not in waits:
        head = queues[machine][0]
        links = timing.links.get(head.operation, ())
        job = next((job for job, _ in links if progress.upcoming[job] <= timing.last_operation(job)), head.job)
        awaited = assigned[progress.upcoming[job]]
        what = awaited.activity.described(scenario).removesuffix(f" of {head.activity.job}" * (job == head.job))
        before = f"{what} on {awaited.activity.machine}"
        waits[machine] = f"{head.activity.machine} is to do {head.activity.described(scenario)} next, before {before}"
        machine = awaited.machine
    circle = list(waits.values())[list(waits).index(machine) :]
    cause = "the machines wait for each other: " + "; ".join(circle[:10])
    raise InputError(source, [Problem("", cause, "Change the order on one of them")])


def planned_slots(timing: Timing, plan: Plan) -> list[Slot]:
    """A feasible plan's activities at their planned starts, with their changeovers, in execution order."""
    progress, slots = Progress(timing), []
    free = [float(machine.ready) for machine in timing.scenario.machines]
    for step, activity in enumerate(execution_order(timing.scenario, plan)):
        changeover = progress.changeover(task := timing.task(activity, step), free[task.machine])
        free[task.machine] = timing.end(task, activity.start)
        progress.finish(task, free[task.machine])
        slots.append(Slot(task, changeover, activity.start, free[task.machine]))
    return slots


def planned_ends(scenario: Scenario, activities: Iterable[Activity]) -> dict[Activity, float]:
    """When each activity ends if it starts as planned and nothing fails."""
    timing = Timing(scenario)
    return {activity: timing.end(timing.task(activity), activity.start) for activity in activities}
