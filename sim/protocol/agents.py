"""What an agent sees when a machine is free, and what its actions do. Both engines ask through these functions.

An engine describes each operation that the machine could start, and then calls `observe`. All that is shown is known to
a policy too: nothing here reads the true wear.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from scenarios.hours import TOLERANCE
from scenarios.shop import Scenario
from sim.jit import by_reference, plain
from sim.jit.records import Array, record
from sim.jit.shared import shared
from sim.wear.clocks import call_task
from sim.wear.component import reckon
from sim.wear.laws import law_of
from sim.wear.records import NONE, Equipment

# Times are in mean operations, and a component's ages in characteristic lives. docs/researchers.md describes each.
SHOP_FEATURES = ("now", "waiting", "queued", "queued_elsewhere", "crew_free", "until_fitters")
OPERATION_FEATURES = ("present", "time", "changeover", "due_in", "work_after", "waited", "tardiness_cost", "multiplier")
COMPONENT_FEATURES = ("present", "age", "hazard", "since_inspection", "reading", "found", "pm_called", "pm_cost")
PRESENT, TIME, CHANGEOVER, DUE_IN, WORK_AFTER, WAITED, TARDINESS_COST, MULTIPLIER = range(len(OPERATION_FEATURES))
# No feature lies further from 0. A job with no due date is due this late.
LIMIT = 1e6
# After an action for each place in the queue come these, and then a PM and an inspection of each component.
WAIT, MAINTAIN, INSPECT = range(3)
MACHINE_ACTIONS, COMPONENT_ACTIONS = 3, 2
DEFAULT_PLACES = 16
# If more operations wait than there are places, these pick those that are shown, in turn.
_PICKED_BY = np.array([TIME, DUE_IN, WAITED, CHANGEOVER])

# `pm_at` and `inspected_at` are the readings of the component's meter when the agent last called for those.
WATCH = record(life="f8", fails_at="f8", pm_cost="f8", pm_at="f8", inspected_at="f8")

Observation = dict[str, Array]


@by_reference
class Sight(NamedTuple):
    """One run's own. The first four are float32."""

    shop: Array  # SHOP_FEATURES
    machine: Array  # 1 for the machine that is free
    waiting: Array  # (places, OPERATION_FEATURES)
    components: Array  # (the most of any machine, COMPONENT_FEATURES)
    mask: Array  # int8, by action
    candidates: Array  # float (operations, OPERATION_FEATURES): all that could start, in the order that breaks ties
    shown: Array  # int, by place: its candidate
    watches: Any  # WATCH, by component, whose fields are attributes in plain Python too
    time_unit: float
    rate_unit: float

    def observation(self) -> Observation:
        """A copy of what is shown now."""
        return {
            "shop": self.shop.copy(),
            "machine": self.machine.copy(),
            "waiting": self.waiting.copy(),
            "components": self.components.copy(),
            "action_mask": self.mask.copy(),
        }

    def forget(self) -> None:
        """For a new run."""
        self.shop[:] = self.machine[:] = self.components[:] = 0.0
        self.watches["pm_at"] = self.watches["inspected_at"] = -math.inf


def is_agent(policy: object) -> bool:
    """Whether a policy that dispatches answers observations with actions."""
    return hasattr(policy, "act") and hasattr(policy, "places")


def new_sight(scenario: Scenario, places: int, most_waiting: int) -> Sight:
    """`scenario` is the shop as it is believed to be."""
    widest = max(len(scenario.components_of(machine.id)) for machine in scenario.machines)
    times = [np.mean(list(each.times.values())) for job in scenario.jobs for each in job.operations]
    sight = Sight(
        np.zeros(len(SHOP_FEATURES), np.float32),
        np.zeros(len(scenario.machines), np.float32),
        np.zeros((places, len(OPERATION_FEATURES)), np.float32),
        np.zeros((widest, len(COMPONENT_FEATURES)), np.float32),
        np.zeros(places + MACHINE_ACTIONS + COMPONENT_ACTIONS * widest * (widest > 1), np.int8),
        np.zeros((most_waiting, len(OPERATION_FEATURES))),
        np.zeros(places, np.int64),
        np.array(list(_watches(scenario)), WATCH).view(np.recarray),
        float(np.mean(times)) or 1.0,
        float(np.mean([job.tardiness_cost for job in scenario.jobs])) or 1.0,
    )
    sight.forget()
    return sight


