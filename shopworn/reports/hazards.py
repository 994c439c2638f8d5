"""The failure rates along a plan, as a figure for a page."""

import copy
import math

from scenarios.hours import Hours
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.reports.bars import open_parts
from shopworn.reports.palette import BLUE, VERMILION
from shopworn.reports.plots import Spec, over_time, plain, plot
from sim.accounting.planned import Stretch, stretches, timeline_of

MOST_PANELS, MOST_COLUMNS, POINTS = 6, 3, 200
LINES = {
    "With its conditions": {"color": VERMILION, "width": 1.5},
    "Without": {"color": BLUE, "width": 1.2, "dash": "dash"},
}


def hazards(scenario: Scenario, plan: Plan) -> Spec:
    """For the machines that are expected to fail most."""
    timeline = timeline_of(scenario, plan)
    layout, used = timeline.layout, [k for k, queue in enumerate(timeline.queues) if queue]
    worst = sorted(used, key=lambda k: -timeline.machines[k][1].failures)[:MOST_PANELS]
    traces, titles, spans, axes = [], [], {}, dict[str, Spec]()
    for panel, k in enumerate(worst):
        own, totals = timeline.machines[k]
        without = list(stretches(layout, layout.wearing(k), timeline.queues[k], False))
        n = str(panel + 1) if panel else ""
        for (name, line), each in zip(LINES.items(), (own, without), strict=True):
            times, rates = zip(*_rates(each, layout.work_hours[k]), strict=True)
            look = {"mode": "lines", "line": line, "name": name, "showlegend": not panel, "hoverinfo": "y"}
            traces.append({"x": times, "y": rates, "xaxis": f"x{n}", "yaxis": f"y{n}", **look})
        title = f"{plain(scenario.machines[k].id, 14)}: {totals.failures:.2g} failures expected"
        place = {"xref": f"x{n} domain", "yref": f"y{n} domain", "x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom"}
        titles.append({"text": title, "showarrow": False, **place})
        spans[f"xaxis{n}"], axes[f"yaxis{n}"] = (own[0].start, own[-1].end), {"rangemode": "tozero"}
    axes["yaxis"] = {"rangemode": "tozero", "title": {"text": f"Failures per {plain(scenario.time_unit)}"}}
    columns = min(MOST_COLUMNS, len(worst))
    rows = math.ceil(len(worst) / columns)
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.3, "ygap": 0.4}
    spec = plot(traces, 90 + 180 * rows, grid=grid, annotations=titles, **axes)
    return over_time(spec, scenario, spans)


def _rates(timeline: list[Stretch], hours: Hours) -> list[tuple[float, float | None]]:
    """Times and rates. The rate is 0 while the machine is closed, and None where it is infinite."""
    curve: list[tuple[float, float | None]] = []
    steps = 1 + POINTS // len(timeline)
    for stretch in timeline:
        for opens, closes in open_parts(hours, stretch.start, stretch.end):
            if curve and opens > curve[-1][0]:
                curve += [(curve[-1][0], 0.0), (opens, 0.0)]
            multiplier = stretch.multiplier * (hours.open_time(opens, closes) > 0)
            for time in (*(opens + (closes - opens) * n / steps for n in range(steps)), closes):
                wear = copy.copy(stretch.wear)
                wear.run(hours.open_time(stretch.start, time), stretch.multiplier)
                rate = wear.rate(multiplier)
                curve.append((time, float(f"{rate:.4g}") if math.isfinite(rate) else None))
    return curve
