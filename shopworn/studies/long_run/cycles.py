"""The cycles in which a shop's costs come: from one PM, replacement or task of the programme to the next."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from scenarios.equipment import Component, Task
from shopworn.studies.experiment import System
from shopworn.studies.long_run.course import Course, Part, span_of
from shopworn.studies.long_run.load import has_constant_hazard
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.observed import IDLE, WORKING
from sim.protocol.policy import follows_programme
from sim.wear.laws import law_of

# The longest cycles are passed over while their ends can move the figures by no more than this share together.
NEGLIGIBLE = 0.002
# A start has worn off when this share of it is left. Random lives need so many replacements to fall out of step.
WORN_OFF, LIVES_TO_SETTLE = 0.01, 2


class Cycle(NamedTuple):
    """Times are by the wall clock."""

    length: float
    settles_after: float
    cost: float  # of the event that ends it
    downtime: float


def cycles_that_matter(system: System, course: Course, span: float) -> list[Cycle]:
    """Those that a measured `span` would cut off with a visible effect. `course` may be of longer runs."""
    cycles = sorted(_cycles(system, course), reverse=True)
    rate = course.metrics[TOTAL_COST].mean() / span_of(course.demand)
    total = span * max(rate, sum(cycle.cost / cycle.length for cycle in cycles))
    effect = 0.0
    for place, cycle in enumerate(cycles):
        share = (cycle.cost / total if total else 0.0) + cycle.downtime / span
        effect += share * min(1.0, span / cycle.length)
        if effect > NEGLIGIBLE:
            return cycles[place:]
    return []


def awaits_a_pm(course: Course) -> bool:
    """Whether a component that wears out and can have a PM has had none."""
    return any(part.component.takes_pm and not part.pms for part in course.ageing_parts)


def _cycles(system: System, course: Course) -> Iterator[Cycle]:
    for part in course.parts:
        if cycle := _renewals(part, course):
            yield cycle
    if follows_programme(system.policy):
        for task in course.truth.programme:
            yield from _repeats(task, course)


def _renewals(part: Part, course: Course) -> Cycle | None:
    """Of its PMs or of its replacements, whichever come sooner."""
    component, shop, found = part.component, course.truth, []
    if part.pms:
        machine, length = shop.machines[part.machine], span_of(course.demand) / part.pms
        cost, time = machine.stop_cost + (component.pm_cost or 0.0), machine.stop_time + (component.pm_time or 0.0)
        found.append(Cycle(length, length * _cycles_to_settle(component.pm_restores, course), cost, time))
    if component.repair_restores and not has_constant_hazard(component) and shop.wear.alpha:
        length = law_of(component).mean / _ageing_pace(part.machine, course)
        lives = LIVES_TO_SETTLE * _cycles_to_settle(component.repair_restores, course)
        found.append(Cycle(length, length * lives, component.repair_cost, component.repair_time))
    return min((cycle for cycle in found if math.isfinite(cycle.length)), default=None)


def _repeats(task: Task, course: Course) -> Iterator[Cycle]:
    """A row of the programme, which may be rarer than its component's other tasks."""
    if not task.every:
        return
    pace = 1.0 if task.clock == "calendar" else _ageing_pace(course.truth.machine_index[task.machine], course)
    length = task.every / pace
    for component in filter(task.applies_to, course.truth.components_of(task.machine)):
        yield Cycle(length, max(length, task.first or 0.0), *_price(task, component))


def _price(task: Task, component: Component) -> tuple[float, float]:
    """Its cost and its time."""
    cost, time = (component.pm_cost or 0.0), (component.pm_time or 0.0)
    if task.task == "inspect":
        cost, time = component.inspection_cost, component.inspection_time
    return cost if task.cost is None else task.cost, time if task.time is None else task.time


def _cycles_to_settle(restores: float | None, course: Course) -> float:
    """Where each removes only a share of the age, the age at which a cycle starts creeps up to its steady value."""
    if not restores or restores == 1 or course.truth.wear.kijima == 1:
        return 1.0
    return max(1.0, math.log(WORN_OFF) / math.log(1 - restores))


def _ageing_pace(machine: int, course: Course) -> float:
    """The age that a machine gains in a unit of time, under no conditions. It is above 0."""
    shop = course.truth
    states = [WORKING] if shop.wear.idle == "paused" and shop.jobs else [WORKING, IDLE]
    time = course.observed.machines[states, machine].sum(axis=0).mean()
    return max(float(time) / span_of(course.demand), math.ulp(1.0))