def _watches(scenario: Scenario) -> Iterator[tuple[float, ...]]:
    for machine in scenario.machines:
        for each in scenario.components_of(machine.id):
            pm_cost = (each.pm_cost or 0.0) / each.repair_cost if each.repair_cost else LIMIT
            yield law_of(each).characteristic_life, each.fails_at or 1.0, pm_cost, 0.0, 0.0


@shared
def describe_operation(
    sight: Sight,
    candidate: int,
    time: float,
    changeover: float,
    due_in: float,
    work_after: float,
    waited: float,
    tardiness_cost: float,
    multiplier: float,
) -> None:
    row, unit = sight.candidates[candidate], sight.time_unit
    row[PRESENT], row[TIME], row[CHANGEOVER], row[DUE_IN] = 1.0, time / unit, changeover / unit, due_in / unit
    row[WORK_AFTER], row[WAITED] = work_after / unit, waited / unit
    row[TARDINESS_COST], row[MULTIPLIER] = tardiness_cost / sight.rate_unit, multiplier


@shared
def describe_shop(
    sight: Sight, now: float, count: int, queued: float, all_queued: float, crew_free: bool, until_fitters: float
) -> None:
    shop, unit = sight.shop, sight.time_unit
    shop[0], shop[1], shop[2] = _shown(now / unit), _shown(count), _shown(queued / unit)
    shop[3] = _shown((all_queued - queued) / max(1, len(sight.machine) - 1) / unit)
    shop[4], shop[5] = crew_free, _shown(until_fitters / unit)


@shared
def observe(sight: Sight, equipment: Equipment, k: int, count: int) -> bool:
    """Show machine `k` and the first `count` candidates. Returns whether the agent has a choice."""
    for other in range(len(sight.machine)):
        sight.machine[other] = other == k
    _show_operations(sight, count)
    _show_components(sight, equipment, k)
    allowed = 0
    for action in range(len(sight.mask)):
        allowed += 1 if sight.mask[action] else 0
    return allowed > 1


@shared
def show_no_choice(sight: Sight) -> None:
    """The run has ended."""
    _show_operations(sight, plain(0))
    _forbid_stops(sight)


@shared
def first_allowed(sight: Sight) -> int:
    """The first operation, or waiting if there is none."""
    return 0 if sight.mask[0] else len(sight.shown) + WAIT


@shared
def calls_for_stop(sight: Sight, action: int) -> bool:
    return action > len(sight.shown) + WAIT


@shared
def candidate_of(sight: Sight, action: int) -> int:
    """The one that an action starts, or NONE."""
    return sight.shown[action] if action < len(sight.shown) else NONE


@shared
def call_for_stop(sight: Sight, equipment: Equipment, k: int, action: int, now: float) -> None:
    """The action's tasks fall due, and are done as soon as the rules of dispatching allow."""
    machine, own = equipment.known.machines[k], action - len(sight.shown)
    first, stop, is_pm = machine.first, machine.stop, own == MAINTAIN
    if own >= MACHINE_ACTIONS:
        first += (own - MACHINE_ACTIONS) // COMPONENT_ACTIONS
        stop, is_pm = first + 1, (own - MACHINE_ACTIONS) % COMPONENT_ACTIONS == 0
    equipment.truth.machines[k].has_upkeep = 1
    for c in range(first, stop):
        component, watch = equipment.known.components[c], sight.watches[c]
        if is_pm and _may_call(equipment, component, component.called_pm, watch.pm_at):
            call_task(equipment, component.called_pm, now)
            watch.pm_at = _meter(component)
        elif not is_pm and _may_call(equipment, component, component.called_inspection, watch.inspected_at):
            call_task(equipment, component.called_inspection, now)
            watch.inspected_at = _meter(component)


