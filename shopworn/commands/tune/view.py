"""A tuning as its reader sees it."""

from dataclasses import dataclass
from functools import cached_property

from shopworn.answers.answered import Table
from shopworn.commands.tune.option import Option
from shopworn.commands.tune.summary import Tuned, TuneSummary
from shopworn.reports.comparison.overview import Overview
from shopworn.stats.estimates import Estimate
from shopworn.summaries.tuning import CurvePoint
from shopworn.text import interval, roughly

# Values that cost at most this share more than the best are about as good.
ABOUT_AS_GOOD = 0.02


@dataclass(frozen=True)
class TuneView:
    summary: TuneSummary
    overview: Overview

    @property
    def tuned(self) -> Tuned:
        return self.summary.tuning

    @cached_property
    def option(self) -> Option:
        return Option.of(self.tuned, self.tuned.policy or next(iter(self.summary.policies)), self.overview.wording)

    def cost(self, point: CurvePoint) -> Estimate:
        """As it is quoted: for the batch, or for a year."""
        return point.cost.scaled(self.overview.wording.year) if self.summary.long_run else point.cost

    def excess(self, point: CurvePoint) -> float | None:
        """What a value costs above the chosen one on the tuning draws, as a share. None if that cannot be said."""
        least = self.tuned.chosen.cost.mean if self.tuned.value is not None else 0.0
        return point.cost.mean / least - 1 if least and not point.overloaded else None

    def flat_range(self) -> list[CurvePoint]:
        """The neighbouring values that are about as good as the chosen one, which is among them."""
        curve = self.tuned.curve
        first = last = curve.index(self.tuned.chosen)

        def is_good(place: int) -> bool:
            excess = self.excess(curve[place]) if 0 <= place < len(curve) else None
            return excess is not None and excess <= ABOUT_AS_GOOD

        while is_good(first - 1):
            first -= 1
        while is_good(last + 1):
            last += 1
        return curve[first : last + 1]

    def curve(self, most: int | None = None) -> Table:
        """Of more than `most` values, it has the chosen one and others spread evenly.

        The answer has the cost itself, from fresh draws, so this gives only what each value costs above the best.
        """
        points = self.tuned.curve
        if most and len(points) > most:
            places = {round(step * (len(points) - 1) / (most - 2)) for step in range(most - 1)}
            points = [own for place, own in enumerate(points) if place in places or own.value == self.tuned.value]
        rows = [[self.option.said(own.value), self._above(own), str(own.value)] for own in points]
        header = [self.option.title, "Cost above the best", self.tuned.parameter]
        shown = 2 if self.option.meaning in ("factor", "other") else 3
        more = f" {len(points)} of {len(self.tuned.curve)} values: --details has all." * (
            points is not self.tuned.curve
        )
        return Table(header[:shown], [row[:shown] for row in rows], note=f"On the draws of the search.{more}")

    def costs(self) -> Table:
        """On the draws of the search."""
        rows = [
            [self.option.said(own.value), self._above(own), "-" if own.overloaded else interval(self.cost(own))]
            for own in self.tuned.curve
        ]
        return Table([self.option.title, "Above the best", self.overview.heading("Cost in the search")], rows)

    def _above(self, point: CurvePoint) -> str:
        if point.overloaded:
            return "overloaded"
        if point.value == self.tuned.value:
            return "best"
        return "-" if (excess := self.excess(point)) is None else f"+{roughly(100 * excess)} %"
