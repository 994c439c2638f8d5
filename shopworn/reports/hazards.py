"""The failure rates along a plan, as a figure for a page."""

import copy
import math
from collections.abc import Iterator

import numpy as np

from scenarios.hours import Hours
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.reports.bars import open_parts
from shopworn.reports.palette import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION
from shopworn.reports.plots import Spec, over_time, plain, plot
from shopworn.text import percent
from sim.accounting.planned import Stretch, Timeline, stretches, timeline_of
from sim.arrays.shop import Array

MOST_PANELS, MOST_COLUMNS, MOST_COMPONENTS, POINTS = 6, 3, 3, 200
WHOLE, WITHOUT = "The machine", "Without its jobs' conditions"
LINES = {WHOLE: {"color": VERMILION, "width": 1.5}, WITHOUT: {"color": BLUE, "width": 1.2, "dash": "dash"}}
COMPONENT_COLOURS = (GREEN, PURPLE, ORANGE, SKY, GREY, "#000000")
DASHES = ("solid", "dot", "dashdot")


def hazards(scenario: Scenario, plan: Plan) -> Spec:
    """For the machines that are expected to fail most. One that lists components shows those that fail most too."""
    timeline = timeline_of(scenario, plan)
    used = [k for k, queue in enumerate(timeline.queues) if queue]
    worst = sorted(used, key=lambda k: -timeline.machines[k][1].failures)[:MOST_PANELS]
    traces, titles, spans, axes = [], [], {}, dict[str, Spec]()
    looks: dict[str, Spec] = {}  # by name: like components have one look in all panels
    for panel, k in enumerate(worst):
        own = timeline.machines[k][0]
        n = str(panel + 1) if panel else ""
        for name, times, rates in _curves(scenario, timeline, k):
            is_new = name not in looks
            line = looks.setdefault(name, LINES.get(name) or _component_look(len(looks.keys() - LINES)))
            look = {"mode": "lines", "line": line, "name": plain(name), "showlegend": is_new, "legendgroup": name}
            values = [float(f"{rate:.4g}") if math.isfinite(rate) else None for rate in rates]
            traces.append({"x": times, "y": values, "xaxis": f"x{n}", "yaxis": f"y{n}", "hoverinfo": "y+name", **look})
        title = f"{plain(scenario.machines[k].id, 14)}: {_risk(scenario, k, sum(stretch.hazard for stretch in own))}"
        place = {"xref": f"x{n} domain", "yref": f"y{n} domain", "x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom"}
        titles.append({"text": title, "showarrow": False, **place})
        spans[f"xaxis{n}"], axes[f"yaxis{n}"] = (own[0].start, own[-1].end), {"rangemode": "tozero"}
    axes["yaxis"] = {"rangemode": "tozero", "title": {"text": f"Failures per {plain(scenario.time_unit)}"}}
    columns = min(MOST_COLUMNS, len(worst))
    rows = math.ceil(len(worst) / columns)
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.3, "ygap": 0.4}
    spec = plot(traces, 90 + 180 * rows, grid=grid, annotations=titles, **axes)
    return over_time(spec, scenario, spans)


def _risk(scenario: Scenario, k: int, hazard: float) -> str:
    """The accumulated hazard is the expected number of failures only if no repair restores anything."""
    if any(component.repair_restores for component in scenario.components_of(scenario.machines[k].id)):
        return f"{percent(-math.expm1(-hazard), 0)} chance to fail"
    return f"{hazard:.2g} failures expected"


def _component_look(place: int) -> Spec:
    turn, colour = divmod(place, len(COMPONENT_COLOURS))
    return {"color": COMPONENT_COLOURS[colour], "width": 1, "dash": DASHES[turn % len(DASHES)]}


def _curves(scenario: Scenario, timeline: Timeline, k: int) -> Iterator[tuple[str, list[float], Array]]:
    """The name, the times and the rates of each line in a machine's panel."""
    layout, own, components = timeline.layout, timeline.machines[k][0], scenario.machines[k].components
    times, rates = _rates(own, layout.work_hours[k])
    yield WHOLE, times, rates.sum(axis=1)
    if len(components) > 1:
        last = copy.copy(own[-1].wear)
        last.run(layout.work_hours[k].open_time(own[-1].start, own[-1].end), own[-1].multiplier)
        for place in sorted(np.argsort(-np.array(last.expected), kind="stable")[:MOST_COMPONENTS]):
            yield components[place].id, times, rates[:, place]
    else:
        without = stretches(layout, layout.wearing(k), timeline.queues[k], False, own[-1].end)
        times, rates = _rates(list(without), layout.work_hours[k])
        yield WITHOUT, times, rates.sum(axis=1)


def _rates(timeline: list[Stretch], hours: Hours) -> tuple[list[float], Array]:
    """Times, and each component's rate at them. It is 0 while the machine is closed."""
    times, rates = list[float](), list[list[float]]()
    steps = 1 + POINTS // len(timeline)
    for stretch in timeline:
        for opens, closes in open_parts(hours, stretch.start, stretch.end):
            if times and opens > times[-1]:
                times += [times[-1], opens]
                rates += [stretch.wear.rates(0.0)] * 2
            multiplier = stretch.multiplier * (hours.open_time(opens, closes) > 0)
            for time in (*(opens + (closes - opens) * n / steps for n in range(steps)), closes):
                wear = copy.copy(stretch.wear)
                wear.age_by(hours.open_time(stretch.start, time), stretch.multiplier)
                times.append(time)
                rates.append(wear.rates(multiplier))
    return times, np.array(rates)
