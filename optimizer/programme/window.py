"""Where runs are measured, so that no programme can gain by the edges of the horizon."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from optimizer.programme.rows import by_component, rows_of, timed
from optimizer.programme.textbook import speed_of
from optimizer.programme.usage import Usage
from scenarios.equipment import Programme, Task
from scenarios.shop import Demand, Scenario
from sim.wear.failures import has_constant_hazard
from sim.wear.laws import law_of

# In the longest cycle. The stagger puts a run off by half its own length on average, which adds to the warm-up.
WARM_UP_CYCLES, STAGGERED_CYCLES = 1, 3
# The longest cycles are passed over while they bring no more than this share of the cost together.
NEGLIGIBLE = 0.002


def longest_cycle(scenario: Scenario, usages: Sequence[Usage], programmes: Sequence[Programme]) -> float:
    """By the wall clock: of the tasks of these programmes, and of the lives that end in a replacement."""
    cycles = sorted(_cycles(scenario, usages, programmes), reverse=True)
    total, passed = sum(cost / length for length, cost in cycles), 0.0
    for length, cost in cycles:
        if (passed := passed + cost / length) >= NEGLIGIBLE * total:
            return length
    return 0.0


def holding(demand: Demand, cycle: float, cycles: float) -> Demand:
    """With a measured span of at least so many cycles, whose ends fall anywhere in them."""
    warm_up = max(demand.warm_up or 0.0, WARM_UP_CYCLES * cycle)
    span = max(demand.horizon - (demand.warm_up or 0.0), cycles * cycle)
    stagger = max(demand.stagger or 0.0, STAGGERED_CYCLES * cycle)
    return replace(demand, horizon=warm_up + span, warm_up=warm_up, stagger=stagger)


def _cycles(
    scenario: Scenario, usages: Sequence[Usage], programmes: Sequence[Programme]
) -> Iterator[tuple[float, float]]:
    """Each one's length, and the cost of what ends it."""
    rows: dict[str, list[Task]] = {id: [] for id in scenario.machine_index}
    for row in by_component(scenario, timed(row for programme in programmes for row in programme)):
        rows[row.machine].append(row)
    for machine, usage in zip(scenario.machines, usages, strict=True):
        for component in scenario.components_of(machine.id) if usage.pace else ():
            pace = usage.pace * speed_of(scenario, component, usage.multiplier)
            if component.repair_restores and scenario.wear.alpha and not has_constant_hazard(component):
                life = law_of(component).characteristic_life / pace / component.repair_restores
                if math.isfinite(life):
                    yield life, component.repair_cost
            for row in rows_of(rows[machine.id], component.id):
                usual = (component.pm_cost or 0.0) if row.task == "pm" else component.inspection_cost
                length = row.every if row.clock == "calendar" else row.every / pace
                # A PM that restores in part takes several cycles to reach its steady age.
                settling = 1 / (component.pm_restores or 1.0) if row.task == "pm" else 1.0
                yield length * settling, machine.stop_cost + (usual if row.cost is None else row.cost)
