"""Rules that tie machines, components, spares and the programme together."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from scenarios.equipment import LAW_KEYS, MOST_COMPONENTS, MOST_POINTS, MOST_STEPS, MOST_TASKS, Component, Task
from scenarios.errors import Problem, suggest
from scenarios.shop import Machine, MachineState, Scenario

OWN_WEAR = ("shape", "scale", "pm_time", "pm_cost", "repair_time", "repair_cost")
_OPTIONAL_WEAR = ("age", "pm_restores", "repair_restores")
_WEAR_STATE = ("hazard", "age_after_pm", "age_after_repair", "last_pm", "last_repair")
_ALL_LAW_KEYS = {key: None for keys in LAW_KEYS.values() for key in (*keys.needed, *keys.optional)}


def equipment_problems(scenario: Scenario) -> list[Problem]:
    problems = [problem for machine in scenario.machines for problem in _machine(scenario, machine)]
    for name, spare in scenario.spares.items():
        if len(spare.on_order) > spare.stock:
            cause = f"{len(spare.on_order)} are on order, but the stock is {spare.stock}"
            problems.append(Problem(f"spare {name}, on_order", cause, "List no more arrivals than the stock"))
    return problems or list(_programme(scenario))


def missing_wear(machine: str, given: dict[str, object]) -> Iterator[Problem]:
    """The keys that a machine without components lacks."""
    if not given.get("components"):
        lacking = (key for key in OWN_WEAR if given.get(key) is None)
        yield from (Problem(f"machine {machine}", f"{key} is missing", "Add it") for key in lacking)


def _machine(scenario: Scenario, machine: Machine) -> Iterator[Problem]:
    place = f"machine {machine.id}"
    yield from missing_wear(machine.id, vars(machine))
    if not machine.components:
        return
    doubled = [key for key in (*OWN_WEAR, *_OPTIONAL_WEAR) if getattr(machine, key) != getattr(Machine, key)]
    doubled += [key for key in _WEAR_STATE if getattr(machine.state, key) != getattr(MachineState, key)]
    if doubled:
        yield Problem(place, f"it has both components and {', '.join(doubled)}", "Give those for each component")
    if len(machine.components) > MOST_COMPONENTS:
        cause = f"it has {len(machine.components):,} components, and the limit is {MOST_COMPONENTS}"
        yield Problem(place, cause, "Merge those that seldom fail")
    for id, count in Counter(component.id for component in machine.components).items():
        if count > 1:
            yield Problem(f"{place}, component {id}", f"the id is used {count} times", "Give each its own id")
    for component in machine.components:
        for key, cause, mend in (*_law_faults(component), *_upkeep_faults(scenario, component)):
            yield Problem(f"{place}, component {component.id}, {key}", cause, mend)


def _law_faults(component: Component) -> Iterator[tuple[str, str, str]]:
    """Each fault's key, cause and mend."""
    law, keys = component.law, LAW_KEYS[component.law]
    given = [key for key in _ALL_LAW_KEYS if getattr(component, key) != getattr(Component, key)]
    for key in _ALL_LAW_KEYS:
        if key in keys.needed and key not in given:
            yield key, f"it is missing, and the law {law} needs it", "Add it"
        elif key in given and key not in (*keys.needed, *keys.optional):
            yield key, f"the law {law} has no such key", "Take it out, or change the law"
    low, high = keys.shapes
    if component.shape is not None and not low <= component.shape <= high:
        yield "shape", f"{component.shape:g} is out of range for the law {law}", f"Give {low:g} to {high:g}"
    if component.ages and component.survival:
        yield from _table_faults(component.ages, component.survival)
    if component.step and component.fails_at and component.shape and component.scale:
        steps = (1 + component.fails_at / component.scale) / (component.shape * component.step)
        if steps > MOST_STEPS:
            yield "step", f"a life would have about {steps:.2g} steps", "Give a longer step, or leave it out"
    if component.level is not None and component.fails_at is not None and component.level >= component.fails_at:
        yield "level", f"{component.level:g} is not below fails_at", "Give a lower level, or 0 after a repair"


