"""The failures to expect along a timeline, where a repair makes a component younger than the timeline has it."""

from collections.abc import Sequence
from itertools import pairwise

from scenarios.equipment import Component
from sim.wear.failures import Failing, has_constant_hazard
from sim.wear.laws import law_of
from sim.wear.machine import Wearing

# Up to this hazard between two PMs, a second failure is so rare that the kind of repair hardly matters.
SLIGHT_HAZARD = 0.02


def failures_with_renewals(components: Sequence[Component], wears: Sequence[Wearing]) -> list[float]:
    """Of each component. `wears` has its machine at the start of each stretch of the timeline, and at the end."""
    return [_failures(component, place, wears) for place, component in enumerate(components)]


def _failures(component: Component, place: int, wears: Sequence[Wearing]) -> float:
    if not component.repair_restores or has_constant_hazard(component):
        return wears[-1].expected[place]
    failures, first = 0.0, wears[0]
    for before, after in pairwise(wears):
        if after.components[place].shed > before.components[place].shed:
            failures, first = failures + _between_pms(component, place, first, before), after
    return failures + _between_pms(component, place, first, wears[-1])


def _between_pms(component: Component, place: int, first: Wearing, last: Wearing) -> float:
    """The conditions are taken as steady, at the level that gives the timeline's hazard."""
    hazard, row = last.expected[place] - first.expected[place], first.components[place]
    if hazard <= SLIGHT_HAZARD:
        return hazard
    law, gained = law_of(component), last.components[place].age - row.age
    bare = float(Failing(law, 1.0, 1.0, 0.0, row.kijima).hazard(row.age, gained))
    weight = hazard / bare if 0 < bare < float("inf") else row.weight
    return float(Failing(law, 1.0, weight, component.repair_restores or 0.0, row.kijima).failures(row.age, gained))
