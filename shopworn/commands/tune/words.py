"""The findings of `tune` in full. They name policies and values as they are written."""

import math
from collections.abc import Iterator

from shopworn.commands.tune.view import TuneView
from shopworn.reports.comparison import findings
from shopworn.stats.estimates import ROUNDING
from shopworn.text import some


def verdict(view: TuneView) -> list[str]:
    overview, tuned = view.overview, view.tuned
    if tuned.policy is None:
        found = [
            f"At each of the {len(tuned.curve)} values of {tuned.parameter} the shop is overloaded, so none is chosen."
        ]
    else:
        found = [*_chosen(view, tuned.policy), *(findings.leader(overview) if view.summary.comparisons else ())]
        found += _other_values(view)
    return [*found, *findings.cautions(overview), findings.scope(overview)]


def _chosen(view: TuneView, name: str) -> Iterator[str]:
    summary, tuned = view.summary, view.tuned
    own = summary.policies[name]
    outcome = "is overloaded" if own.overloaded else f"costs {view.overview.cost(own.cost)}"
    yield f"Of {len(tuned.curve)} values of {tuned.parameter}, {tuned.value} did best. On fresh draws it {outcome}."
    cheaper = [pair.first for pair in summary.comparisons if pair.second == name and pair.different]
    if others := [each for each in cheaper if each != tuned.baseline]:
        yield f"The fresh draws do not confirm it: {others[0]} is cheaper."


def _other_values(view: TuneView) -> Iterator[str]:
    tuned = view.tuned
    others, least = [point for point in tuned.curve if point is not tuned.chosen], tuned.chosen.cost.mean
    if same := [str(point.value) for point in others if math.isclose(point.cost.mean, least, rel_tol=ROUNDING)]:
        yield f"It cost just the same with {tuned.parameter} = {some(same)}."
    if tuned.is_at_an_end:
        yield "It is at an end of the values tried, so a better one may lie beyond."
    if lost := [str(point.value) for point in others if point.overloaded]:
        yield f"With {tuned.parameter} = {some(lost)}, the shop is overloaded and has no long-run cost."
    if skewed := [str(value) for value in tuned.skewed or ()]:
        yield f"At {tuned.parameter} = {some(skewed)}, the interval hangs on rare events, and so may be too narrow."
