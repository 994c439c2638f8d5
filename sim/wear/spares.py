"""Spares, of which each need orders one. Needs are met in their order, repairs first."""

import math
from typing import Any

from scenarios.hours import TOLERANCE
from sim.jit.shared import shared
from sim.wear.records import MET, NO_NEED, NONE, WAITING, Equipment


@shared
def claim_spare(equipment: Equipment, component: Any, now: float) -> bool:
    """Whether a true component has the spare that it needs, if it needs one. Asking again orders no second."""
    if component.spare != NONE and component.need == NO_NEED:
        shelf = equipment.shelves[component.spare]
        equipment.deliveries[shelf.first + shelf.count] = min(now + shelf.lead_time, component.spare_due)
        component.spare_due = math.inf
        shelf.count, shelf.needs, shelf.waiting = shelf.count + 1, shelf.needs + 1, shelf.waiting + 1
        component.need, component.turn = WAITING, shelf.needs
        _find_earliest(equipment, shelf)
        if shelf.waiting == 1 and equipment.deliveries[shelf.earliest] <= now + TOLERANCE:
            _hand_over(equipment, shelf, component)
        _look_ahead(equipment)
    return component.need != WAITING


@shared
def deliver_spare(equipment: Equipment) -> int:
    """The delivery on the desk has come. Returns the machine that gets it."""
    spare, components = equipment.desk[0].shelf, equipment.truth.components
    first = NONE
    for c in range(len(components)):
        waits = components[c].spare == spare and components[c].need == WAITING
        if waits and (first == NONE or _goes_before(components[c], components[first])):
            first = c
    _hand_over(equipment, equipment.shelves[spare], components[first])
    _look_ahead(equipment)
    return components[first].machine


@shared
def soonest_spare(equipment: Equipment, component: Any, now: float) -> float:
    """The earliest time at which a true component can have its spare."""
    if component.need != WAITING:
        return now
    return max(now, equipment.deliveries[equipment.shelves[component.spare].earliest])


@shared
def _goes_before(component: Any, other: Any) -> bool:
    return component.turn < other.turn if component.broken == other.broken else component.broken > other.broken


@shared
def _hand_over(equipment: Equipment, shelf: Any, component: Any) -> None:
    component.need = MET
    shelf.count, shelf.waiting = shelf.count - 1, shelf.waiting - 1
    equipment.deliveries[shelf.earliest] = equipment.deliveries[shelf.first + shelf.count]
    _find_earliest(equipment, shelf)


@shared
def _find_earliest(equipment: Equipment, shelf: Any) -> None:
    shelf.earliest = shelf.first
    for row in range(shelf.first + 1, shelf.first + shelf.count):
        if equipment.deliveries[row] < equipment.deliveries[shelf.earliest]:
            shelf.earliest = row


@shared
def _look_ahead(equipment: Equipment) -> None:
    desk = equipment.desk[0]
    desk.time = math.inf
    for spare in range(len(equipment.shelves)):
        shelf = equipment.shelves[spare]
        if shelf.waiting and equipment.deliveries[shelf.earliest] < desk.time:
            desk.time, desk.shelf = equipment.deliveries[shelf.earliest], spare
