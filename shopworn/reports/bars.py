"""The bars of plans and of runs. `gantt` draws them with Matplotlib, and `chart` hands them to a page."""

import math
from collections import defaultdict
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
MOST_NAMED = 6  # of the tasks of one stop

# A stop with no PM is an inspection. The wait for a spare is the first part of a repair, and lies on its bar.
KINDS = ("operation", "changeover", "pm", "repair", "inspection", "spare")
STOPS = ("pm", "inspection")
# By the event that ends a bar: the event that began it, and its kind.
_ENDS = {
    "end": ("start", "operation"),
    "changeover_end": ("changeover_start", "changeover"),
    "pm_end": ("pm_start", "pm"),
    "repair_end": ("failure", "repair"),
    "inspection_end": ("inspection_start", "inspection"),
    "spare_arrival": ("failure", "spare"),
}
_TASKS = {"pm": "PM of {}", "inspection": "inspection of {}", "finding": "wear found in {}"}

Shades = Mapping[tuple[Any, Any], float]  # by job and operation


class Bar(NamedTuple):
    machine: str
    start: float
    end: float
    kind: str  # one of `KINDS`
    job: str | None = None
    operation: int | None = None
    what: str = ""  # the components or tasks of a repair or a stop


class Panel(NamedTuple):
    """The panel of another plan than its chart's has `risks` of its own, which are empty if they are not known."""

    title: str
    bars: list[Bar]
    risks: Mapping[str, JobRisk] | None = None


def plan_panel(scenario: Scenario, plan: Plan, title: str = "As planned") -> Panel:
    bars = []
    for task, changeover, start, end in timeline_of(scenario, plan).slots:
        a = task.activity
        covered = (
            scenario.covered_by_pm(a.machine, a.components) if a.pm and scenario.machine(a.machine).components else []
        )
        what = text.some([component.id for component in covered], MOST_NAMED)
        bars.append(Bar(a.machine, start, end, "pm" if a.pm else "operation", a.job, a.operation, what))
        if changeover:
            bars.append(Bar(a.machine, changeover.start, changeover.end, "changeover", a.job, a.operation))
    return Panel(title, bars)


def run_panel(log: Sequence[LogEntry], title: str) -> Panel:
    latest, tasks, bars = {}, defaultdict[tuple[str, float], list[str]](list), []
    for entry in log:
        if (machine := entry.machine) is None:
            continue
        latest[machine, entry.event] = entry.time
        if entry.event in _TASKS and (entry.task or entry.component):
            named = entry.task if entry.task and entry.event != "finding" else None
            tasks[machine, entry.time].append(named or _TASKS[entry.event].format(entry.component or machine))
        elif entry.event in _ENDS:
            beginning, kind = _ENDS[entry.event]
            start = latest[machine, beginning]
            done = dict.fromkeys(tasks.pop((machine, start), ())) if kind in STOPS else {}
            what = text.some(list(done), MOST_NAMED) or entry.component or ""
            bars.append(Bar(machine, start, entry.time, kind, entry.job, entry.operation, what))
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
