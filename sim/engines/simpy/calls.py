"""A policy's calls for the PM or the inspection of components."""

import math
from collections.abc import Iterable
from numbers import Real

from scenarios.errors import suggest
from scenarios.shop import Scenario
from sim.engines.simpy.station import Station
from sim.protocol.policy import AddInspection, AddPM
from sim.wear.clocks import call_task
from sim.wear.records import NONE


def named_components(scenario: Scenario, action: AddPM | AddInspection) -> tuple[str, ...]:
    """The components that an action is for. Raises `ValueError` with what is wrong."""
    is_pm = isinstance(action, AddPM)
    can = {each.id: each.takes_pm if is_pm else each.shows_wear for each in scenario.components_of(action.machine)}
    given = action.components
    names = tuple(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else (str(given),)
    for name in names:
        if name not in can:
            raise ValueError(f"that has no component {name!r:.80}. {suggest(name, can)}")
        if not can[name]:
            raise ValueError(f"{name} {'has no pm_time or pm_cost' if is_pm else 'shows no wear'}")
    if not any(can.values()):
        raise ValueError(f"none of its components {'has a pm_time or pm_cost' if is_pm else 'shows its wear'}")
    if isinstance(action, AddInspection) and not isinstance(action.act_at, Real | None):
        raise ValueError(f"act_at is {action.act_at!r:.80}; give a number or None")
    return names or tuple(name for name, able in can.items() if able)


def call_for(machine: Station, action: AddPM | AddInspection, names: tuple[str, ...], start: float) -> None:
    """Have the tasks fall due at `start`."""
    equipment, machine.truth.has_upkeep = machine.equipment, True
    for name in names:
        component = equipment.truth.components[machine.truth.first + machine.names.index(name)]
        if isinstance(action, AddPM):
            call_task(equipment, component.called_pm, start)
        elif (task := component.called_inspection) != NONE:
            call_task(equipment, task, start)
            equipment.tasks[task].act_at = math.inf if action.act_at is None else float(action.act_at)