def _table_faults(ages: tuple[float, ...], survival: tuple[float, ...]) -> Iterator[tuple[str, str, str]]:
    if len(ages) != len(survival):
        yield "survival", f"it has {len(survival)} values for {len(ages)} ages", "Give one for each age"
    elif len(ages) > MOST_POINTS:
        yield "ages", f"it has {len(ages):,} points, and the limit is {MOST_POINTS:,}", "Leave some out"
    elif falls := [later for earlier, later in pairwise(ages) if later <= earlier]:
        yield "ages", f"they do not increase at {falls[0]:g}", "List each age once, in increasing order"
    elif rises := [age for age, pair in zip(ages[1:], pairwise(survival), strict=True) if pair[1] > pair[0]]:
        yield "survival", f"it rises at the age {rises[0]:g}", "Give the share that has not failed by each age"
    elif ages[0] == 0 and survival[0] < 1:
        yield "survival", f"it is {survival[0]:g} at the age 0", "Make it 1 there"
    elif survival[-1] == 1:
        yield "survival", "it never falls below 1", "Add an age by which some have failed"


def _upkeep_faults(scenario: Scenario, component: Component) -> Iterator[tuple[str, str, str]]:
    if component.spare is not None and component.spare not in scenario.spares:
        mend = suggest(component.spare, scenario.spares) if scenario.spares else "Add it under `spares`"
        yield "spare", f"there is no spare {component.spare!r}", mend
    if component.degrades:
        for key in ("pm_restores", "repair_restores"):
            if getattr(component, key) not in (None, 1):
                yield key, "a repair or PM always renews a degrading component", "Take it out"
        if component.warning is not None:
            yield "warning", "a degrading component shows its wear by readings", "Take it out, and set act_at"
    elif component.state.reading is not None:
        yield "state, reading", "only a degrading component has readings", "Take it out"


def _programme(scenario: Scenario) -> Iterator[Problem]:
    counts = Counter[str]()
    for number, row in enumerate(scenario.programme, 1):
        place = f"programme row {number}"
        if row.machine not in scenario.machine_index:
            cause = f"there is no machine {row.machine!r}"
            yield Problem(f"{place}, machine", cause, suggest(row.machine, scenario.machine_index))
            continue
        components = scenario.components_of(row.machine)
        covered = [component for component in components if row.applies_to(component)]
        counts[row.machine] += len(covered)
        place += f", machine {row.machine}"
        if row.component is not None and not covered:
            mend = suggest(row.component, (component.id for component in components))
            yield Problem(f"{place}, component", f"there is no component {row.component!r}", mend)
            continue
        place += "" if row.component is None else f", component {row.component}"
        faults = [*_clock_faults(row), *(_pm_faults if row.task == "pm" else _inspection_faults)(row, covered)]
        yield from (Problem(f"{place}, {key}", cause, mend) for key, cause, mend in faults)
    for machine, count in counts.items():
        if count > MOST_TASKS:
            cause = f"it has {count:,} tasks, and the limit is {MOST_TASKS:,}"
            yield Problem(f"programme, machine {machine}", cause, "Merge the tasks that are done together")


def _clock_faults(row: Task) -> Iterator[tuple[str, str, str]]:
    if row.first is not None and row.clock != "calendar":
        yield "first", "only a task by the calendar has a first date", 'Add "clock": "calendar", or take it out'
    if row.since is not None and row.clock != "age":
        yield "since", "a task by the calendar does not count age", "Give `first` in its place"


def _pm_faults(row: Task, covered: list[Component]) -> Iterator[tuple[str, str, str]]:
    if row.every == 0:
        yield "every", "a PM needs an interval above 0", "Give one; only an inspection with 0 is a sensor"
    if row.act_at is not None:
        yield "act_at", "a PM takes no reading", 'Take it out, or make the task "inspect"'
    priced = row.time is not None or row.cost is not None
    if not covered or not (priced or covered[0].takes_pm):
        yield "task", "nothing here can have a PM", "Give the component a pm_time or pm_cost"
    if row.restores not in (None, 0, 1) and any(component.degrades for component in covered):
        yield "restores", "a degrading component is either renewed or left as it is", "Give 1 or 0"


def _inspection_faults(row: Task, covered: list[Component]) -> Iterator[tuple[str, str, str]]:
    if row.restores:
        yield "restores", "an inspection restores nothing", 'Take it out, or make the task "pm"'
    if not covered or not covered[0].shows_wear:
        mend = "Give the component a warning, or the law degradation and the row an act_at"
        yield "task", "an inspection here could find nothing", mend
    elif row.act_at is not None and not any(component.degrades for component in covered):
        yield "act_at", "nothing here gives a reading", "Take it out, or give the component the law degradation"
    elif row.act_at is None and covered[0].degrades:
        yield "act_at", "it is missing, so no reading would lead to a PM", "Give the reading at which to act"
    elif lacking := [component.id for component in covered if not component.takes_pm]:
        yield "task", f"a finding calls for a PM, and {lacking[0]} has none", "Give it a pm_time or pm_cost"
