"""Stops: the tasks that a machine does together. Nothing ages in one, so all that it does is known at its start.

`machine` is a SERIES of the truth. `counts` says whether the moment is in the measured span.
"""

import math
from typing import Any

from sim.jit.shared import shared
from sim.wear.clocks import leeway, note_renewal, restart_clock, time_left
from sim.wear.component import draw_life, maintain, reckon
from sim.wear.inspections import inspect
from sim.wear.records import DEGRADING, NO_NEED, NONE, Equipment
from sim.wear.series import oldest, set_conditions
from sim.wear.spares import claim_spare


@shared
def next_stop(equipment: Equipment, k: int, now: float, multiplier: float) -> tuple[float, float, float]:
    """When machine `k` is next due for a stop, if it stands idle under the believed `multiplier`.

    Returns the first date, which is `now` if a stop is due; the open time until a task is due by age; and the believed
    length of the stop that is due. A PM that is due claims its spare, and is not counted until it has one.
    """
    machine, known = equipment.truth.machines[k], equipment.known.machines[k]
    if multiplier > 0 and multiplier != known.borne:
        set_conditions(equipment.known, known, multiplier)
    date, idling, length, near = math.inf, math.inf, known.stop_time, leeway(now)
    for t in range(machine.first_task, machine.stop_task):
        task = equipment.tasks[t]
        if task.due_at == math.inf or task.every == 0:
            continue
        left = wait = time_left(equipment, task, now)
        if not task.by_calendar:
            wait = left / equipment.known.components[task.component].speed if multiplier > 0 else math.inf
        if min(left, wait) <= near and not task.is_sensor:
            if _can_be_done(equipment, task, now):
                date, length = now, length + task.believed_time
        elif task.by_calendar:
            date = min(date, task.due_at)
        else:
            idling = min(idling, max(wait, 2 * near))
    return date, idling, length


@shared
def make_stop(
    equipment: Equipment, k: int, now: float, counts: bool, after_repair: bool
) -> tuple[float, float, float, int, int]:
    """Do what is due on machine `k`, and what joins it. After a repair, only what joins is done, and pays no stop.

    Returns the true nominal time, the believed one and the cost, and how many PMs and inspections were done.
    """
    machine, known = equipment.truth.machines[k], equipment.known.machines[k]
    lead = oldest(equipment.known, known)
    gained, near = lead.age - lead.pm_anchor, leeway(now)
    time, believed, cost = (0.0, 0.0, 0.0) if after_repair else (machine.stop_time, known.stop_time, machine.stop_cost)
    pms = inspections = 0
    for t in range(machine.first_task, machine.stop_task):
        task = equipment.tasks[t]
        left, component = time_left(equipment, task, now), equipment.known.components[task.component]
        was_found = inspections > 0 and component.found and t == component.called_pm
        is_wanted = left <= task.joins_within + near or (left <= near and (was_found or not after_repair))
        if is_wanted and not task.is_sensor and _can_be_done(equipment, task, now):
            if task.is_pm:
                _do_pm(equipment, task, now, counts)
            else:
                inspect(equipment, task, now, counts)
            time, believed, cost = time + task.time, believed + task.believed_time, cost + task.cost
            pms, inspections = pms + task.is_pm, inspections + 1 - task.is_pm
    machine.stops_begun += pms + inspections > 0
    if pms:
        _clear_hazard_of_the_rest(equipment, known)
    if counts:
        machine.stops += not after_repair
        machine.pms += pms > 0
        machine.age_at_pms += gained if pms else 0.0
    return time, believed, cost, pms, inspections


@shared
def _can_be_done(equipment: Equipment, task: Any, now: float) -> bool:
    """The task is wanted now, and stays due until it is done. A PM that restores anything needs its spare."""
    task.pending = 1
    if not task.is_pm or not (task.renews or task.restores > 0):
        return True
    has_spare = claim_spare(equipment, equipment.truth.components[task.component], now)
    if not has_spare:
        equipment.known.components[task.component].deferred = 1
    return has_spare


@shared
def _do_pm(equipment: Equipment, task: Any, now: float, counts: bool) -> None:
    truth, known, c = equipment.truth, equipment.known, task.component
    component = truth.components[c]
    maintain(component, truth.curves, task.restores, task.renews)
    maintain(known.components[c], known.curves, task.believed_restores, task.renews)
    task.done += 1
    restart_clock(equipment, task, now)
    if task.renews or task.restores > 0:
        component.need, known.components[c].deferred = NO_NEED, 0
    if task.renews:
        if truth.machines[component.machine].has_upkeep:
            note_renewal(equipment, c, now)
        # Else one that was replaced because it was about to fail would leave its successor about to fail.
        if component.form == DEGRADING or component.warning >= 0:
            draw_life(component, truth.curves)
    if counts:
        tally = equipment.tallies[c]
        tally.pms += 1
        tally.pm_cost += task.cost
        tally.task_time += task.time


@shared
def _clear_hazard_of_the_rest(equipment: Equipment, known: Any) -> None:
    """A component that has no PM of its own counts its hazard from the machine's last."""
    for c in range(known.first, known.stop):
        component = equipment.known.components[c]
        if component.called_pm == NONE:
            reckon(component, equipment.known.curves)
            component.hazard = 0.0
