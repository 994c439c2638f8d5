"""What a replication of a plan reads and writes, beside its floor."""

from typing import NamedTuple

import numpy as np

from scenarios.timing import Task
from sim.accounting.metrics import Outcomes
from sim.arrays.layout import Layout
from sim.arrays.shop import Array, record
from sim.engines.events.state import NONE, Floor
from sim.jit import by_reference
from sim.protocol.dispatching import crew_holders
from sim.wear.records import Equipment

# An activity of the plan. An operation owns links first..stop-1, which are the steps that wait for it. Those of a PM
# are the tasks that it calls.
PLANNED = record(
    machine="i8",
    operation="i8",  # NONE for a PM
    job="i8",
    option="i8",
    start="f8",
    next="i8",  # on its machine, or NONE
    in_hand="i8",
    awaited="i8",  # how many steps it waits for
    first="i8",
    stop="i8",
)
# What a machine's process is held up by, apart from an activity.
BUSY, ASLEEP, WOKEN, SETTLING = range(4)
# A machine's request for a crew.
NO_REQUEST, QUEUED, GRANTED = range(3)
# The fields have the meanings of their namesakes in `PlannedMachine`.
FOLLOWER = record(
    step="i8",  # the first in its queue, or NONE
    doing="i8",  # the step in hand, or NONE
    pause="i8",
    until="f8",  # the time that its timer stands for
    fails="i8",  # 1 if it is asleep until it fails
    awaited="f8",
    settled="i8",
    comes_on="i8",  # 1 while it waits for its `ready`, to come on then
    pm_request="i8",
    is_queued="i8",  # for a crew, for a PM or for a repair
    priority="i8",
    turn="i8",
)
# Events of the present instant. Each has a ticket, as a timer has.
PM_GRANTED, REPAIR_GRANTED, CREW_RELEASED = range(3)
NOTICE = record(kind="i8", machine="i8", ticket="i8")
AGENDA = record(
    now="f8",  # SimPy's own time, which may be just after the shop's
    tickets="i8",  # those given out
    begun="i8",  # the machines whose processes have started
    first_notice="i8",  # both queues are rings
    stop_notice="i8",
    first_woken="i8",
    stop_woken="i8",
    queued="i8",  # the requests that wait for a crew
    operations_left="i8",
)
# No machine has more notices than this pending at once.
NOTICES_OF_A_MACHINE = 8


@by_reference
class Course(NamedTuple):
    """Never mutated."""

    steps: Array  # PLANNED, in execution order
    links: Array  # int
    firsts: Array  # int: each machine's first step, or NONE
    holders: Array  # int: the machines that have a crew until they are ready
    crews: int  # 0 for no limit
    contended: bool  # whether the order of simultaneous events can matter


@by_reference
class Run(NamedTuple):
    """One thread's own, but for `course`."""

    floor: Floor
    course: Course
    followers: Array  # FOLLOWER, by machine
    awaited: Array  # int, by step
    ends: Array  # float, by job: of its last finished operation; before any, its release
    flawed: Array  # int, by job
    agenda: Array  # one AGENDA
    times: Array  # see `agenda`
    tickets: Array
    notices: Array  # NOTICE
    woken: Array  # int
    completions: Array  # as in `Outcomes`
    starts: Array
    step_ends: Array


def course_of(layout: Layout, tasks: list[Task], equipment: Equipment) -> Course:
    scenario, steps, links = layout.scenario, np.zeros(len(tasks), PLANNED), list[int]()
    step_of, rows = {task.operation: task.step for task in tasks}, []
    for task in tasks:
        first = len(links)
        if task.is_pm:
            links += _called_by(layout, equipment, task)
            rows.append((task.machine, NONE, NONE, NONE, task.activity.start, NONE, 0, 0, first, len(links)))
            continue
        is_last = task.operation == layout.last_operation(task.job)
        later = layout.followers.get(task.operation, []) if is_last else [task.operation + 1]
        links += [step_of[operation] for operation in later]
        what = task.machine, task.operation, task.job, layout.option(task), task.activity.start
        awaited = len(layout.links.get(task.operation, ())) + (task.operation != layout.first_operations[task.job])
        rows.append((*what, NONE, layout.operations[task.operation].in_hand, awaited, first, len(links)))
    steps[:], firsts = rows, np.full(len(scenario.machines), NONE)
    for task in reversed(tasks):
        steps["next"][task.step], firsts[task.machine] = firsts[task.machine], task.step
    holders = np.array([scenario.machine_index[id] for id in crew_holders(scenario)], np.int64)
    contended = bool(scenario.crews or scenario.spares)
    return Course(steps, np.array(links, np.int64), firsts, holders, scenario.crews or 0, contended)


def _called_by(layout: Layout, equipment: Equipment, pm: Task) -> list[int]:
    first, names = equipment.truth.machines[pm.machine].first, layout.component_names[pm.machine]
    covered = layout.scenario.covered_by_pm(pm.activity.machine, pm.activity.components)
    return [equipment.truth.components[first + names.index(component.id)].called_pm for component in covered]


def new_run(floor: Floor, course: Course, out: Outcomes) -> Run:
    machines, jobs = len(floor.stations), len(floor.truth.jobs)
    # After the machines' timers come those of the crews that are held at the start, and that of the spares.
    nodes = 2 << (machines + len(course.holders)).bit_length()
    return Run(
        floor,
        course,
        np.zeros(machines, FOLLOWER),
        np.zeros(len(course.steps), np.int64),
        np.zeros(jobs),
        np.zeros(jobs, np.int64),
        np.zeros(1, AGENDA),
        np.zeros(nodes),
        np.zeros(nodes, np.int64),
        np.zeros(NOTICES_OF_A_MACHINE * nodes, NOTICE),
        np.zeros(nodes, np.int64),
        out.completions,
        out.starts,
        out.ends,
    )
