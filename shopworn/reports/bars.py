"""The bars of plans and of runs. `gantt` draws them with Matplotlib, and `chart` hands them to a page."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from scenarios.hours import Hours, Span
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.reports.cells import JobRisk
from sim.accounting.planned import timeline_of
from sim.engines.simpy.floor import LogEntry

# More windows than this could not be told apart, so closed time is then not drawn.
MOST_WINDOWS = 500

Shades = Mapping[tuple[Any, Any], float]  # by job and operation


class Bar(NamedTuple):
    machine: str
    start: float
    end: float
    kind: str  # operation, changeover, pm or repair
    job: str | None = None
    operation: int | None = None


class Panel(NamedTuple):
    """The panel of another plan than its chart's has `risks` of its own, which are empty if they are not known."""

    title: str
    bars: list[Bar]
    risks: Mapping[str, JobRisk] | None = None


def plan_panel(scenario: Scenario, plan: Plan, title: str = "As planned") -> Panel:
    bars = []
    for task, changeover, start, end in timeline_of(scenario, plan).slots:
        a = task.activity
        bars.append(Bar(a.machine, start, end, "pm" if a.pm else "operation", a.job, a.operation))
        if changeover:
            bars.append(Bar(a.machine, changeover.start, changeover.end, "changeover", a.job, a.operation))
    return Panel(title, bars)


def run_panel(log: Sequence[LogEntry], title: str) -> Panel:
    closes = {"end": ("start", "operation"), "pm_end": ("pm_start", "pm"), "repair_end": ("failure", "repair")}
    closes["changeover_end"] = "changeover_start", "changeover"
    latest, bars = {}, []
    for entry in log:
        latest[entry.machine, entry.event] = entry.time
        if entry.machine is not None and entry.event in closes:
            opener, kind = closes[entry.event]
            bars.append(Bar(entry.machine, latest[entry.machine, opener], entry.time, kind, entry.job, entry.operation))
    return Panel(f"{title}: cost {text.number(math.fsum(entry.cost for entry in log))}", bars)


def job_ends(panel: Panel) -> dict[str, float]:
    ends: dict[str, float] = {}
    for bar in panel.bars:
        if bar.kind == "operation" and bar.job is not None:
            ends[bar.job] = max(bar.end, ends.get(bar.job, 0.0))
    return ends


def time_span(scenario: Scenario, panels: Sequence[Panel]) -> Span:
    """From now to a little past the last bar, or past a due date soon after that."""
    now = min(scenario.now, *(min(bar.start for bar in panel.bars) for panel in panels))
    length = max(bar.end for panel in panels for bar in panel.bars) - now or 1.0
    dues = (job.due - now for job in scenario.jobs if job.due is not None and job.due - now < 1.5 * length)
    return now, now + 1.03 * max([length, *dues])


def open_parts(hours: Hours, since: float, until: float) -> list[Span]:
    """The open parts of a span; or the whole, if it has none or too many to draw."""
    parts = list(islice(hours.windows(since, until), MOST_WINDOWS + 1))
    return parts if 0 < len(parts) <= MOST_WINDOWS else [(since, until)]


def closed_parts(hours: Hours, since: float, until: float) -> Iterator[Span]:
    for opens, closes in (*open_parts(hours, since, until), (until, until)):
        if opens > since:
            yield since, opens
        since = closes
