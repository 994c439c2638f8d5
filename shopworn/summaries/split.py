"""The default comparison of a batch: each policy on each schedule, and where the savings come from."""

from dataclasses import dataclass

from shopworn.records import Inline
from shopworn.stats.estimates import Estimate


@dataclass(frozen=True, kw_only=True)
class OnSchedule:
    """A policy on a schedule. `gap` is what it costs above the cheapest of all."""

    schedule: str
    policy: str
    gap: Inline[Estimate]
    different: bool


@dataclass(frozen=True, kw_only=True)
class SourceSaving:
    """What `source` saves: "schedule", "pms" or "reacting"."""

    source: str
    schedule: str
    policy: str
    amount: Inline[Estimate]
    different: bool
    cheapest: bool  # of the policies that have this source on this schedule
    skewed: bool


@dataclass(frozen=True, kw_only=True)
class Split:
    columns: dict[str, list[str]]  # the policies on each schedule
    ranking: list[OnSchedule]
    savings: list[SourceSaving]

    @property
    def first_schedule(self) -> str:
        return next(iter(self.columns))
