"""The part of a shop that a varied assumption is about, and changing the components there."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from scenarios.equipment import Component
from scenarios.shop import Machine, MachineState, Scenario

# The keys by which a machine that lists no components is one itself, and those of its state.
OWN_KEYS = (
    "shape",
    "scale",
    "age",
    "pm_time",
    "pm_cost",
    "pm_restores",
    "repair_time",
    "repair_cost",
    "repair_restores",
)
OWN_STATE = ("hazard", "age_after_pm", "age_after_repair", "last_pm", "last_repair")


class Place(NamedTuple):
    """By default the whole shop. A `component` with no `machine` is that of every machine that has one."""

    machine: str | None = None
    component: str | None = None
    spare: str | None = None

    def holds(self, machine: str, component: str | None) -> bool:
        return self.machine in (None, machine) and self.component in (None, component)

    @property
    def name(self) -> str:
        """As in a sentence. Empty for the whole shop."""
        if self.component:
            return f"the {self.component} of {self.machine}" if self.machine else f"each {self.component}"
        return self.machine or self.spare or ""


def equipment_places(scenario: Scenario) -> dict[str, Place]:
    """By the names that they go by: `M3`, `M3.spindle` and `spindle`. A machine's id goes before any other."""
    places = dict[str, Place]()
    for machine in scenario.machines:
        for component in machine.components:
            places[component.id] = Place(component=component.id)
            places[f"{machine.id}.{component.id}"] = Place(machine.id, component.id)
    return places | machine_places(scenario)


def machine_places(scenario: Scenario) -> dict[str, Place]:
    return {machine.id: Place(machine.id) for machine in scenario.machines}


def spare_places(scenario: Scenario) -> dict[str, Place]:
    return {name: Place(spare=name) for name in scenario.spares}


def components_at(scenario: Scenario, place: Place) -> Iterator[Component]:
    """Each with what its PM and its repair restore."""
    for machine in scenario.machines:
        yield from (each for each in scenario.components_of(machine.id) if place.holds(machine.id, each.id))


def with_machines(scenario: Scenario, place: Place, change: Callable[[Machine], Machine]) -> Scenario:
    machines = (change(each) if place.machine in (None, each.id) else each for each in scenario.machines)
    return replace(scenario, machines=tuple(machines))


def with_components(scenario: Scenario, place: Place, change: Callable[[Component], Component]) -> Scenario:
    """A machine that lists no components comes to list one only if its own keys cannot say what changed."""

    def changed(machine: Machine) -> Machine:
        if machine.components:
            components = (change(each) if place.holds(machine.id, each.id) else each for each in machine.components)
            return replace(machine, components=tuple(components))
        if place.component:
            return machine
        component = change(machine.as_component())
        plain = replace(machine, **{key: getattr(component, key) for key in OWN_KEYS})
        return plain if plain.as_component() == component else _listing(machine, component)

    return with_machines(scenario, place, changed)


def _listing(machine: Machine, component: Component) -> Machine:
    state = replace(machine.state, **{key: getattr(MachineState, key) for key in OWN_STATE})
    return replace(machine, **{key: getattr(Machine, key) for key in OWN_KEYS}, state=state, components=(component,))
