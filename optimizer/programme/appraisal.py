"""What each of a machine's rows is worth, and what it rests on. All is measured on its bench, on fresh draws."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from optimizer.programme.bench import Bench
from optimizer.programme.machine import MachineSearch
from optimizer.programme.race import Gain
from optimizer.programme.rows import needs_pm, rows_of, timed, with_row, with_rows
from scenarios.equipment import Component, Programme, Task
from sim.protocol.dispatching import Settings
from sim.random.streams import stream
from sim.wear.laws import with_longer_life

# A curve has these multiples of the recommended interval.
FACTORS = (0.5, 0.7, 0.85, 1.0, 1.2, 1.4, 2.0)
# An input is doubted by these factors.
DOUBTS = (0.7, 1.3)
# Curves and doubts get this share of the events of a saving.
ROUGH_SHARE = 0.35
APPRAISAL = "appraisal"


def savings(
    search: MachineSearch, settings: Settings, rows: Programme, exact: Programme, rounded: Programme
) -> dict[str, Any]:
    """By component, what its rows save on today's while the others' stay. And what rounding gave up."""
    bench, today = search.bench, search.today
    if not bench.usage.pace:
        return {"components": {}, "rounding": Gain(0.0, 0.0)}
    trials = bench.trials(settings, stream(search.key, APPRAISAL), search.events, [rows, today])
    saved: dict[str, Gain | None] = {}
    for component in bench.components:
        if (own := rows_of(today, component.id)) != rows_of(rows, component.id):
            has_no_cost_today = not own and needs_pm(bench.shop, component)
            gain = None if has_no_cost_today else trials.gain(rows, with_rows(rows, component.id, own))
            saved[component.id] = gain if gain and math.isfinite(gain.mean) else None
    loss = trials.gain(exact, rounded)
    return {"components": saved, "rounding": loss if math.isfinite(loss.mean) else Gain(0.0, 0.0)}


def curve(search: MachineSearch, settings: Settings, rows: Programme, row: Task) -> dict[str, Any]:
    """The machine's cost rate, and what each other interval of one row adds to it."""
    tried = [with_row(rows, row, search.intervals.at(row, factor * row.every)) for factor in FACTORS]
    trials = search.bench.trials(settings, stream(search.key, APPRAISAL), search.events, [rows, tried[-1]])
    points = [(factor * row.every, *trials.gain(rows, each)) for factor, each in zip(FACTORS, tried, strict=True)]
    return {"cost": trials.cost(rows, trials.most), "points": [each for each in points if math.isfinite(each[1])]}


def doubts(search: MachineSearch, settings: Settings, rows: Programme) -> list[list[Any]]:
    """Each component, input and factor, with what intervals that were changed by that factor too would then save."""
    found = []
    for component in search.bench.components if search.bench.usage.pace else ():
        if own := timed(rows_of(rows, component.id)):
            for name, factor, bench in _other_truths(search.bench, component, own):
                suited = with_rows(rows, component.id, _scaled(search, rows_of(rows, component.id), factor))
                trials = bench.trials(settings, stream(search.key, APPRAISAL), ROUGH_SHARE * search.events, [suited])
                if math.isfinite((gain := trials.gain(suited, rows)).mean):
                    found.append([component.id, name, factor, *gain])
    return found


def _other_truths(bench: Bench, component: Component, rows: list[Task]) -> Iterator[tuple[str, float, Bench]]:
    """The interval of an inspection for a warning follows that warning; any other follows the life."""
    warning = component.warning if any(row.task == "inspect" for row in rows) else None
    for factor in DOUBTS:
        other = replace(component, warning=factor * warning) if warning else with_longer_life(component, factor)
        components = [other if each is component else each for each in bench.components]
        yield "warning time" if warning else "life", factor, bench.with_components(components)


def _scaled(search: MachineSearch, rows: Programme, factor: float) -> list[Task]:
    return [search.intervals.at(row, factor * row.every) if row.every else row for row in rows]
