"""How policies stand against each other."""

from dataclasses import dataclass

from shopworn.records import Inline, Omittable
from shopworn.stats.estimates import Estimate
from shopworn.summaries.policy import PolicyFigures


@dataclass(frozen=True, kw_only=True)
class Pair:
    """`gap` is what `second` costs more than `first`."""

    first: str
    second: str
    gap: Inline[Estimate]
    p_value: float
    different: bool
    pairing_gain: float | None  # how many times as many runs it would take without common random numbers


@dataclass(frozen=True, kw_only=True)
class Standing:
    """Cheapest first. `best` is None if no policy keeps up, and `tied` are those that cannot be told apart from it."""

    ranking: list[str]
    best: str | None
    tied: list[str]
    comparisons: list[Pair]

    @property
    def winner(self) -> str:
        """`best`, where it is known that some policy keeps up."""
        assert self.best is not None
        return self.best

    @property
    def against_best(self) -> dict[str, Pair]:
        """By the dearer policy."""
        return {pair.second: pair for pair in self.comparisons if pair.first == self.best}

    @property
    def leaders(self) -> list[str]:
        """The cheapest, the runner-up, and all that are tied with the cheapest."""
        return list(dict.fromkeys([*self.ranking[:2], *self.tied]))


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The outcome of a procedure that selects the best with a guarantee, which holds if it is `complete`."""

    procedure: str
    delta: float  # the least difference in cost that matters
    probability: float
    best: str
    complete: bool
    replications: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class Ranking(Standing):
    """A standing, with the figures of each policy in the order in which they were named."""

    policies: dict[str, PolicyFigures]
    selection: Omittable[Selection | None] = None

    @property
    def ranked(self) -> dict[str, PolicyFigures]:
        """`policies`, cheapest first."""
        return {name: self.policies[name] for name in self.ranking}

    def label(self, name: str) -> str:
        """A policy's short name."""
        return self.policies[name].label or name
