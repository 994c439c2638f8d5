"""Figures of what a plan does to the machines."""

import copy
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from scenarios.hours import Hours
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.reports import style
from shopworn.reports.style import label, new_figure, series_look, styled
from shopworn.reports.time_axis import open_parts, time_axis
from sim.timeline import Stretch, machine_timelines, planned_totals, stretches, timeline_of
from sim.wear import Wearing

MOST_PANELS, MOST_TICKS = 6, 30


@styled
def hazards(scenario: Scenario, plan: Plan) -> Figure:
    """The failure rate along the plan, for the machines that are expected to fail most."""
    timelines, timeline = machine_timelines(scenario, plan), timeline_of(scenario, plan)
    worst = sorted((id for id in timelines if timelines[id]), key=lambda id: -sum(s.hazard for s in timelines[id]))
    worst = worst[:MOST_PANELS]
    columns, layout = min(3, len(worst)), timeline.layout
    figure = new_figure(0.8 + 1.7 * -(-len(worst) // columns))
    for index, id in enumerate(worst):
        ax = figure.add_subplot(-(-len(worst) // columns), columns, index + 1)
        hours = layout.work_hours[k := scenario.machine_index[id]]
        plain = list(stretches(layout, Wearing(layout.machines[k], layout.rules), timeline.queues[k], conditions=False))
        ax.plot(*_rates(timelines[id], hours), color=style.VERMILION, lw=1.2, label="With its conditions")
        ax.plot(*_rates(plain, hours), color=style.BLUE, lw=1, ls="--", label="Without")
        ax.set_title(f"{label(id, 16)}: {sum(s.hazard for s in timelines[id]):.2g} failures expected", size=9)
        ax.set_ylim(bottom=0)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.supxlabel(time_axis(figure.axes, scenario), size=9)
    figure.supylabel(f"Failures per {label(scenario.time_unit)}", size=9)
    return figure


@styled
def workloads(scenario: Scenario, plans: Mapping[str, Plan]) -> Figure:
    """Policies that assign the same work share a line."""
    lines: dict[tuple[float, ...], list[str]] = {}
    for name, plan in plans.items():
        loads = tuple(round(total.workload, 6) for total in planned_totals(scenario, plan)[1])
        lines.setdefault(loads, []).append(label(name))
    figure = new_figure(2.6 + 0.2 * len(lines))
    ax, count = figure.subplots(), len(scenario.machines)
    for index, (loads, names) in enumerate(lines.items()):
        places = np.arange(count) + 0.5 * (index - (len(lines) - 1) / 2) / len(lines)
        ax.plot(places, loads, label=label(", ".join(names), 120), **series_look(index, ls="", ms=5))
    ticks = range(0, count, -(-count // MOST_TICKS))
    names = [label(scenario.machines[k].id, 14) for k in ticks]
    ax.set_xticks(ticks, names, rotation=90 * (sum(map(len, names)) > 80))
    ax.set(ylabel=f"Workload ({label(scenario.time_unit)})", ylim=(0, 1.1 * max(map(max, lines)) or 1))
    ax.grid(axis="y")
    figure.legend(loc="outside upper left")
    return figure


def _rates(timeline: list[Stretch], hours: Hours) -> tuple[list[float], list[float]]:
    """Times and rates. The rate is 0 while the machine is closed."""
    curve: list[tuple[float, float]] = []
    points = 2 + 200 // len(timeline)
    for stretch in timeline:
        for opens, closes in open_parts(hours, stretch.start, stretch.end):
            if curve and opens > curve[-1][0]:
                curve += [(curve[-1][0], 0.0), (opens, 0.0)]
            for time in np.linspace(opens, closes, points):
                wear = copy.copy(stretch.wear)
                wear.run(hours.open_time(stretch.start, time), stretch.multiplier)
                curve.append((time, wear.rate(stretch.multiplier * (hours.open_time(opens, closes) > 0))))
    return [time for time, _ in curve], [rate for _, rate in curve]
