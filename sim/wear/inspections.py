"""What inspections and sensors learn of a component, and what its wear does to the work."""

from typing import Any

from sim.jit import plain
from sim.jit.shared import shared
from sim.random.draws import FINDINGS, FLAWS, chance, reading_error
from sim.wear.clocks import call_task, leeway, restart_clock, time_left
from sim.wear.component import worn_share
from sim.wear.degradation import hidden_level
from sim.wear.records import DEGRADING, Equipment, Wears
from sim.wear.series import set_conditions


@shared
def inspect(equipment: Equipment, task: Any, now: float, counts: bool) -> None:
    """A finding, or a reading of the task's `act_at` or more, calls for the component's PM."""
    component, known = equipment.truth.components[task.component], equipment.known.components[task.component]
    key, replication, subject, index = component.key, component.replication, component.subject, component.inspections
    if component.form == DEGRADING:
        known.reading = hidden_level(component) + component.noise * reading_error(key, replication, subject, index)
        known.age_at_reading = known.age
        finds = known.reading >= task.act_at
    else:
        machine = equipment.truth.machines[component.machine]
        set_conditions(equipment.truth, machine, machine.held)
        shows = component.failure_age - component.age <= component.warning
        luck = chance(key, replication, subject, plain(FINDINGS), index, plain(0))
        finds = luck < (component.detection if shows else component.false_alarm)
    component.inspections += 1
    task.done, task.reading, task.has_found = task.done + 1, known.reading, finds
    restart_clock(equipment, task, now)
    if finds:
        known.found = 1
        call_task(equipment, component.called_pm, now)
    if counts:
        tally = equipment.tallies[task.component]
        tally.inspections += 1
        tally.inspection_cost += task.cost
        tally.task_time += task.time


@shared
def read_sensors(equipment: Equipment, machine: Any, now: float, counts: bool) -> tuple[float, float]:
    """Returns the time and the cost that this takes."""
    time = cost = 0.0
    for t in range(machine.first_task, machine.stop_task):
        task = equipment.tasks[t]
        if task.is_sensor and time_left(equipment, task, now) <= leeway(now):
            inspect(equipment, task, now, counts)
            time, cost = time + task.time, cost + task.cost
    return time, cost


@shared
def leaves_flaw(truth: Wears, machine: Any, operation: int, copy: int) -> bool:
    """Whether an operation that has just ended is flawed. `copy` tells apart the orders of one product."""
    flawed = False
    for c in range(machine.first, machine.stop):
        component = truth.components[c]
        if component.flaws > 0:
            luck = chance(component.key, component.replication, component.subject, plain(FLAWS), operation, copy)
            flawed = flawed or (luck < component.flaws and luck < component.flaws * worn_share(component, truth.curves))
    return flawed
