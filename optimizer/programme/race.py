"""Choosing among candidates on common random numbers. Each gets only the runs that it takes to rule it out."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from sim.jit.records import Array

C = TypeVar("C", bound=Hashable)

# In standard errors: a candidate so far behind drops out, and a lone one so far ahead needs no more runs.
BEHIND, AHEAD = 1.5, 3.5
# A gain below this share of the cost is not worth a change.
LEAST_GAIN = 5e-4


class Gain(NamedTuple):
    """A paired difference of cost rates, and its standard error."""

    mean: float
    error: float

    def exceeds(self, amount: float, errors: float) -> bool:
        return self.mean > amount + errors * self.error


class Trials(Generic[C]):
    """`run(wanted)` gives, for each (candidate, first, count), the cost rates of those replications.

    A run that was given up costs infinitely much. A challenger wins only if it leads by `sure` standard errors.
    """

    def __init__(
        self, run: Callable[[Sequence[tuple[C, int, int]]], Sequence[Array]], least: int, most: int, sure: float
    ) -> None:
        self._run, self.least, self.most, self._sure = run, least, max(least, most), sure
        self._costs: dict[C, Array] = {}
        self.runs = 0

    def costs(self, candidates: Iterable[C], count: int) -> list[Array]:
        candidates = list(candidates)
        had = {each: len(self._costs.setdefault(each, np.zeros(0))) for each in candidates}
        wanted = [(each, first, count - first) for each, first in had.items() if first < count]
        for (each, _, more), costs in zip(wanted, self._run(wanted) if wanted else (), strict=True):
            self._costs[each] = np.concatenate([self._costs[each], costs])
            self.runs += more
        return [self._costs[each][:count] for each in candidates]

    def cost(self, candidate: C, count: int | None = None) -> float:
        return float(self.costs([candidate], count or self.least)[0].mean())

    def gain(self, challenger: C, incumbent: C, count: int | None = None) -> Gain:
        """What `challenger` saves, by default on all the runs that can be afforded."""
        ours, theirs = self.costs([challenger, incumbent], count or self.most)
        if not np.isfinite(ours).all():
            return Gain(0.0 if challenger == incumbent else -math.inf, 0.0)
        if not np.isfinite(theirs).all():
            return Gain(math.inf, 0.0)
        saved = theirs - ours
        return Gain(float(saved.mean()), float(saved.std(ddof=1)) / math.sqrt(len(saved)))

    def race(self, incumbent: C, challengers: Iterable[C], sure: float | None = None) -> C:
        """The cheapest, if it clearly gains on `incumbent`."""
        alive, count = [each for each in dict.fromkeys(challengers) if each != incumbent], self.least
        while alive:
            cost = self.costs([incumbent, *alive], count)[0].mean()
            worthwhile = LEAST_GAIN * cost if math.isfinite(cost) else 0.0
            leader = min(alive, key=lambda each: self.cost(each, count))
            alive = [
                each
                for each in alive
                if self.gain(each, incumbent, count).exceeds(worthwhile, -BEHIND)
                and not self.gain(leader, each, count).exceeds(0.0, BEHIND)
            ]
            lead = self.gain(leader, incumbent, count)
            if count == self.most or (alive == [leader] and lead.exceeds(worthwhile, AHEAD)):
                is_clear = lead.mean > worthwhile and lead.exceeds(0.0, self._sure if sure is None else sure)
                return leader if is_clear else incumbent
            count = min(2 * count, self.most)
        return incumbent

    def cheapest(self, candidates: Iterable[C]) -> C:
        """With no favourite, but for the first among equals."""
        first, *others = candidates
        return self.race(first, others, sure=0.0)

    def descend(self, start: C, moves: Callable[[C], Iterable[C]], steps: int) -> C:
        """Take the best of the `moves` until none gains."""
        for _ in range(steps):
            if (better := self.race(start, moves(start))) == start:
                break
            start = better
        return start
