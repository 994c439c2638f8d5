"""Start times for a plan that gives only the order on each machine."""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from scenarios.errors import InputError, Problem
from scenarios.plan import Activity
from scenarios.shop import Scenario

ORDER_NOTE = "The plan gives no start times, so each activity starts as early as its machine's order allows."


def earliest_starts(scenario: Scenario, activities: Iterable[Activity], source: str) -> list[Activity]:
    """The activities, each as early as it can be but not before its own start, in each machine's given order.

    They must hold each operation once, on an eligible machine. Raises `InputError` if the orders deadlock.
    """
    timed = list(activities)
    queues: dict[str, deque[int]] = {}
    for index, activity in enumerate(timed):
        queues.setdefault(activity.machine, deque()).append(index)
    machine_of = {(activity.job, activity.operation): activity.machine for activity in timed}
    free = dict.fromkeys(queues, 0.0)
    ready = {job.id: job.release for job in scenario.jobs}
    upcoming = dict.fromkeys(ready, 1)
    awake = list(queues)
    while awake:
        queue = queues[machine := awake.pop()]
        while queue and ((head := timed[queue[0]]).job is None or head.operation == upcoming[head.job]):
            start = max(head.start, free[machine], 0.0 if head.job is None else ready[head.job])
            timed[queue.popleft()] = replace(head, start=start)
            free[machine] = start + head.duration(scenario)
            if head.job is not None:
                ready[head.job] = free[machine]
                upcoming[head.job] += 1
                awake.append(machine_of.get((head.job, upcoming[head.job]), machine))
    heads = {machine: timed[queue[0]] for machine, queue in queues.items() if queue}
    if not heads:
        return timed
    waits: dict[str, str] = {}
    machine = next(iter(heads))
    while machine not in waits:
        job = str(heads[machine].job)
        other = machine_of[job, upcoming[job]]
        waits[machine] = f"{machine} is to do {heads[machine]} next, before operation {upcoming[job]} on {other}"
        machine = other
    circle = list(waits.values())[list(waits).index(machine) :]
    cause = "the machines wait for each other: " + "; ".join(circle[:10])
    raise InputError(source, [Problem("", cause, "Change the order on one of them")])
