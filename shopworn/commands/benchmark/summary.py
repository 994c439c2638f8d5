"""The summary of a benchmark."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from shopworn.commands.benchmark.suite import Instance
from shopworn.records import Inline
from shopworn.stats.estimates import VOID, Estimate
from shopworn.summaries.head import Head


class MethodFacts(NamedTuple):
    name: str
    title: str
    planner: str | None
    policy: str
    asked: bool  # False for one that is there to be compared with


@dataclass(frozen=True, kw_only=True)
class Checked:
    """An instance, with what its best-known solution cost when it was simulated anew."""

    instance: Inline[Instance]
    simulated: float
    agrees: bool


@dataclass(frozen=True, kw_only=True)
class Score:
    """One method on one instance. Its figures are void if it is overloaded."""

    instance: str
    method: str
    cost: Estimate
    gap: Estimate  # the share by which it costs more than the best known, on the same draws
    replications: int  # the first so many of the instance's
    seconds: float | None  # that its stage-I planner took for a batch
    evaluations: int | None
    plan_file: str | None

    @property
    def overloaded(self) -> bool:
        return math.isnan(self.cost.mean)


@dataclass(frozen=True, kw_only=True)
class BenchmarkSummary(Head):
    suite: str
    instances: list[Checked]
    methods: list[MethodFacts]
    scores: list[Score]
    mean_gaps: dict[str, Estimate]  # by method, the least first

    def scores_of(self, method: str) -> list[Score]:
        return [score for score in self.scores if score.method == method]


def mean_gap(scores: list[Score]) -> Estimate:
    """Each instance has draws of its own, so their errors add in squares. It is void if one of them is."""
    if not scores or any(score.overloaded for score in scores):
        return VOID
    mean = fmean(score.gap.mean for score in scores)
    halves = [score.gap.high - score.gap.mean for score in scores if score.gap.high is not None]
    half = math.hypot(*halves) / len(scores)
    return Estimate(mean, mean - half, mean + half) if len(halves) == len(scores) else Estimate(mean, None, None)
