"""What renewal theory says: each component's own best interval, and intervals that share their stops."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from optimizer.programme.rows import gains_by_pm, locked_rows, name_in_rows, never_settles
from optimizer.programme.usage import multipliers_of
from scenarios.equipment import Component, Programme, Task
from scenarios.shop import Scenario
from sim.wear.cycles import Cycles

# Where PMs are free, the best interval is 0. This share of a life stands in for it.
SHORTEST_SHARE_OF_LIFE = 0.01
# The rhythm of a machine's stops is sought at so many points, down to this share of its shortest interval.
RHYTHMS, SHORTEST_RHYTHM = 60, 0.4


def speed_of(scenario: Scenario, component: Component, multiplier: float) -> float:
    """The age that it gains in a unit of running time."""
    return multiplier**component.exposure if scenario.wear.model == "aft" or component.degrades else 1.0


def cycles_of(scenario: Scenario, machine: str, component: Component, multiplier: float = 1.0) -> Cycles:
    """Of the component alone. The horizon counts only where there is no long run."""
    cycles = Cycles.of_component(scenario, machine, component.id, multiplier)
    return cycles if never_settles(scenario, component) else replace(cycles, duty=replace(cycles.duty, horizon=None))


def best_interval(cycles: Cycles) -> float:
    """In running time. Infinite if no PM pays."""
    if not (cycles.duty.alpha and all(map(gains_by_pm, cycles.covered))):
        return math.inf
    return cycles.cheapest_interval or SHORTEST_SHARE_OF_LIFE * cycles.lives[0]


def one_by_one(scenario: Scenario) -> Programme:
    """Each component's PM at its own cheapest age, as if it were alone on its machine; and the locked rows."""
    rows = list(locked_rows(scenario.programme))
    for machine, multiplier in zip(scenario.machine_index, multipliers_of(scenario), strict=True):
        for component in filter(gains_by_pm, scenario.components_of(machine)):
            if math.isfinite(interval := best_interval(cycles_of(scenario, machine, component, multiplier))):
                age = float(f"{interval * speed_of(scenario, component, multiplier):.4g}")
                rows.append(Task(machine, "pm", age, name_in_rows(scenario, machine, component)))
    return tuple(rows)


def nested(free_of_stops: Mapping[str, Cycles], stop_cost: float, rhythm: float | None = None) -> dict[str, float]:
    """By component, the intervals that are whole multiples of one rhythm of stops (Goyal's indirect grouping).

    The rhythm is sought unless it is given. A component for which no PM pays, even in a free stop, is left out.
    """
    own = {id: interval for id, cycles in free_of_stops.items() if math.isfinite(interval := best_interval(cycles))}
    if not own:
        return {}
    span = SHORTEST_RHYTHM * min(own.values()), 2 * max(own.values())
    rhythms = np.array([rhythm]) if rhythm else np.geomspace(*span, RHYTHMS * len(own))
    total, chosen = stop_cost / rhythms, {}
    for id, interval in own.items():
        fewer = np.maximum(1, np.floor(interval / rhythms))
        options = np.array([fewer, fewer + 1]) * rhythms
        with np.errstate(over="ignore", invalid="ignore"):
            rates = np.nan_to_num(free_of_stops[id].cycle(options.ravel()).cost_rate, nan=np.inf).reshape(2, -1)
        chosen[id] = np.where(rates[0] <= rates[1], *options)
        total = total + rates.min(axis=0)
    return {id: float(intervals[total.argmin()]) for id, intervals in chosen.items()}
