"""PyJobShop's solutions: a Solution, a Result, or the .sol file of its command line.

A solution names tasks and modes by number. They count through the scenario's jobs, operations and eligible
machines in order, unless the operations carry their own numbers.
"""

import itertools
from typing import Any, NamedTuple

from scenarios.errors import InputError, Problem
from scenarios.formats.foreign.inspector import is_from
from scenarios.formats.tables import Column, Table
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario

SOL_COLUMNS = (Column("task"), Column("mode"), Column("start"), Column("end"))
_SAME_SHOP = "Give the shop that the solution was made for, in the file that PyJobShop read"


class _Task(NamedTuple):
    job: str
    operation: int
    times: dict[str, float]
    machines: dict[int, str]


def is_solution(value: object) -> bool:
    return is_from(value, "pyjobshop", "Solution", "Result")


def solution_plan(solution: Any, scenario: Scenario, source: str) -> Plan:
    if is_from(solution, "pyjobshop", "Result"):
        solution = solution.best
    tasks, scheduled = _tasks(scenario), solution.tasks
    if not scheduled:
        raise InputError.one(source, "it is empty, as the solver found no schedule", "Solve for longer")
    if set(tasks) != set(range(len(scheduled))):
        raise InputError.one(source, f"it has {len(scheduled)} tasks, and the shop {len(tasks)}", _SAME_SHOP)
    if any(not entry.present or len(entry.resources) != 1 for entry in scheduled):
        raise InputError.one(source, "a task is absent, or does not run on exactly one machine", _SAME_SHOP)
    ids = dict(enumerate(scenario.machine_index))
    by_resource = [ids.get(entry.resources[0]) for entry in scheduled]
    # PyJobShop reads an FJSPLIB file that counts from 0 with each machine one place off. Its modes still hold.
    shifted = [ids.get((entry.resources[0] + 1) % len(ids)) for entry in scheduled]
    by_mode = [tasks[index].machines.get(entry.mode) for index, entry in enumerate(scheduled)]
    machines = by_mode if by_mode == shifted else by_resource
    problems = [
        Problem(f"task {index}", cause, _SAME_SHOP)
        for index, (entry, machine) in enumerate(zip(scheduled, machines, strict=True))
        if (cause := _misfit(tasks[index], machine, entry.end - entry.start))
    ]
    if problems:
        raise InputError(source, problems)
    return Plan(
        Activity(str(machine), float(entry.start), tasks[index].job, tasks[index].operation)
        for index, (entry, machine) in enumerate(zip(scheduled, machines, strict=True))
    )


def sol_plan(table: Table, scenario: Scenario) -> Plan:
    """The plan in a table with `SOL_COLUMNS`."""
    if not len(table):
        raise InputError.one(table.source, "it has no tasks, as the solver found no schedule", "Solve for longer")
    tasks, activities = _tasks(scenario), []
    rows: list[tuple[Any, ...]] = list(zip(*(table.numbers(column.name) for column in SOL_COLUMNS), strict=True))
    for index, (number, mode, start, end) in enumerate(rows):
        if None in (number, mode, start, end):
            continue
        if (task := tasks.get(number)) is None:
            table.complain(index, "task", f"the shop has no task {number:g}", _SAME_SHOP)
        elif cause := _misfit(task, task.machines.get(mode), end - start):
            table.complain(index, "mode", cause, _SAME_SHOP)
        else:
            activities.append(Activity(task.machines[mode], start, task.job, task.operation))
    table.check()
    return Plan(activities)


def _tasks(scenario: Scenario) -> dict[int, _Task]:
    tasks: dict[int, _Task] = {}
    modes = itertools.count()
    for job in scenario.jobs:
        for number, operation in enumerate(job.operations, 1):
            if operation.task is None:
                task, machines = len(tasks), {next(modes): machine for machine in operation.times}
            else:
                eligible = sorted(operation.times, key=scenario.machine_index.__getitem__)
                task, machines = operation.task, dict(zip(operation.modes, eligible, strict=True))
            tasks[task] = _Task(job.id, number, dict(operation.times), machines)
    return tasks


def _misfit(task: _Task, machine: str | None, duration: float) -> str:
    what = f"operation {task.operation} of {task.job}"
    if machine is None or machine not in task.times:
        return f"it is not a way to do {what}"
    if abs(task.times[machine] - duration) > 1e-6:
        return f"it lasts {duration:g}, but {what} takes {task.times[machine]:g} on {machine}"
    return ""
