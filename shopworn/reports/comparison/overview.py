"""A summary as its reader sees it: one ranking, in plain titles, with amounts for a batch or for a year."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from policies.descriptions import Description, describe_spec
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from shopworn import text
from shopworn.answers.titles import planner_title, titled
from shopworn.answers.wording import DAY, HOUR, MINUTE, Wording
from shopworn.reports import metrics
from shopworn.stats.estimates import ROUNDING, Estimate
from shopworn.summaries.long_run import Unit
from shopworn.summaries.policy import PolicyFigures
from shopworn.summaries.summary import Summary
from shopworn.text import lowered

ROBUST, GIVEN, AS_GIVEN = "robust", "given", "plan"
# How a title and a sentence begin, by the schedule that a policy starts from. A planner's is tight.
SCHEDULES = {
    ROBUST: Description("room for breakdowns", "Schedule with room for breakdowns"),
    GIVEN: Description("your schedule", "Keep your schedule"),
}
TIGHT = Description("tight schedule", "Schedule as if nothing broke down")
# A time from this on is given in the next larger unit.
LARGEST_TIME = 1000


@dataclass(frozen=True)
class Row:
    """A policy on a schedule. `gap` is what its total cost is above the cheapest's; None for that one, and for one
    that has no cost. Those that did just the same are `alike`, and have no row of their own.
    """

    name: str
    schedule: str  # empty unless policies were crossed with schedules
    figures: PolicyFigures
    title: str
    sentence: str  # an order, such as "Run the shortest job first."
    gap: Estimate | None
    different: bool
    alike: tuple["Row", ...] = ()

    @property
    def members(self) -> tuple["Row", ...]:
        return self, *self.alike

    @property
    def label(self) -> str:
        return self.figures.label or self.name

    @property
    def keeps_up(self) -> bool:
        return self.figures.overloaded is None


@dataclass(frozen=True)
class Overview:
    record: Summary
    scenario: Scenario

    @cached_property
    def wording(self) -> Wording:
        return Wording.of(self.scenario)

    @cached_property
    def rows(self) -> list[Row]:
        """Cheapest first."""
        rows: list[Row] = []
        for row in self._each():
            place = next((place for place, other in enumerate(rows) if _did_the_same(other, row)), None)
            if place is None:
                rows.append(row)
            else:
                rows[place] = replace(rows[place], alike=(*rows[place].alike, row))
        return rows

    @property
    def keeping_up(self) -> list[Row]:
        return [row for row in self.rows if row.keeps_up]

    @property
    def winner(self) -> Row | None:
        """None if no policy keeps up."""
        return next(iter(self.keeping_up), None)

    @cached_property
    def baseline(self) -> Row | None:
        """What the plant would do without the study: today's programme, or else the best dispatching rule."""
        outcome = self.record.outcome
        if outcome and outcome.baseline:
            lead = outcome.over_baseline
            return self.row(lead.policy, lead.schedule) if lead else self.winner
        return next((row for row in self.rows if any(own.figures.kind == "dispatch" for own in row.members)), None)

    @property
    def baseline_is_todays(self) -> bool:
        return self.record.outcome is not None and self.record.outcome.baseline == "programme"

    @property
    def has_planners(self) -> bool:
        """Whether any policy is more than a dispatching rule."""
        return any(policy.kind != "dispatch" for policy in self.record.policies.values())

    def row(self, name: str, schedule: str = "") -> Row:
        """The row that stands for a policy. With no `schedule`, it is that of the summary's own `policies`."""
        figures = self.record.figures(name, schedule)
        found = (row for row in self.rows if any(own.figures is figures for own in row.members))
        return next(found, None) or next(row for row in self.rows if any(own.name == name for own in row.members))

    def leading(self, most: int) -> list[Row]:
        """The first rows, with room kept for the baseline and for the best on each schedule."""
        firsts = {row.schedule: row for row in reversed(self.rows)}
        wanted = [*self.rows[:2], *filter(None, [self.baseline]), *firsts.values(), *self.rows]
        return [self.rows[place] for place in sorted(list(dict.fromkeys(map(self.rows.index, wanted)))[:most])]

    @cached_property
    def descriptions(self) -> dict[str, Description]:
        """Of each policy, on whatever schedule."""
        policies = self.record.policies
        saved = {name: Description(own.title, own.description) for name, own in policies.items() if own.title}
        return titled(policies, saved)

    def title(self, name: str) -> str:
        return self.descriptions[name].title

    def amount(self, total: Estimate) -> Estimate:
        """A cost or a count of one run as it is quoted: that of the batch, or for a year of a long run."""
        run = self.record.long_run
        return total.scaled(self.wording.year / run.span) if run else total

    def cost(self, total: Estimate) -> str:
        """`9,900 ± 900 EUR`, with `a year` in a long run."""
        return f"{self.wording.money(self.amount(total))} {self.period}".rstrip()

    @property
    def period(self) -> str:
        """What follows an `amount`."""
        return self.wording.a_year if self.record.long_run else ""

    def heading(self, title: str) -> str:
        """`Cost a year (EUR)`."""
        return self.wording.money_heading(f"{title} {self.period}".rstrip())

    def figure(self, policy: PolicyFigures, metric: str) -> str:
        """A metric in the unit that `metric_heading` names. Every table and sentence has it from here."""
        estimate = policy.metrics[metric]
        if policy.overloaded or math.isnan(estimate.mean):
            return "-"
        if self._is_date(metric):
            return self.wording.when(estimate)
        return text.interval(self.quoted(estimate, metric), share=metric in metrics.SHARES)

    def quoted(self, estimate: Estimate, metric: str) -> Estimate:
        if metric == "throughput":
            return estimate.scaled(self.wording.year)
        if metric == "total_cost" or metric in metrics.PARTS | metrics.COUNTS | metrics.WAITS:
            estimate = self.amount(estimate)
        return estimate.scaled(1 / self.unit_of(metric).length) if metric in _TIMED else estimate

    def metric_heading(self, metric: str) -> str:
        title = metrics.TITLES[metric]
        return f"{title} ({self.unit_of(metric).name})" if metric in _TIMED and not self._is_date(metric) else title

    def unit_of(self, metric: str) -> Unit:
        """Of a metric that is a time. It suits the figure of the cheapest policy."""
        typical = self.winner.figures.metrics[metric] if self.winner else Estimate(0.0, None, None)
        return self.time_unit((self.amount(typical) if metric in metrics.WAITS else typical).mean)

    def time_unit(self, typical: float) -> Unit:
        """The scenario's own, unless times of about `typical` would be long numbers in it."""
        unit = Unit(self.scenario.time_unit, 1.0)
        if seconds := seconds_in(unit.name):
            for name, size in (("min", MINUTE), ("h", HOUR), ("days", DAY)):
                if size > seconds and typical / unit.length >= LARGEST_TIME:
                    unit = Unit(name, size / seconds)
        return unit

    def occurring(self, names: Sequence[str]) -> list[str]:
        """Those of the metrics that are not 0, or missing, for every policy."""
        means = ((name, row.figures.metrics.get(name)) for name in names for row in self.keeping_up)
        return list(dict.fromkeys(name for name, estimate in means if estimate and estimate.mean > 0))

    def _is_date(self, metric: str) -> bool:
        return metric == "makespan" and self.wording.dates is not None

    def _each(self) -> Iterator[Row]:
        record = self.record
        if record.split:
            for place, cell in enumerate(record.split.ranking):
                yield self._made(cell.policy, cell.schedule, cell.gap if place else None, cell.different)
            return
        pairs = record.against_best
        for name in record.ranking:
            pair = pairs.get(name)
            yield self._made(name, "", pair.gap if pair else None, pair.different if pair else name != record.best)

    def _made(self, name: str, schedule: str, gap: Estimate | None, different: bool) -> Row:
        title, sentence = self.descriptions[name]
        bundled, saved_title = describe_spec(name), self.record.policies[name].title
        # Only a bundled policy, under its own name, is known to be described by an order.
        if not bundled.sentence or saved_title not in ("", bundled.title):
            sentence = f"Use {title}: {lowered(sentence)}" if sentence else f"Use {title}."
        if schedule and name != AS_GIVEN and name.partition(":")[0] != ROBUST:
            start = SCHEDULES.get(schedule) or _planners_schedule(schedule)
            title, sentence = f"{start.title}, {title}", f"{start.sentence}; {lowered(sentence)}"
        return Row(name, schedule, self.record.figures(name, schedule), title, sentence, gap, different)


_TIMED = metrics.TIMES | metrics.WAITS


def _did_the_same(one: Row, other: Row) -> bool:
    """Under the same luck, only policies that do the same have the same mean in every metric."""
    ours, theirs = ([estimate.mean for estimate in row.figures.metrics.values()] for row in (one, other))
    return one.keeps_up and other.keeps_up and np.allclose(ours, theirs, rtol=ROUNDING, atol=0, equal_nan=True)


def _planners_schedule(planner: str) -> Description:
    """Nothing is known of what a user's planner allows for."""
    if planner.partition(":")[0] == ROBUST:
        return SCHEDULES[ROBUST]
    is_bundled = planner_title(planner) != planner
    return TIGHT if is_bundled else Description("your planner's schedule", "Schedule with your planner")
