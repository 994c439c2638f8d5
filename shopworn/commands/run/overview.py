"""What a study opens with: its answer, and one row for each policy and planner."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from policies.descriptions import Description
from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.answers.titles import planner_title, titled
from shopworn.commands.run import words
from shopworn.commands.run.grids import Seconds
from shopworn.commands.run.ranking import Field, fields
from shopworn.commands.run.summary import PLANNERS, POLICIES, StudySummary
from shopworn.reports.bar_chart import Bar
from shopworn.stats.estimates import ROUNDING, Estimate
from shopworn.stats.ranks import RankedPair, RankTests

ONE_OF = {POLICIES: "policy", PLANNERS: "planner"}
MOST_BARS, MOST_LETTERS = 10, 44


class Row(NamedTuple):
    """Policies or planners that did the same, under one truth."""

    field: Field
    names: list[str]
    rank: float | None
    gap: float  # the mean share by which it costs more than the cheapest; NaN if it is overloaded anywhere
    wins: int


class Overview:
    def __init__(self, summary: StudySummary, seconds: Seconds) -> None:
        self.summary, self._seconds = summary, seconds
        self._fields = [field for field in fields(summary.settings, summary.cells) if self._worth_showing(field)]
        self._titles = {of: self._titled(of) for of in (POLICIES, PLANNERS)}
        self._first_truth = next(iter(summary.settings.truths))

    def answer(self) -> Iterator[Said]:
        """Of the first truth. The planners come first if they were to minimise something other than cost."""
        summary = self.summary
        if summary.settings.objective != "cost" and summary.objective_tests:
            yield self._by_objective(summary.objective_tests)
        for field in (field for field in self._fields if field.truth == self._first_truth):
            yield self._on(field)
        if len(summary.settings.planners) > 1 and (flat := words.flat_scenarios(summary.searches)):
            where = f"{len(flat)} of {text.counted(len(summary.scenarios), 'scenario')}"
            yield f"In {where} the planners' objective is 0, and cannot tell plans apart."
        yield self._other_truths()

    def table(self) -> Table:
        several, timed = len(self.summary.settings.truths) > 1, bool(self.summary.searches)
        header = [*["Truth"] * several, "Policy or planner", "Mean rank", "Mean gap", "Cheapest"]
        rows = [
            [
                *[row.field.truth] * several,
                _label(row),
                f"{row.rank:.2f}" if row.rank else "-",
                _gap(row),
                str(row.wins),
            ]
            + self._effort(row) * timed
            for field in self._fields
            for row in self._rows(field)
        ]
        scenarios = text.counted(len(self.summary.scenarios), "scenario")
        note = f"Gaps are to the cheapest in each of {scenarios}." + " Seconds and evaluations are per plan." * timed
        return Table([*header, *["Seconds", "Evaluations"] * timed], rows, 1 + several, note)

    def bars(self) -> list[Bar]:
        """Each one's mean gap under the first truth. Policies and planners share the room."""
        shown = [field for field in self._fields if field.truth == self._first_truth and len(field.names) > 1]
        shown = shown or self._fields[:1]
        return [
            Bar(self._bar_label(row), _gap(row), Estimate(row.gap, None, None), marked=place == 0)
            for field in shown
            for place, row in enumerate(self._rows(field)[: MOST_BARS // len(shown)])
        ]

    def _worth_showing(self, field: Field) -> bool:
        """A lone planner has its time to show, once."""
        is_first = field.truth == next(iter(self.summary.settings.truths))
        return len(field.names) > 1 or (is_first and (field.of == POLICIES or bool(self.summary.searches)))

    def _titled(self, of: str) -> dict[str, str]:
        names = self.summary.settings.names(of)
        known = {name: planner_title(name) for name in names} if of == PLANNERS else {}
        saved = {name: Description(title) for name, title in (known | self.summary.titles).items()}
        return {name: own.title for name, own in titled(names, saved).items()}

    def _tests(self, field: Field) -> RankTests | None:
        return next((own.tests for own in self.summary.tests if (own.truth, own.of) == (field.truth, field.of)), None)

    def _rows(self, field: Field) -> list[Row]:
        ranks, rows = tests.mean_ranks if (tests := self._tests(field)) else {}, []
        for group in field.groups:
            costs, least = field.costs(group[0]), field.least
            gaps = _shares(costs - np.where(np.isfinite(least), least, 0.0), least)
            wins = int((np.isfinite(costs) & (costs <= least * (1 + ROUNDING))).sum())
            rows.append(Row(field, group, ranks.get(group[0]), fmean(gaps), wins))
        return sorted(rows, key=lambda row: (row.rank or 0.0, row.gap))

    def _effort(self, row: Row) -> list[str]:
        """Planners that gave the same plans may have taken unlike times for them."""
        if row.field.of != PLANNERS or row.field.truth != self._first_truth:
            return ["", ""]
        searches = [[search for search in self.summary.searches if search.planner == name] for name in row.names]
        seconds = (fmean(self._seconds.get(search.file, math.nan) for search in own) for own in searches)
        evaluations = (fmean(search.evaluations for search in own) for own in searches)
        return [
            "; ".join("-" if math.isnan(mean) else text.roughly(mean) for mean in own) for own in (seconds, evaluations)
        ]

    def _bar_label(self, row: Row) -> str:
        return f"{ONE_OF[row.field.of].capitalize()}: " + " = ".join(
            self._titles[row.field.of][name] for name in row.names
        )

    def _on(self, field: Field) -> Said:
        titles, rows = self._titles[field.of], self._rows(field)
        scenarios = text.counted(len(self.summary.scenarios), "scenario")
        if len(field.names) == 1:
            lone = all(len(own.names) == 1 for own in self._fields) and field.of == POLICIES
            return (
                f"Only {titles[field.names[0]]} was run, on {scenarios}, so there is nothing to rank." if lone else None
            )
        if len(rows) == 1:
            same = f"{words.gave_the_same(self.summary, field.alike()[0])} in every scenario, so none is ahead"
            return [
                f"The {field.of} {text.listed([titles[name] for name in field.names])} {same}.",
                f"The {field.of} {same}.",
            ]
        if np.isinf(field.least).all():
            return f"None of the {field.of} keeps up with the orders."
        first, second = (titles[row.names[0]] for row in rows[:2])
        if rows[0].rank == rows[1].rank:
            return f"Of the {field.of}, {first} and {second} rank equally over {scenarios}."
        lead, sure = self._lead(field, rows[0], rows[1]), self._sureness(field, rows[0], rows[1])
        opening = f"The best-ranked {ONE_OF[field.of]} over {scenarios} is {first}"
        return [f"{opening}, {lead} {second}{sure}.", f"{opening}{sure}."]

    @staticmethod
    def _lead(field: Field, first: Row, second: Row) -> str:
        ours, theirs = field.costs(first.names[0]), field.costs(second.names[0])
        if not np.isfinite(ours + theirs).all() or math.isnan(saving := fmean(_shares(theirs - ours, theirs))):
            return "ahead of"
        return f"on average {text.roughly(100 * abs(saving))} % {'cheaper' if saving > 0 else 'dearer'} than"

    def _sureness(self, field: Field, first: Row, second: Row) -> str:
        """In a single cell, the replications are the evidence; otherwise the scenarios are."""
        tests = self._tests(field)
        assert tests
        if len(field.cells) == 1:
            clear = second.names[0] not in field.cells[0].standing.tied
        elif tests.scenarios < tests.scenarios_needed:
            return f", but a significant lead takes {tests.scenarios_needed} scenarios"
        else:
            clear = not tests.tied
        return ", and its lead is significant" if clear else ", but its lead is not significant"

    def _by_objective(self, tests: RankTests) -> str:
        leaders, objective = [self._titles[PLANNERS][name] for name in tests.leaders], self.summary.settings.objective
        if len(leaders) > 1:
            return f"By {objective}, {text.listed(leaders)} rank equally."
        return f"By {objective}, {leaders[0]} ranks first, {'but not' if tests.tied else 'and'} significantly so."

    def _other_truths(self) -> str | None:
        if len(self.summary.settings.truths) == 1 or not self.summary.tests:
            return None
        leaders = {(ranks.truth, ranks.of): ranks.tests.leaders for ranks in self.summary.tests}
        turned = [truth for (truth, of), own in leaders.items() if own != leaders.get((self._first_truth, of))]
        if turned:
            others = text.some(list(dict.fromkeys(turned)))
            return f"That is under the truth {self._first_truth}; the lead changes under {others}."
        return "The lead is the same under every truth."


def _shares(parts: np.ndarray, wholes: np.ndarray) -> Sequence[float]:
    """NaN where there is none: of a whole of 0, only 0 is a share."""
    pairs = zip(parts.tolist(), wholes.tolist(), strict=True)
    return [0.0 if not part else part / whole if whole and math.isfinite(part) else math.nan for part, whole in pairs]


def _label(row: Row) -> str:
    label = "planner " * (row.field.of == PLANNERS) + " = ".join(row.names)
    return label if len(label) <= MOST_LETTERS else f"{label[: MOST_LETTERS - 1]}…"


def _gap(row: Row) -> str:
    if np.isinf(row.field.costs(row.names[0])).any():
        return "overloaded"
    return "-" if math.isnan(row.gap) else f"{100 * row.gap:.1f} %"


def pairs(tests: RankTests) -> text.Cells:
    def row(pair: RankedPair) -> list[str]:
        verdict = "different" if pair.different else "not told apart"
        return [pair.first, pair.second, f"{pair.wins} to {pair.losses}", text.number(pair.p_value, 2), verdict]

    return ["Better ranked", "Worse ranked", "Scenarios won", "Holm-corrected p", "Verdict"], [*map(row, tests.pairs)]
