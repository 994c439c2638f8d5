"""A study's figures as a table for a paper: a row for each scenario, and a column for each method."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from scenarios.errors import InputError
from shopworn import text
from shopworn.commands.run import layouts
from shopworn.commands.run.markup import Grid
from shopworn.commands.run.ranking import by_scenario, grouped, origins
from shopworn.commands.run.summary import PLANNERS, POLICIES, Cell, Layout, Search, StudySummary
from shopworn.stats.estimates import ROUNDING, VOID, Estimate, of_values
from shopworn.stats.ranks import ranks_in_rows

# Of each search, by its plan's file.
Seconds = Mapping[str, float]
GAP_DIGITS = 1


class Entry(NamedTuple):
    """One figure of the table. Two with an equal `outcome` come from methods that did the same thing."""

    scenario: str
    row: dict[str, str]  # its labels, by their headings
    column: str
    value: Estimate
    outcome: object = None
    leads: bool | None = None  # by a paired test, if there is one
    scale: float = 1.0  # what a best-known value is multiplied by
    remark: str = ""  # follows the figure, or stands for one that is void


def grid(summary: StudySummary, seconds: Seconds, layout: Layout) -> Grid:
    of_planners = layout.metric in layouts.OF_PLANNERS
    entries = list(_of_searches(summary, seconds, layout.metric) if of_planners else _of_cells(summary, layout))
    if not entries:
        cause = f"no scenario of this study has {layout.metric}"
        raise InputError.one(summary.name, cause, "Name a metric that its `table` has")
    rows = grouped(entries, lambda entry: entry.row)
    labels, columns = list(entries[0].row), [entry.column for entry in rows[0]]
    references = [_reference(summary, layout, row) for row in rows]
    cells = [[*row[0].row.values(), *_written(row, layout, best)] for row, best in zip(rows, references, strict=True)]
    bold = [{len(labels) + place for place in _leaders(row, layout)} for row in rows]
    blank = [""] * (len(labels) - 1)
    footer = [["Mean gap", *blank, *_mean_gaps(rows, references, layout)]] if layout.gaps else []
    footer += [["Mean rank", *blank, *_mean_ranks(rows, layout)]] if layout.mean_rank else []
    return Grid([*labels, *columns], cells, bold, len(labels), footer)


def _of_cells(summary: StudySummary, layout: Layout) -> Iterator[Entry]:
    settings, metric = summary.settings, layout.metric
    several = len(settings.planners) > 1
    columns = layout.columns or (PLANNERS if several and len(settings.policies) == 1 else POLICIES)
    by_period = metric == "total_cost" and any(cell.long_run for cell in summary.cells)
    for cell in summary.cells:
        for policy in (policy for policy, metrics in cell.policies.items() if metric in metrics):
            labels = {
                "Scenario": (cell.scenario, True),
                "Planner": (cell.planner, several and columns == POLICIES),
                "Policy": (policy, len(settings.policies) > 1 and columns == PLANNERS),
                "Truth": (cell.truth, len(settings.truths) > 1),
                "Cost for": (cell.long_run.per.name if cell.long_run else "the batch", by_period),
            }
            row = {heading: label for heading, (label, shown) in labels.items() if shown}
            column = {POLICIES: policy, PLANNERS: cell.planner, layouts.BOTH: f"{cell.planner} + {policy}"}[columns]
            yield _entry(cell, policy, metric, row, column, paired=columns == POLICIES)


def _entry(cell: Cell, policy: str, metric: str, row: dict[str, str], column: str, paired: bool) -> Entry:
    entry = Entry(cell.scenario, row, column, cell.policies[policy][metric], cell.outcome(policy))
    if policy in cell.overloaded:
        return entry._replace(value=VOID, leads=False, remark="overloaded")
    if metric == "total_cost" and paired:
        entry = entry._replace(leads=policy in (cell.standing.best, *cell.standing.tied))
    if metric == "total_cost" and cell.long_run:
        period = cell.long_run.per.length
        entry = entry._replace(value=cell.policies[policy]["cost_rate"].scaled(period), scale=period)
    return entry._replace(remark=" †" * (policy in cell.rising))


def _of_searches(summary: StudySummary, seconds: Seconds, metric: str) -> Iterator[Entry]:
    def figure(search: Search) -> float:
        return seconds.get(search.file, math.nan) if metric == layouts.SECONDS else getattr(search, metric)

    for scenario, planners in by_scenario(summary.searches).items():
        for planner, searches in planners.items():
            value = of_values(np.array([figure(search) for search in searches], float))
            outcome = origins(searches) if metric == layouts.OBJECTIVE else None
            yield Entry(scenario, {"Scenario": scenario}, planner, value, outcome, remark="-" * math.isnan(value.mean))


def _badness(entry: Entry, layout: Layout) -> float:
    mean = entry.value.mean
    return math.inf if math.isnan(mean) else -mean if layout.metric in layouts.HIGHER_IS_BETTER else mean


def _best(row: Sequence[Entry], layout: Layout) -> Estimate:
    return min(row, key=lambda entry: _badness(entry, layout)).value


def _leaders(row: Sequence[Entry], layout: Layout) -> list[int]:
    """The best, and those that a paired test cannot tell from it; with no such test, those whose intervals meet."""
    best = _best(row, layout)
    leads = [_meet(entry.value, best) if entry.leads is None else entry.leads for entry in row]
    return [place for place, own in enumerate(leads) if own]


def _meet(first: Estimate, second: Estimate) -> bool:
    (low, high), (other_low, other_high) = (
        (own.mean, own.mean) if own.low is None or own.high is None else (own.low, own.high) for own in (first, second)
    )
    return max(low, other_low) <= min(high, other_high) + ROUNDING * abs(high) and not math.isnan(low + other_low)


def _reference(summary: StudySummary, layout: Layout, row: Sequence[Entry]) -> float:
    """What the gaps of a row are to."""
    if layout.gaps != layouts.BEST_KNOWN:
        return _best(row, layout).mean
    if (known := summary.best_known.get(layout.metric, {}).get(row[0].scenario)) is None:
        mend = f"Give it under [best_known.{layout.metric}] in the study file, or as best_known="
        raise InputError.one(row[0].scenario, f"it has no best-known {layout.metric}", mend)
    return known * max(entry.scale for entry in row)


def _gap(value: Estimate, reference: float) -> Estimate:
    """In per cent of `reference`, which is taken as exact. Only 0 has a gap to 0."""
    if not reference:
        return VOID if value.mean else Estimate(0.0, None, None)
    low, high = (None if limit is None else 100 * (limit / reference - 1) for limit in (value.low, value.high))
    return Estimate(100 * (value.mean / reference - 1), low, high)


def _written(row: Sequence[Entry], layout: Layout, reference: float) -> Iterator[str]:
    for place, entry in enumerate(row):
        if original := next((other for other in row[:place] if _same(other, entry)), None):
            yield f"= {original.column}"
        elif math.isnan(entry.value.mean):
            yield entry.remark
        elif layout.gaps:
            yield _percent(_gap(entry.value, reference), layout) + entry.remark
        else:
            yield _figure(entry.value, layout.digits) + entry.remark


def _same(first: Entry, second: Entry) -> bool:
    return first.outcome is not None and first.outcome == second.outcome


def _figure(value: Estimate, digits: int | None) -> str:
    if digits is None:
        return text.interval(value) if value.low is not None else text.roughly(value.mean, 6)
    if value.low is None or value.high is None or value.low == value.high:
        return f"{value.mean:z,.{digits}f}"
    if abs(value.high + value.low - 2 * value.mean) > text.LOPSIDED * (half := (value.high - value.low) / 2):
        return f"{value.mean:z,.{digits}f} ({value.low:z,.{digits}f} to {value.high:z,.{digits}f})"
    return f"{value.mean:z,.{digits}f} ± {half:,.{digits}f}"


def _percent(gap: Estimate, layout: Layout) -> str:
    return "-" if math.isnan(gap.mean) else f"{_figure(gap, GAP_DIGITS if layout.digits is None else layout.digits)} %"


def _mean_gaps(rows: Sequence[Sequence[Entry]], references: Sequence[float], layout: Layout) -> Iterator[str]:
    """A column with a row that has no gap has no mean."""
    for column in zip(*rows, strict=True):
        gaps = [_gap(entry.value, reference).mean for entry, reference in zip(column, references, strict=True)]
        yield _percent(Estimate(fmean(gaps), None, None), layout)


def _mean_ranks(rows: Sequence[Sequence[Entry]], layout: Layout) -> list[str]:
    """A column that is the same as an earlier one in every row is not ranked."""
    columns = list(zip(*rows, strict=True))
    originals = [
        next((earlier for earlier in range(place) if all(map(_same, columns[earlier], column))), place)
        for place, column in enumerate(columns)
    ]
    distinct = sorted(set(originals))
    ranks = ranks_in_rows(np.array([[_badness(row[place], layout) for place in distinct] for row in rows])).mean(axis=0)
    return [
        f"{ranks[distinct.index(place)]:.2f}" if place == original else f"= {rows[0][original].column}"
        for place, original in enumerate(originals)
    ]
