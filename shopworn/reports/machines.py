"""The figure of the machines' workloads."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.reports.style import label, new_figure, series_look, styled
from sim.accounting.planned import planned_totals

MOST_TICKS = 30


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
