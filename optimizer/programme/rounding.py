"""From the cheapest tasks of a machine to those that a plant can follow."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from optimizer.programme.bench import Bench
from optimizer.programme.intervals import LEVELS, Intervals
from optimizer.programme.race import Trials
from optimizer.programme.rows import needs_pm, owner, rows_of, timed, with_row, with_rows
from scenarios.equipment import Programme, Task

# Two intervals may become one if they are no further apart than this factor.
MERGED_WITHIN = 1.6
# Keeping today's tasks may give up this share of what rounding may.
TODAYS_SHARE = 0.5
MOST_STEPS = 6


@dataclass(frozen=True)
class Rounding:
    """`trials` are on draws that did not choose the rows. `leeway` is the share of their cost that may be given up."""

    bench: Bench
    intervals: Intervals
    trials: Trials[Programme]
    leeway: float

    def rounded(self, exact: Programme) -> Programme:
        """The roundest intervals, and the fewest distinct ones, that stay within the leeway."""
        if self.intervals.allowed:
            return self._allowed(exact)
        rows = exact
        for level in LEVELS:
            rows = self.trials.cheapest(self._roundings(exact, level))
            if self._is_within(rows, exact, self.leeway):
                break
        for place in range(len(rows)):
            rounder = self._rounder(rows, rows[place], level)
            rows = next((each for each in rounder if each == rows or self._is_within(each, exact, self.leeway)), rows)
        for _ in rows:
            rows = next((each for each in self._merged(rows) if self._is_within(each, exact, self.leeway)), rows)
        return rows

    def with_todays(self, rows: Programme, today: Programme) -> Programme:
        """With each component as it is looked after today, if that costs next to nothing more."""
        chosen = rows
        for component in self.bench.components:
            own, locked = rows_of(today, component.id), rows_of(self.bench.shop.programme, component.id)
            if all(map(self.intervals.allows, own)) and (own or locked or not needs_pm(self.bench.shop, component)):
                kept = with_rows(chosen, component.id, own)
                if self._is_within(kept, rows, TODAYS_SHARE * self.leeway, errors=0.0):
                    chosen = kept
        if today and all(map(self.intervals.allows, today)):
            return self.trials.race(today, [chosen])
        return chosen

    def _is_within(self, rows: Programme, exact: Programme, share: float, errors: float = 0.5) -> bool:
        """Whether `rows` cost at most that share more, with so many standard errors to spare."""
        allowed = share * self.trials.cost(exact)
        if self.trials.gain(exact, rows, self.trials.least).exceeds(allowed, 2.0):
            return False
        return not self.trials.gain(exact, rows).exceeds(allowed, -errors)

    def _roundings(self, exact: Programme, level: int) -> Iterator[Programme]:
        """Each interval by itself; or the shortest, with the others as multiples of it."""
        exact = tuple(self._with_round_limit(row, level) for row in exact)
        nearest = tuple(self._nearest(row, level) for row in exact)
        yield nearest
        if not timed(exact):
            return
        shortest = min(timed(exact), key=self.bench.running)
        for rhythm in self.intervals.around(shortest, level):
            yield tuple(
                self.intervals.at(row, rhythm * round(multiple))
                if row.clock == shortest.clock and _is_whole(multiple := row.every / shortest.every)
                else rounded
                for row, rounded in zip(exact, nearest, strict=True)
            )

    def _rounder(self, rows: Programme, row: Task, level: int) -> Iterator[Programme]:
        """With one interval rounder than that level. One task that needs a fine interval need not hold up the rest."""
        for rounder in range(level if row.every else 0):
            for every in dict.fromkeys([(near := self.intervals.around(row, rounder))[0], min(near)]):
                yield with_row(rows, row, self.intervals.at(row, every))

    def _nearest(self, row: Task, level: int) -> Task:
        return self.intervals.at(row, self.intervals.around(row, level)[0]) if row.every else row

    def _with_round_limit(self, row: Task, level: int) -> Task:
        if row.act_at is None or level == LEVELS[-1]:
            return row
        return replace(row, act_at=float(f"{row.act_at:.2g}"))

    def _merged(self, rows: Programme) -> Iterator[Programme]:
        """With all the tasks of one interval moved to the next."""
        distinct = sorted({(row.clock, row.every) for row in timed(rows)})
        for shorter, longer in pairwise(distinct):
            if shorter[0] == longer[0] and longer[1] <= MERGED_WITHIN * shorter[1]:
                for old, (_, every) in ((longer, shorter), (shorter, longer)):
                    yield tuple(self.intervals.at(row, every) if (row.clock, row.every) == old else row for row in rows)

    def _allowed(self, exact: Programme) -> Programme:
        """The user's intervals may lie far apart, so each task tries those next to it, and none."""
        rows = tuple(self._nearest(row, 0) for row in exact)
        for component in self.bench.components:
            moves = partial(notches, self.bench, self.intervals, component=component.id)
            rows = self.trials.descend(rows, moves, MOST_STEPS)
        return rows


def notches(bench: Bench, intervals: Intervals, rows: Programme, component: str) -> Iterator[Programme]:
    """With one task of the component at the next round interval either way, or dropped."""
    for row in timed(rows_of(rows, component)):
        yield from (with_row(rows, row, intervals.at(row, every)) for every in intervals.neighbours(row, 0))
        if not needs_pm(bench.shop, bench.component(owner(row))):
            yield with_row(rows, row)


def _is_whole(multiple: float) -> bool:
    return multiple > 0 and math.isclose(multiple, round(multiple), rel_tol=1e-6)
