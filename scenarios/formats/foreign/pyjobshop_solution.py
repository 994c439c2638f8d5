"""PyJobShop's solutions: a Solution, a Result, or the .sol file of its command line.

A solution names tasks and modes by number. They count through the scenario's jobs, operations and eligible
machines in order, unless the operations carry their own numbers.
"""

import itertools
from dataclasses import replace
from typing import Any, NamedTuple

from scenarios.errors import InputError, Problem
from scenarios.feasibility import violations
from scenarios.formats.foreign.inspector import is_from
from scenarios.formats.retiming import RETIME_MEND, end_fault, retimed
from scenarios.formats.tables import Column, Table
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from scenarios.timing import Timing, planned_slots

SOL_COLUMNS = (Column("task"), Column("mode"), Column("start"), Column("end"))
_SAME_SHOP = "Give the shop that the solution was made for, in the file that PyJobShop read"


class _Task(NamedTuple):
    job: str
    operation: int
    times: dict[str, float]
    machines: dict[int, str]


def is_solution(value: object) -> bool:
    return is_from(value, "pyjobshop", "Solution", "Result")


def solution_plan(solution: Any, scenario: Scenario, source: str, retime: bool = False) -> Plan:
    if is_from(solution, "pyjobshop", "Result"):
        solution = solution.best
    tasks, scheduled, timing = _tasks(scenario), solution.tasks, Timing(scenario)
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
        Problem(f"task {index}", *fault)
        for index, (entry, machine) in enumerate(zip(scheduled, machines, strict=True))
        if (fault := _misfit(timing, tasks[index], machine, entry.start, entry.end, retime))
    ]
    if problems:
        raise InputError(source, problems)
    plan = Plan(
        Activity(str(machine), float(entry.start), tasks[index].job, tasks[index].operation)
        for index, (entry, machine) in enumerate(zip(scheduled, machines, strict=True))
    )
    return _with_setups_in_open_time(plan, timing, source)


def sol_plan(table: Table, scenario: Scenario, retime: bool = False) -> Plan:
    """The plan in a table with `SOL_COLUMNS`."""
    if not len(table):
        raise InputError.one(table.source, "it has no tasks, as the solver found no schedule", "Solve for longer")
    tasks, activities, timing = _tasks(scenario), [], Timing(scenario)
    rows: list[tuple[Any, ...]] = list(zip(*(table.numbers(column.name) for column in SOL_COLUMNS), strict=True))
    for index, (number, mode, start, end) in enumerate(rows):
        if None in (number, mode, start, end):
            continue
        if (task := tasks.get(number)) is None:
            table.complain(index, "task", f"the shop has no task {number:g}", _SAME_SHOP)
        elif fault := _misfit(timing, task, task.machines.get(mode), start, end, retime):
            table.complain(index, "mode", *fault)
        else:
            activities.append(Activity(task.machines[mode], start, task.job, task.operation))
    table.check()
    return _with_setups_in_open_time(Plan(activities), timing, table.source)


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


def _misfit(
    timing: Timing, task: _Task, machine: str | None, start: float, end: float, retime: bool
) -> tuple[str, str] | None:
    """The cause and the mend."""
    activity = Activity(str(machine), start, task.job, task.operation)
    what = activity.described(timing.scenario)
    if machine not in task.times:
        return f"it is not a way to do {what}", _SAME_SHOP
    if fault := end_fault(timing, activity, end, 1e-6, retime):
        cause = f"it lasts {end - start:g}, but {what} takes {fault[0]:g} on {machine}"
        return cause, RETIME_MEND if fault[1] else _SAME_SHOP
    return None


def _with_setups_in_open_time(plan: Plan, timing: Timing, source: str) -> Plan:
    """PyJobShop lets a setup run through a break. A solution that needs this keeps its order, and is retimed."""
    scenario = timing.scenario
    if not (scenario.changeovers and violations(scenario, plan)) or violations(replace(scenario, changeovers=()), plan):
        return plan
    machines = tuple(replace(machine, calendar=None) for machine in scenario.machines)
    always_open = Timing(replace(scenario, machines=machines, calendar=None))
    ends: dict[int, float] = {}
    for slot in planned_slots(always_open, plan):
        activity, machine = slot.task.activity, slot.task.machine
        if slot.changeover and ends.get(machine, 0.0) + slot.changeover.time > activity.start + 1e-6:
            return plan
        ends[machine] = timing.end(slot.task, activity.start)
    note = "PyJobShop lets a setup run through a break, but here a changeover needs open time."
    return retimed(scenario, Plan(plan, [note]), source)
