"""One machine's wear as an object, for those who follow a timeline in Python. It draws no failure."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from scenarios.equipment import Component
from scenarios.shop import Machine
from sim.wear import series
from sim.wear.ageing import while_idle
from sim.wear.component import cumulative_hazard, life_used, maintain, price_of_age, reckon, repair
from sim.wear.records import NONE, WEIBULL, Wears, copies

# The share of a life over which a curve's slope is taken.
_SLOPE_SPAN = 1e-7


class Wearing:
    """A copy of machine `k` of `wears`, whose components have the ids `names`.

    Its age and anchors are those of its oldest component that can have a PM, and its hazard is that of all.
    """

    def __init__(self, wears: Wears, k: int, names: tuple[str, ...]) -> None:
        (machine,) = copies(wears.machines[k : k + 1])
        self.components = copies(wears.components[machine.first : machine.stop])
        machine.first, machine.stop = 0, len(self.components)
        self._machine, self._wears, self.names = machine, Wears([machine], self.components, wears.curves), names
        self.index = k
        self.expected = [0.0] * len(names)  # each component's failures, in all that `run` has covered

    def __copy__(self) -> "Wearing":
        twin = Wearing(self._wears, 0, self.names)
        twin.index, twin.expected = self.index, self.expected
        return twin

    @property
    def held(self) -> float:
        """The multiplier of the last operation."""
        return self._machine.held

    @held.setter
    def held(self, multiplier: float) -> None:
        self._machine.held = multiplier

    @property
    def idle_multiplier(self) -> float:
        """The multiplier while on and idle; 0 if the machine then neither ages nor fails."""
        return while_idle(self._machine, self._machine.held)

    @property
    def oldest(self) -> Any:
        return self.components[0] if len(self.components) == 1 else series.oldest(self._wears, self._machine)

    @property
    def age(self) -> float:
        return self.oldest.age

    @property
    def pm_anchor(self) -> float:
        return self.oldest.pm_anchor

    @property
    def repair_anchor(self) -> float:
        return self.oldest.repair_anchor

    @property
    def hazard(self) -> float:
        """Accumulated since the last PM."""
        return series.summed_hazard(self._wears, self._machine)

    @property
    def hazards(self) -> list[float]:
        """The same for each component."""
        for component in self.components:
            reckon(component, self._wears.curves)
        return [component.hazard for component in self.components]

    @property
    def level(self) -> float:
        """The failures that its components' laws expect from new to their ages; 0 if alpha is."""
        return sum(self._level(component) for component in self.components if component.weight)

    @property
    def life_used(self) -> float:
        return sum(map(life_used, self.components))

    @property
    def price(self) -> float:
        """What is charged for leaving the machine as it is; see `sim.wear.price`."""
        return sum(map(price_of_age, self.components))

    def age_by(self, duration: float, multiplier: float) -> None:
        """As `run`, without working out the hazard."""
        series.run(self._wears, self._machine, duration, multiplier)

    def run(self, duration: float, multiplier: float) -> float:
        """Age for `duration`, and return the hazard that this accumulates."""
        before = self.hazards
        self.age_by(duration, multiplier)
        gained = [after - hazard for hazard, after in zip(before, self.hazards, strict=True)]
        self.expected = [sum_ + more for sum_, more in zip(self.expected, gained, strict=True)]
        return sum(gained)

    def time_to(self, hazard: float, multiplier: float) -> float:
        """How long the machine must run to accumulate `hazard`; infinite if it never would."""
        return series.time_to_hazard(self._wears, self._machine, hazard, multiplier)

    def time_to_age(self, age: float, multiplier: float) -> float:
        """How long the machine must run to reach `age`; infinite if it never would."""
        return series.time_to_age(self._wears, self._machine, age, multiplier)

    def hazard_ahead(self, queued: float, time: float, multiplier: float) -> float:
        """The failures that its laws expect in `time` under `multiplier`, once it has gained the age `queued`."""
        return series.hazard_ahead(self._wears, self._machine, 0.0, queued, time, multiplier)

    def rate(self, multiplier: float) -> float:
        """The failure rate now."""
        return sum(self.rates(multiplier))

    def rates(self, multiplier: float) -> list[float]:
        """The same for each component."""
        if multiplier == 0:
            return [0.0] * len(self.components)
        return [each.weight * multiplier**each.exposure * self._slope(each) for each in self.components]

    def repair(self, name: str | None = None) -> None:
        """Of the component `name`, which a machine with only one need not give."""
        component = self.components[0 if name is None else self.names.index(name)]
        repair(component, self._wears.curves)
        component.found = 0

    def maintain(self, names: Collection[str] = (), restores: float | None = None) -> None:
        """A PM of the components `names`, or of each that can have one. `restores` replaces their own shares."""
        for name, component in zip(self.names, self.components, strict=True):
            if name in names if names else component.called_pm != NONE:
                renews = restores is None or restores >= component.pm_restores > 0
                maintain(component, self._wears.curves, component.pm_restores if restores is None else restores, renews)
                component.found = component.found and not renews
            elif component.called_pm == NONE:
                reckon(component, self._wears.curves)
                component.hazard = 0.0

    def applied_to(self, machine: Machine) -> Machine:
        """`machine`, with these ages and all that goes with them."""
        hazards, state = self.hazards, replace(machine.state, multiplier=self.held)
        if machine.components:
            return replace(machine, state=state, components=tuple(map(_aged, machine.components, self.components)))
        (own,) = self.components
        state = replace(state, hazard=hazards[0], age_after_pm=own.pm_anchor, age_after_repair=own.repair_anchor)
        return replace(machine, age=own.age, state=state)

    def _level(self, component: Any, later: float = 0.0) -> float:
        return cumulative_hazard(component, self._wears.curves, component.age + later)

    def _slope(self, component: Any) -> float:
        shape, scale = component.true_shape, component.true_scale
        if component.form != WEIBULL:
            return (self._level(component, _SLOPE_SPAN * scale) - self._level(component)) / (_SLOPE_SPAN * scale)
        return math.inf if component.age == 0 and shape < 1 else shape / scale * (component.age / scale) ** (shape - 1)


def _aged(given: Component, row: Any) -> Component:
    """A level that was given holds only at the age for which it was given. After that it serves as a reading."""
    reading, age_at_reading = (None, None) if math.isnan(row.reading) else (row.reading, row.age_at_reading)
    is_unchanged = row.age == given.age and not row.shed
    if given.level is not None and reading is None and not is_unchanged and not row.shed:
        reading, age_at_reading = given.level, given.age
    state = replace(
        given.state,
        hazard=row.hazard,
        age_after_pm=row.pm_anchor,
        age_after_repair=row.repair_anchor,
        reading=reading,
        age_at_reading=age_at_reading,
        found=bool(row.found),
    )
    return replace(given, age=row.age, level=given.level if is_unchanged else None, state=state)
