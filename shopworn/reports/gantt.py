"""A Gantt chart in Matplotlib."""

from collections.abc import Sequence
from statistics import median
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from scenarios.hours import Hours, Span
from scenarios.shop import Scenario
from scenarios.timing import Timing
from shopworn.reports import style
from shopworn.reports.bars import Bar, Panel, Shades, closed_parts, job_ends, open_parts, time_span
from shopworn.reports.bars import plan_panel as plan_panel
from shopworn.reports.palette import JOB_COLOURS
from shopworn.reports.style import label, new_figure, styled
from shopworn.reports.time_axis import CLOSED_COLOUR, time_axis
from sim.accounting.costs import lateness

# Past these counts, bars are drawn as pixels, rows lose their names, and only `MOST_URGENT` due dates are marked.
MOST_SHAPES, MOST_ROWS, MOST_NAMED_JOBS, MOST_URGENT = 1500, 50, 14, 10
# In inches: the widest figure, what lies beside its axes, and a letter of a bar's name.
WIDEST, MARGINS, LETTER_WIDTH, LETTER_HEIGHT = 20.0, 1.2, 0.058, 0.085
SHADES = "Oranges"
CHANGEOVER_COLOUR, SPARE_COLOUR = "#555555", style.YELLOW


@styled
def gantt(
    scenario: Scenario, panels: Sequence[Panel], shades: Shades | None = None, urgent: Sequence[str] = ()
) -> Figure:
    """Operations are coloured by job or, with `shades`, by a chance.

    Of many due dates only a few are marked: those of the first `urgent` jobs, else of the dearest late ones.
    """
    rows, timing, span = len(scenario.machines), Timing(scenario), time_span(scenario, panels)
    typical = median(bar.end - bar.start for bar in panels[0].bars if bar.kind == "operation") / (span[1] - span[0])
    # Where names do not fit along the bars they stand upright, which takes higher rows and may take a wider figure.
    upright = len(panels[0].bars) <= MOST_SHAPES and rows <= MOST_ROWS and 0 < typical * style.PAGE_WIDTH < 0.25
    width = min(WIDEST, max(style.PAGE_WIDTH, MARGINS + 2 * LETTER_HEIGHT / typical)) if upright else style.PAGE_WIDTH
    letters = min(12, max(len(job.id) for job in scenario.jobs) + 3)
    row_height = (letters + 0.5) * LETTER_WIDTH / 0.76 if upright else 0.25
    figure = new_figure(0.85 + len(panels) * (0.4 + min(rows, MOST_ROWS) * row_height + 0.6 * (rows < 6)), width)
    axes = figure.subplots(len(panels), sharex=True, sharey=True, squeeze=False).ravel()
    title, inch = time_axis(axes, scenario), (span[1] - span[0]) / (width - MARGINS)
    for ax, panel in zip(axes, panels, strict=True):
        closed = _shade_closed(ax, timing, span)
        _draw(ax, timing, panel.bars, shades, inch, 0.76 * row_height * upright)
        _due_dates(ax, scenario, span, inch, urgent or _dearest(scenario, panel))
        ax.set(xlim=span, ylim=(rows - 0.4, -1.1), xlabel=title)
        ax.set_title(panel.title, pad=14)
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


def _dearest(scenario: Scenario, panel: Panel) -> list[str]:
    """The jobs that end late, by what that costs and then by how late they are."""
    late = {id: by for id, end in job_ends(panel).items() if (by := lateness(scenario.job(id), end))}
    return sorted(late, key=lambda id: (-late[id] * scenario.job(id).tardiness_cost, -late[id]))


def _job_colour(scenario: Scenario, job: str | None) -> str:
    return JOB_COLOURS[scenario.job_index[job or ""] % len(JOB_COLOURS)]


