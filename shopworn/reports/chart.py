"""The data of an interactive Gantt chart, which templates/chart.js draws with Plotly."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any

from scenarios.dates import Dates, dates_of
from scenarios.errors import printable
from scenarios.shop import Scenario
from scenarios.timing import Timing
from shopworn.reports.bars import KINDS, STOPS, Panel, Shades, closed_parts, job_ends, open_parts, time_span
from shopworn.reports.cells import JobRisk
from shopworn.reports.palette import JOB_COLOURS
from sim.accounting.costs import lateness

# Times are sent with this many digits of the chart's end.
DIGITS = 9
# A change of the clocks is looked for in this many spans.
MOST_PROBES = 2000


@cache
def library() -> str:
    """Plotly's script, from its installed package."""
    return files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8")


def chart(
    scenario: Scenario,
    panels: Sequence[Panel],
    risks: Mapping[str, JobRisk] | None = None,
    shades: Shades | None = None,
) -> dict[str, Any]:
    """A view for each panel. The first is coloured by `risks`, and shown a second time in `shades`, if they are given.

    A bar is [kind, machine, job, operation, start, end], and then the spans between those in which it stands still.
    Kinds, machines and jobs are counted from 0, and no job is -1. A view's `what` names components, by bar.
    """
    timing, (begin, horizon) = Timing(scenario), time_span(scenario, panels)
    decimals = DIGITS - math.ceil(math.log10(horizon))

    def short(*times: float) -> list[float]:
        return [int(time) if (time := round(float(each), decimals)).is_integer() else time for each in times]

    def view(panel: Panel) -> dict[str, Any]:
        bars = []
        for machine, start, end, kind, job, operation, _ in panel.bars:
            k, times = scenario.machine_index[machine], [start, end]
            if not timing.ideal and kind not in ("repair", "spare"):
                parts = open_parts((timing.maintenance_hours if kind in STOPS else timing.work_hours)[k], start, end)
                times += [time for before, after in pairwise(parts) for time in (before[1], after[0])]
            bars.append([KINDS.index(kind), k, scenario.job_index.get(job or "", -1), operation or 0, *short(*times)])
        late = {scenario.job_index[id]: lateness(scenario.job(id), end) for id, end in job_ends(panel).items()}
        drawn = {"title": printable(panel.title), "bars": bars, "late": {job: by for job, by in late.items() if by}}
        drawn["what"] = {place: printable(bar.what) for place, bar in enumerate(panel.bars) if bar.what}
        return drawn | _own_risks(scenario, panel)

    views = [view(panel) for panel in panels]
    if risks and any(job.due is not None for job in scenario.jobs):
        views[0]["byRisk"] = True
    if shades and any(shades.values()):
        chances = [round(shades[bar.job, bar.operation], 4) if bar.kind == KINDS[0] else 0 for bar in panels[0].bars]
        views.insert(1, {"title": "Critical paths", "like": 0, "chances": chances})
    calendars = list(dict.fromkeys(timing.work_hours))
    return {
        "machines": [printable(machine.id) for machine in scenario.machines],
        "jobs": [
            {"name": printable(job.id), "due": job.due, "rate": job.tardiness_cost}
            | ({"steps": steps} if any(steps := [printable(op.name or "") for op in job.operations]) else {})
            | (risks[job.id]._asdict() if risks else {})
            for job in scenario.jobs
        ],
        "views": views,
        "span": [begin, horizon],
        **shop_clock(scenario, horizon),
        "closed": [[short(*span) for span in closed_parts(hours, begin, horizon)] for hours in calendars],
        "calendars": [calendars.index(hours) for hours in timing.work_hours],
        "colours": JOB_COLOURS,
    }


def _own_risks(scenario: Scenario, panel: Panel) -> dict[str, Any]:
    if (risks := panel.risks) is None:
        return {}
    return {
        "plan": f"the {printable(panel.title).lower()}",
        "risks": [risks[job.id]._asdict() if risks else {} for job in scenario.jobs],
        "byRisk": bool(risks) and any(job.due is not None for job in scenario.jobs),
    }


def shop_clock(scenario: Scenario, horizon: float) -> dict[str, Any]:
    """What templates/chart-time.js needs to write the shop's times, up to well past `horizon`."""
    dates = dates_of(scenario)
    return {"unit": printable(scenario.time_unit), "clock": dates and _clock(dates, horizon)}


def _clock(dates: Dates, horizon: float) -> dict[str, Any] | None:
    """The milliseconds in a unit of time, and from which times on what must be added to get the local clock.

    None if the dates run out.
    """

    def offset(second: int) -> int:
        local = dates.date(second / dates.seconds).replace(tzinfo=UTC)
        return round(1000 * ((local - datetime(1970, 1, 1, tzinfo=UTC)).total_seconds() - second))

    end = math.ceil(2 * horizon * dates.seconds)
    step = max(7 * 86400, end // MOST_PROBES)
    try:
        offsets = [(0.0, offset(0))]
        for low, high in pairwise(range(0, end + step, step)):
            if offset(high) != offsets[-1][1]:
                while high - low > 1:
                    middle = (low + high) // 2
                    low, high = (middle, high) if offset(middle) == offsets[-1][1] else (low, middle)
                offsets.append((high / dates.seconds, offset(high)))
    except OverflowError:
        return None
    return {"unit": 1000 * dates.seconds, "offsets": offsets}
