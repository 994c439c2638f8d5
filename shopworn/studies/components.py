"""What each component fails, costs and stands still, from the engines' figures by component."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from scenarios.shop import Scenario
from shopworn.stats.estimates import Estimate
from shopworn.stats.tally import Tally
from shopworn.summaries.policy import ByComponent, ComponentFigures
from sim.arrays.shop import Array
from sim.wear.records import COMPONENT_FIGURES

FIGURES = [field.name for field in fields(ComponentFigures)]


def tallied(values: Array) -> Tally:
    """`values` is as an engine gives it. The tally's one system has the `FIGURES` of each component in turn."""
    named = dict(zip(COMPONENT_FIGURES, values, strict=True))
    named["cost"] = sum(own for name, own in named.items() if name.endswith("_cost"))
    table = np.stack([named[name] for name in FIGURES], axis=1)
    return Tally.of(table.reshape(1, -1, table.shape[-1]), 0)


def by_component(scenario: Scenario, tallies: Sequence[Tally]) -> ByComponent:
    """Of the machines that list components. Of several plans' tallies, the intervals rest on the plans' means."""
    tally = tallies[0] if len(tallies) == 1 else Tally.of(np.stack([own.means for own in tallies], axis=2), 0)
    places = iter(range(tally.means.size))
    found = {
        machine.id: {
            component.id: ComponentFigures(
                **{name: _not_below_zero(tally.estimate(0, next(places))) for name in FIGURES}
            )
            for component in scenario.components_of(machine.id)
        }
        for machine in scenario.machines
    }
    return {machine.id: found[machine.id] for machine in scenario.machines if machine.components}


def _not_below_zero(estimate: Estimate) -> Estimate:
    return estimate._replace(low=estimate.low and max(0.0, estimate.low))
