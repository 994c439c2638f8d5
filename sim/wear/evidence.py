"""A first life, given what inspections had found of a component before the scenario begins.

An inspection at the age `a` could see a failure up to `a + warning`. So the chance of its result is one number up to
that age and another beyond, and lives are drawn until one is accepted with the chance of all the results.
"""

import math
from collections.abc import Iterator
from typing import Any

from scenarios.equipment import Component
from sim.jit import plain
from sim.jit.records import Array
from sim.jit.shared import shared
from sim.random.draws import FINDINGS, chance
from sim.wear.component import draw_life
from sim.wear.degradation import MOST_ATTEMPTS

# The rows of `Wears.curves` that hold a component's likelihoods.
LIMITS, LIKELIHOODS = range(2)
# Inspections draw their own luck as copy 0.
_ACCEPTING = 1


def likelihoods(component: Component) -> Iterator[tuple[float, float]]:
    """Rising ages, each with the relative chance of the results if it fails by then. None if they tell nothing."""
    state, warning = component.state, component.warning
    if warning is None or not (state.clear_at or state.found_at is not None):
        return
    results = [(age + warning, 1 - component.detection, 1 - component.false_alarm) for age in state.clear_at]
    if state.found_at is not None:
        results.append((state.found_at + warning, component.detection, component.false_alarm))
    limits = [*sorted(reach for reach, _, _ in results if reach > component.age), math.inf]
    chances = [math.prod(shown if limit <= reach else hidden for reach, shown, hidden in results) for limit in limits]
    if len(limits) > 1 and any(chances):
        yield from ((limit, each / max(chances)) for limit, each in zip(limits, chances, strict=True))


@shared
def heed_inspections(component: Any, curves: Array) -> None:
    """It has drawn its first life, and bears the conditions under which it was inspected."""
    for attempt in range(MOST_ATTEMPTS):
        point = component.first_likelihood
        while curves[LIMITS, point] < component.failure_age:
            point += 1
        luck = chance(
            component.key, component.replication, component.subject, plain(FINDINGS), attempt, plain(_ACCEPTING)
        )
        if luck < curves[LIKELIHOODS, point]:
            return
        draw_life(component, curves)
