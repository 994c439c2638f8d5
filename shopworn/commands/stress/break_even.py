"""The value of a factor at which one policy gives way to another.

Its interval inverts the paired test: it reaches from where the policy is last clearly ahead of every rival to where
it is first clearly behind one. Both ends are found by simulation, so they do not depend on the user's grid.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from shopworn.commands.stress.cells import StressTest
from shopworn.commands.stress.summary import Turn
from shopworn.stats import paired
from shopworn.stats.tally import Tally
from shopworn.studies.factors import Factor
from shopworn.studies.options import Value
from sim.accounting.metrics import TOTAL_COST

# The least bisections for the break-even itself, and the most for it or for a limit. Fewer on the slow engine, and
# for long runs.
BISECTIONS, SIMPY_BISECTIONS = (5, 14), (2, 5)


class Lead(NamedTuple):
    """What the closest rival costs more than the policy, with its limits."""

    mean: float
    low: float
    high: float


class BreakEven:
    """`path` leads from the base, where `winner` is the best of `among`, to a value at which it is clearly beaten."""

    def __init__(
        self, test: StressTest, factor: Factor, winner: int, among: Sequence[int], path: Sequence[Value]
    ) -> None:
        self._test, self._factor, self._winner = test, factor, winner
        self._rivals = [system for system in among if system != winner]
        self._path = [float(value) for value in path]
        self._leads: dict[float, Lead] = {}
        compiled = all(system.engine == "compiled" for system in test.systems) and not test.belief.demand
        self._least, self._most = BISECTIONS if compiled else SIMPY_BISECTIONS

    def found(self) -> Turn:
        """The limit on the side of the base is None if the policy is nowhere clearly ahead."""
        path = self._path
        held = self._last(lambda lead: lead.mean >= 0, len(path) - 1) or 0
        held, _ = self._narrowed(held, lambda lead: lead.mean, self._least)
        value, tally = self._zero(held, lambda lead: lead.mean), self._tally(path[held + 1])
        if all(math.isinf(tally.means[rival, TOTAL_COST]) for rival in self._rivals):
            tally = self._tally(path[-1])
        successor = min(self._rivals, key=lambda rival: (self._gap(tally, rival).mean, tally.means[rival, TOTAL_COST]))
        near = far = None
        if tally.count > 1:
            behind = next((at for at in range(held + 1, len(path)) if self._lead(path[at]).high < 0), None)
            if behind is not None:
                at, fine = self._narrowed(behind - 1, lambda lead: lead.high)
                far = self._zero(at, lambda lead: lead.high) if fine else path[at + 1]
            if (ahead := self._last(lambda lead: lead.low > 0, held + 1)) is not None:
                at, fine = self._narrowed(ahead, lambda lead: lead.low)
                near = self._zero(at, lambda lead: lead.low) if fine else path[at]
        low, high = (near, far) if path[0] < path[-1] else (far, near)
        return Turn(
            factor=self._factor.name,
            loser=self._test.names[self._winner],
            value=value,
            low=low if low is None else min(low, value),
            high=high if high is None else max(high, value),
            to=self._test.names[successor],
            skewed=paired.too_skewed(tally, successor, self._winner),
            continuous=True,
            phrase=self._factor.phrase(value),
        )

    def _narrowed(self, at: int, part: Callable[[Lead], float], least: int = 0) -> tuple[int, bool]:
        """Bisect the path's step from `at`, over which `part` of the lead turns negative.

        Gives the step that is left, and whether the lead changes so little over it that a line will do.
        """
        path = self._path
        for done in range(self._most + 1):
            ends = self._lead(path[at]), self._lead(path[at + 1])
            fine = abs(ends[0].mean - ends[1].mean) <= min(end.mean - end.low for end in ends) / 2
            if done == self._most or (fine and done >= least):
                break
            path.insert(at + 1, (path[at] + path[at + 1]) / 2)
            at += part(self._lead(path[at + 1])) >= 0
        return at, fine

    def _zero(self, at: int, part: Callable[[Lead], float]) -> float:
        start, stop = self._path[at : at + 2]
        before, after = part(self._lead(start)), part(self._lead(stop))
        if math.isinf(before) or math.isinf(after):  # One of the policies stops keeping up within this step.
            return (start + stop) / 2
        return start + (stop - start) * before / ((before - after) or 1.0)

    def _last(self, holds: Callable[[Lead], bool], stop: int) -> int | None:
        return next((at for at in reversed(range(stop)) if holds(self._lead(self._path[at]))), None)

    def _lead(self, value: float) -> Lead:
        """Any one rival can put the policy behind, so the upper limit is corrected for their number."""
        if value not in self._leads:
            tally = self._tally(value)
            # A rival that costs the same in every replication is not one here.
            rivals = [rival for rival in self._rivals if any(self._gap(tally, rival))] or self._rivals
            gaps = [self._gap(tally, rival) for rival in rivals]
            high = min(self._gap(tally, rival, len(rivals)).high for rival in rivals)
            self._leads[value] = Lead(min(gap.mean for gap in gaps), min(gap.low for gap in gaps), high)
        return self._leads[value]

    def _gap(self, tally: Tally, rival: int, family: int = 1) -> Lead:
        if math.isinf(tally.means[self._winner, TOTAL_COST]):
            return Lead(-math.inf, -math.inf, -math.inf)
        gap = paired.difference(tally, TOTAL_COST, rival, self._winner, family)
        return Lead(*(gap.mean if figure is None else figure for figure in gap))

    def _tally(self, value: float) -> Tally:
        return self._test.tally(self._test.along(self._factor, value))
