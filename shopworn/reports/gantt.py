"""Gantt charts of plans and of runs."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from scenarios.hours import ALWAYS, Hours
from scenarios.plan import Plan
from scenarios.shop import Scenario
from scenarios.timing import Timing, planned_slots
from shopworn import text
from shopworn.reports import style
from shopworn.reports.style import label, new_figure, styled
from shopworn.reports.time_axis import CLOSED_COLOUR, closed_parts, open_parts, time_axis
from sim.simpy_engine.shop import LogEntry

JOB_COLOURS = (style.SKY, style.ORANGE, style.GREEN, style.YELLOW, style.PURPLE, style.BLUE, "#BBBBBB")
# Past these counts, bars are drawn as pixels, and rows and due dates lose their names.
MOST_SHAPES, MOST_ROWS, MOST_NAMED_JOBS = 600, 50, 14
SHADES = "Oranges"
CHANGEOVER_COLOUR = "#555555"


class Bar(NamedTuple):
    machine: str
    start: float
    end: float
    kind: str  # operation, changeover, pm or repair
    job: str | None = None
    operation: int | None = None


class Panel(NamedTuple):
    title: str
    bars: list[Bar]


def plan_panel(scenario: Scenario, plan: Plan, title: str = "As planned") -> Panel:
    bars = []
    for task, changeover, start, end in planned_slots(Timing(scenario), plan):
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


def three_runs(scenario: Scenario, plan: Plan, typical: Sequence[LogEntry], bad: Sequence[LogEntry]) -> Figure:
    runs = run_panel(typical, "Typical run"), run_panel(bad, "Bad run")
    return gantt(scenario, [plan_panel(scenario, plan), *runs])


@styled
def gantt(scenario: Scenario, panels: Sequence[Panel], shades: Mapping[tuple[Any, Any], float] | None = None) -> Figure:
    """Operations are coloured by job or, with `shades`, by a chance for each (job, operation)."""
    rows = len(scenario.machines)
    # Closed time takes up much of the axis, so its panels need the page's width.
    timing = Timing(scenario)
    stacked = len(panels) > 1 and any(hours is not ALWAYS for hours in timing.work_hours)
    down, across = (len(panels), 1) if stacked else (1, len(panels))
    height = min(rows, MOST_ROWS) * (0.17 if len(panels) > 1 else 0.25) + 0.6 * (rows < 6)
    figure = new_figure(0.85 + down * (0.4 + height))
    axes = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
    last = max(bar.end for panel in panels for bar in panel.bars) or 1.0
    horizon = 1.03 * max([last, *(job.due for job in scenario.jobs if job.due is not None and job.due < 1.5 * last)])
    title = time_axis(axes, scenario)
    for ax, panel in zip(axes, panels, strict=True):
        closed = _shade_closed(ax, timing, horizon)
        _draw(ax, timing, panel.bars, shades, horizon / (style.PAGE_WIDTH - 1) if len(panels) == 1 else math.inf)
        _due_dates(ax, scenario, horizon, named=len(panels) == 1)
        ax.set(xlim=(0, horizon), ylim=(rows - 0.4, -1.1), xlabel=title)
        ax.set_title(panel.title, pad=14 if len(panels) == 1 else 6)
        ax.tick_params(axis="y", length=0, labelsize=8)
        ax.label_outer()
    ticks = range(0, rows, -(-rows // MOST_ROWS))
    axes[0].set_yticks(ticks, [label(scenario.machines[k].id, 16) for k in ticks], fontsize=8)
    kinds = {bar.kind for panel in panels for bar in panel.bars} | ({"closed"} if closed else set())
    handles = _legend(scenario, kinds, shades is None)
    figure.legend(handles=handles, loc="outside lower center", ncols=min(9, len(handles)), fontsize=8)
    if shades is not None:
        title = "Chance of being on a late job's critical path (%)"
        top = 100 * max(shades.values()) or 100
        figure.colorbar(ScalarMappable(Normalize(0, top), SHADES), ax=axes, pad=0.01, aspect=30).set_label(
            title, size=8
        )
    return figure


def _job_colour(scenario: Scenario, job: str | None) -> str:
    return JOB_COLOURS[scenario.job_index[job or ""] % len(JOB_COLOURS)]


def _shade_closed(ax: Axes, timing: Timing, horizon: float) -> bool:
    """Returns whether any time is closed."""
    spans = {hours: list(closed_parts(hours, 0.0, horizon)) for hours in set(timing.work_hours)}
    corners = [_box(*span, k, 0.5) for k, hours in enumerate(timing.work_hours) for span in spans[hours]]
    look: Any = {"color": CLOSED_COLOUR, "linewidths": 0.3, "rasterized": len(corners) > MOST_SHAPES, "zorder": -1}
    if corners:
        ax.add_collection(PolyCollection(corners, **look))
    return bool(corners)


def _box(start: float, end: float, y: float, half: float) -> list[tuple[float, float]]:
    return [(start, y - half), (end, y - half), (end, y + half), (start, y + half)]


def _draw(
    ax: Axes, timing: Timing, bars: list[Bar], shades: Mapping[tuple[Any, Any], float] | None, inch: float
) -> None:
    """`inch` is the time that an inch of the axis spans; where a name would not fit, it is left out."""
    scenario, row, dense = timing.scenario, timing.scenario.machine_index, len(bars) > MOST_SHAPES

    def add(chosen: list[Bar], half: float, **look: Any) -> None:
        corners = [_box(bar.start, bar.end, row[bar.machine], half) for bar in chosen]
        ax.add_collection(PolyCollection(corners, linewidths=0.15 if dense else 0.4, rasterized=dense, **look))

    def parts(kind: str, hours: list[Hours]) -> list[Bar]:
        """The bars of a kind, each cut into the times at which it goes on."""
        chosen = (bar for bar in bars if bar.kind == kind)
        return [
            b._replace(start=s, end=e) for b in chosen for s, e in open_parts(hours[row[b.machine]], b.start, b.end)
        ]

    work, changeovers = (parts(kind, timing.work_hours) for kind in ("operation", "changeover"))
    pms, repairs = parts("pm", timing.maintenance_hours), [bar for bar in bars if bar.kind == "repair"]
    top = max(shades.values()) or 1 if shades else 1
    colours = [
        matplotlib.colormaps[SHADES](shades[bar.job, bar.operation] / top) if shades else _job_colour(scenario, bar.job)
        for bar in work
    ]
    add(work, 0.38, facecolors=colours, edgecolors=style.GREY if shades else "white")
    add(changeovers, 0.26, facecolors=CHANGEOVER_COLOUR, edgecolors="none")
    add(pms, 0.38, facecolors="white", edgecolors="black", hatch="//////")
    add(repairs, 0.16, facecolors="black", edgecolors="black")
    marks = [bar.start for bar in repairs], [row[bar.machine] for bar in repairs]
    ax.plot(*marks, "X", color=style.VERMILION, mec="white", mew=0.4, ms=3 if dense else 6.5, rasterized=dense)
    failed = {(bar.job, bar.operation) for bar in repairs}
    for bar, colour in zip([] if dense else work, colours, strict=False):
        step = scenario.operation_label(str(bar.job), bar.operation or 0)
        name = f"{label(str(bar.job), 10)}.{label(step, 10)}"
        if bar.end - bar.start > inch * (0.062 * len(name) + 0.02) and (bar.job, bar.operation) not in failed:
            ink = "white" if sum(to_rgb(colour)) < 1.2 else "black"
            ax.text((bar.start + bar.end) / 2, row[bar.machine], name, ha="center", va="center", size=6.5, color=ink)


def _due_dates(ax: Axes, scenario: Scenario, horizon: float, named: bool) -> None:
    due = [(job.due, job.id) for job in scenario.jobs if job.due is not None and 0 <= job.due <= horizon]
    colours = [_job_colour(scenario, id) for _, id in due]
    ax.scatter([t for t, _ in due], [-0.8] * len(due), 26, colours, marker="v", edgecolors="black", linewidths=0.4)
    if len(due) > MOST_NAMED_JOBS:
        return
    groups: list[tuple[float, list[str]]] = []
    for time, id in sorted(due):
        ax.axvline(time, color=style.GREY, lw=0.5, ls=":", zorder=0)
        if not groups or time - groups[-1][0] > 0.012 * horizon * len(", ".join(groups[-1][1]) + " "):
            groups.append((time, []))
        groups[-1][1].append(label(id, 10))
    for time, names in groups if named else ():
        ax.annotate(", ".join(names), (time, -1.1), (-4, 1), textcoords="offset points", size=7, annotation_clip=False)


def _legend(scenario: Scenario, kinds: set[str], by_job: bool) -> list[Any]:
    handles: list[Any] = []
    if by_job and len(scenario.jobs) <= len(JOB_COLOURS):
        handles += [Patch(color=_job_colour(scenario, job.id), label=label(job.id, 10)) for job in scenario.jobs]
    elif by_job:
        handles.append(Patch(color=JOB_COLOURS[0], label="Operation (colours follow jobs, and repeat)"))
    if "changeover" in kinds:
        handles.append(Patch(color=CHANGEOVER_COLOUR, label="Changeover"))
    if "closed" in kinds:
        handles.append(Patch(color=CLOSED_COLOUR, label="Closed"))
    if "pm" in kinds:
        handles.append(Patch(facecolor="white", edgecolor="black", hatch="//////", lw=0.4, label="PM"))
    if "repair" in kinds:
        look: Any = {"marker": "X", "mfc": style.VERMILION, "mec": "white", "ms": 7, "lw": 3}
        handles.append(Line2D([], [], color="black", label="Failure and repair", **look))
    return [*handles, Line2D([], [], ls="", marker="v", mfc="white", mec="black", label="Due date")]
