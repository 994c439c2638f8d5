"""When a task is due. Beside a programme's tasks, each component has a PM and an inspection that wait to be called."""

import math
from typing import Any

from scenarios.hours import TOLERANCE
from sim.jit.shared import shared, shared_inline
from sim.wear.records import NONE, Equipment

# Late in a very long run, the clock cannot tell apart times that differ by less than this share.
_ROUNDING = 1e-14


@shared_inline
def leeway(now: float) -> float:
    """A task this near to being due is due."""
    return TOLERANCE + _ROUNDING * now


@shared_inline
def time_left(equipment: Equipment, task: Any, now: float) -> float:
    """By the task's own clock."""
    if task.pending:
        return 0.0
    if task.by_calendar:
        return task.due_at - now
    known = equipment.known.components[task.component]
    return task.due_at - (known.age + known.shed)


@shared
def restart_clock(equipment: Equipment, task: Any, now: float) -> None:
    """The task has been done. One by the calendar keeps to its dates, and those that it has missed are dropped."""
    task.pending = 0
    if task.every == math.inf:
        task.due_at = math.inf
    elif task.by_calendar:
        task.due_at += task.every * max(1, math.floor((now + leeway(now) - task.due_at) / task.every) + 1)
    else:
        known = equipment.known.components[task.component]
        task.due_at = known.age + known.shed + task.every


@shared
def note_renewal(equipment: Equipment, c: int, now: float) -> None:
    """Component `c` has had its PM or has been replaced. Its ages count anew, and a PM that was due is done with."""
    component, known = equipment.truth.components[c], equipment.known.components[c]
    known.found = known.deferred = 0
    for t in range(component.first_task, component.stop_task):
        task = equipment.tasks[t]
        if task.own_clock:
            continue
        if not task.by_calendar or (task.is_pm and time_left(equipment, task, now) <= leeway(now)):
            restart_clock(equipment, task, now)


@shared
def call_task(equipment: Equipment, t: int, time: float) -> None:
    """Have a component's `called_pm` or `called_inspection` fall due at `time`, if it has one."""
    if t != NONE:
        equipment.tasks[t].due_at = min(equipment.tasks[t].due_at, time)


@shared
def call_whole_pm(equipment: Equipment, machine: Any, time: float) -> None:
    for c in range(machine.first, machine.stop):
        call_task(equipment, equipment.truth.components[c].called_pm, time)