def _shade_closed(ax: Axes, timing: Timing, shown: Span) -> bool:
    """Returns whether any time is closed."""
    spans = {hours: list(closed_parts(hours, *shown)) for hours in set(timing.work_hours)}
    corners = [_box(*span, k, 0.5) for k, hours in enumerate(timing.work_hours) for span in spans[hours]]
    look: Any = {"color": CLOSED_COLOUR, "linewidths": 0.3, "rasterized": len(corners) > MOST_SHAPES, "zorder": -1}
    if corners:
        ax.add_collection(PolyCollection(corners, **look))
    return bool(corners)


def _box(start: float, end: float, y: float, half: float) -> list[tuple[float, float]]:
    return [(start, y - half), (end, y - half), (end, y + half), (start, y + half)]


def _draw(ax: Axes, timing: Timing, bars: list[Bar], shades: Shades | None, inch: float, upright: float) -> None:
    """`inch` is the time that an inch of the axis spans, and `upright` the inches that an upright name may take.

    Where a name would not fit, it is left out.
    """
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
    add(parts("inspection", timing.maintenance_hours), 0.26, facecolors="white", edgecolors="black")
    add([bar for bar in bars if bar.kind == "spare"], 0.16, facecolors=SPARE_COLOUR, edgecolors="black")
    marks = [bar.start for bar in repairs], [row[bar.machine] for bar in repairs]
    ax.plot(*marks, "X", color=style.VERMILION, mec="white", mew=0.4, ms=3 if dense else 6.5, rasterized=dense)
    failed = {(bar.job, bar.operation) for bar in repairs}
    for bar, colour in zip([] if dense else work, colours, strict=False):
        step = scenario.operation_label(str(bar.job), bar.operation or 0)
        name = f"{label(str(bar.job), 10)}.{label(step, 10)}"
        room, turned = (bar.end - bar.start) / inch, False
        if room < LETTER_WIDTH * len(name) + 0.02:
            turned, letters = True, int(upright / LETTER_WIDTH)
            name = name if len(name) <= letters else label(str(bar.job), max(letters, 3))
        if (not turned or (upright and room > LETTER_HEIGHT)) and (bar.job, bar.operation) not in failed:
            look: Any = {"color": "white" if sum(to_rgb(colour)) < 1.2 else "black", "rotation": 90 * turned}
            place = (bar.start + bar.end) / 2, row[bar.machine]
            ax.text(*place, name, ha="center", va="center", size=6.5, in_layout=False, **look)


def _due_dates(ax: Axes, scenario: Scenario, span: Span, inch: float, urgent: Sequence[str]) -> None:
    due = {job.id: job.due for job in scenario.jobs if job.due is not None and span[0] <= job.due <= span[1]}
    if len(due) > MOST_NAMED_JOBS:
        due = {id: due[id] for id in [id for id in urgent if id in due][:MOST_URGENT]}
    colours = [_job_colour(scenario, id) for id in due]
    ax.scatter(list(due.values()), [-0.8] * len(due), 26, colours, marker="v", edgecolors="black", linewidths=0.4)
    groups: list[tuple[float, list[str]]] = []
    for id in sorted(due, key=due.__getitem__):
        ax.axvline(time := due[id], color=style.GREY, lw=0.5, ls=":", zorder=0)
        if not groups or time - groups[-1][0] > 1.2 * LETTER_WIDTH * inch * len(", ".join(groups[-1][1]) + " "):
            groups.append((time, []))
        groups[-1][1].append(label(id, 10))
    for time, names in groups:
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
    if "inspection" in kinds:
        handles.append(Patch(facecolor="white", edgecolor="black", lw=0.4, label="Inspection"))
    if "spare" in kinds:
        handles.append(Patch(color=SPARE_COLOUR, label="Wait for a spare"))
    if "repair" in kinds:
        look: Any = {"marker": "X", "mfc": style.VERMILION, "mec": "white", "ms": 7, "lw": 3}
        handles.append(Line2D([], [], color="black", label="Failure and repair", **look))
    few = sum(job.due is not None for job in scenario.jobs) <= MOST_NAMED_JOBS
    due = "Due date" if few else "Due dates of the dearest late jobs"
    return [*handles, Line2D([], [], ls="", marker="v", mfc="white", mec="black", label=due)]