@shared
def _show_operations(sight: Sight, count: int) -> None:
    places, place = len(sight.shown), 0
    if count > places:
        _pick(sight.candidates, count, places)
    for candidate in range(count):
        if sight.candidates[candidate, PRESENT]:
            for feature in range(sight.waiting.shape[1]):
                sight.waiting[place, feature] = _shown(sight.candidates[candidate, feature])
            sight.shown[place], sight.mask[place] = candidate, 1
            place += 1
    for empty in range(place, places):
        sight.mask[empty] = 0
        for feature in range(sight.waiting.shape[1]):
            sight.waiting[empty, feature] = 0.0
    sight.mask[places + WAIT] = count == 0


@shared
def _pick(candidates: Array, count: int, places: int) -> None:
    """Leave present only the shortest, the first due, the oldest and the quickest to set up, and so on in turn."""
    for candidate in range(count):
        candidates[candidate, PRESENT] = 0.0
    for turn in range(places):
        feature, best, least = _PICKED_BY[turn % len(_PICKED_BY)], NONE, 0.0
        for candidate in range(count):
            value = min(LIMIT, candidates[candidate, feature]) * (-1.0 if feature == WAITED else 1.0)
            if not candidates[candidate, PRESENT] and (best == NONE or value < least - TOLERANCE):
                best, least = candidate, value
        candidates[best, PRESENT] = 1.0


@shared
def _show_components(sight: Sight, equipment: Equipment, k: int) -> None:
    known, actions = equipment.known, len(sight.shown)
    machine = known.machines[k]
    _forbid_stops(sight)
    for place in range(len(sight.components)):
        row, c = sight.components[place], machine.first + place
        for feature in range(len(row)):
            row[feature] = 0.0
        if c >= machine.stop:
            continue
        component, watch = known.components[c], sight.watches[c]
        reckon(component, known.curves)
        row[0], row[1], row[2] = 1.0, _shown(component.age / watch.life), _shown(component.hazard)
        row[3] = _shown(min(component.age - component.pm_anchor, _meter(component) - watch.inspected_at) / watch.life)
        row[4] = 0.0 if math.isnan(component.reading) else _shown(component.reading / watch.fails_at)
        row[5], row[6], row[7] = component.found, _is_called(equipment, component.called_pm), _shown(watch.pm_cost)
        may_maintain = _may_call(equipment, component, component.called_pm, watch.pm_at)
        may_inspect = _may_call(equipment, component, component.called_inspection, watch.inspected_at)
        sight.mask[actions + MAINTAIN] |= may_maintain
        sight.mask[actions + INSPECT] |= may_inspect
        if len(sight.components) > 1:
            own = actions + MACHINE_ACTIONS + COMPONENT_ACTIONS * place
            sight.mask[own], sight.mask[own + 1] = may_maintain, may_inspect


@shared
def _forbid_stops(sight: Sight) -> None:
    for action in range(len(sight.shown) + MAINTAIN, len(sight.mask)):
        sight.mask[action] = 0


@shared
def _may_call(equipment: Equipment, component: Any, task: int, last_called_at: float) -> bool:
    """A task is called again only once it has been done and the component has aged since, so every run moves on."""
    return task != NONE and not _is_called(equipment, task) and _meter(component) > last_called_at + TOLERANCE


@shared
def _is_called(equipment: Equipment, task: int) -> bool:
    return task != NONE and equipment.tasks[task].due_at < math.inf


@shared
def _meter(component: Any) -> float:
    """Its ageing, with what PMs and repairs have taken off."""
    return component.age + component.shed


@shared
def _shown(value: float) -> float:
    """What is only rounding is 0, so that both engines show the same."""
    return 0.0 if abs(value) < TOLERANCE else max(-LIMIT, min(LIMIT, value))
