"""The pictures of `programme`: the cost of each programme, cost against interval, and fitter hours by week."""

from typing import TYPE_CHECKING

from optimizer.programme.intervals import HOUR, WEEK
from scenarios.units import seconds_in
from shopworn.answers.wording import Wording
from shopworn.commands.programme import tables, tasks
from shopworn.commands.programme.summary import RECOMMENDED, TITLES, Curve, ProgrammeSummary
from shopworn.reports.bar_chart import Bar
from shopworn.reports.palette import BLUE, GREEN, VERMILION
from shopworn.stats.estimates import VOID
from shopworn.text import raised

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS, ROW_HEIGHT = 3, 2.5


def cost_bars(record: ProgrammeSummary, words: Wording) -> list[Bar]:
    def bar(name: str) -> Bar:
        own, title = record.policies[name], raised(TITLES[name])
        if own.overloaded:
            return Bar(title, "cannot keep up", VOID)
        figure = tables.yearly(own.cost_rate, words) + ", rising" * bool(own.rising)
        parts = tables.parts_of(record, name, words)
        return Bar(title, figure, own.cost_rate.scaled(words.year), parts, name == RECOMMENDED)

    return list(map(bar, record.ranking))


def curves_figure(curves: list[Curve], words: Wording) -> "Figure":
    from shopworn.reports.style import styled

    return styled(_curves)(curves, words)


def weeks_figure(hours: list[float]) -> "Figure":
    from shopworn.reports.style import styled

    return styled(_weeks)(hours)


def _unit(curve: Curve, time_unit: str) -> tuple[str, float]:
    seconds, running = seconds_in(time_unit), "running " * (curve.clock == "age")
    if seconds and not running and curve.every * seconds >= WEEK:
        return "weeks", WEEK / seconds
    if seconds and curve.every * seconds >= HOUR:
        return f"{running}hours", HOUR / seconds
    return f"{running}{time_unit}", 1.0


def _curves(curves: list[Curve], words: Wording) -> "Figure":
    from shopworn.reports.style import amounts, label, new_figure

    columns = max(1, min(COLUMNS, len(curves)))
    lines = max(1, -(-len(curves) // columns))
    figure = new_figure(0.4 + ROW_HEIGHT * lines)
    axes = figure.subplots(lines, columns, squeeze=False).ravel()
    for ax in axes[len(curves) :]:
        ax.set_axis_off()
    for ax, curve in zip(axes, curves, strict=False):
        unit, length = _unit(curve, words.time_unit)
        extras = [point.extra.scaled(words.year) for point in curve.points]
        halves = [(extra.high or extra.mean) - extra.mean for extra in extras]
        ax.axvspan(curve.flat_from / length, curve.flat_to / length, color=GREEN, alpha=0.15, lw=0)
        everys = [point.every / length for point in curve.points]
        ax.errorbar(everys, [extra.mean for extra in extras], halves, fmt="o-", color=BLUE, ms=3, lw=1)
        ax.plot([curve.every / length], [0.0], "*", color=VERMILION, ms=12, zorder=3)
        ax.set_title(label(tasks.subject(curve.machine, curve.component), 32), fontsize=10)
        ax.set_xlabel(label(f"{'PM' if curve.task == 'pm' else 'Inspect'} every ({unit})", 40))
        amounts(ax.yaxis)
        ax.grid()
    figure.supylabel(label(words.money_heading(f"Extra cost {words.a_year}"), 50), fontsize=10)
    return figure


def _weeks(hours: list[float]) -> "Figure":
    from shopworn.reports.style import new_figure

    figure = new_figure(2.4)
    ax = figure.subplots()
    ax.bar(range(1, len(hours) + 1), hours, color=BLUE)
    ax.set(xlabel="Week from now", ylabel="Planned hours", xlim=(0.3, len(hours) + 0.7))
    ax.grid(axis="y")
    return figure
