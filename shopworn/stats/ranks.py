"""Comparing treatments across scenarios, whose costs are on different scales (Demšar, 2006)."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from shopworn.stats.estimates import ALPHA
from sim.arrays.shop import Array


class Friedman(NamedTuple):
    statistic: float
    p_value: float


class RankedPair(NamedTuple):
    """`first` has the better mean rank. It `wins` the scenarios in which it is cheaper."""

    first: str
    second: str
    wins: int
    losses: int
    p_value: float
    different: bool


@dataclass(frozen=True, kw_only=True)
class RankTests:
    scenarios: int
    mean_ranks: dict[str, float]  # the best first
    friedman: Friedman
    critical_difference: float  # Nemenyi's
    scenarios_needed: int  # for any pair to be told apart
    pairs: list[RankedPair]

    @property
    def leaders(self) -> list[str]:
        """Those that have the best mean rank."""
        return [name for name, rank in self.mean_ranks.items() if rank == min(self.mean_ranks.values())]

    @property
    def tied(self) -> list[str]:
        """Those that cannot be told apart from the first."""
        return [pair.second for pair in self.pairs if pair.first == self.leaders[0] and not pair.different]


def rank_tests(costs: Array, names: Sequence[str]) -> RankTests:
    """Mean ranks, Friedman's test and Holm-corrected Wilcoxon tests of `costs`, (scenarios, treatments).

    Wilcoxon's test is given differences relative to the pair's mean cost, so that no scenario weighs by its size.
    An infinite cost ranks last, and differs from a finite one by the most that there can be.
    """
    blocks, count = costs.shape
    costs, ranks = _rounded(costs), ranks_in_rows(costs)
    means = ranks.mean(axis=0)
    order = np.argsort(means, kind="stable").tolist()
    pairs = list(itertools.combinations(order, 2))
    adjusted = holm([_wilcoxon(costs[:, a], costs[:, b]) for a, b in pairs])
    friedman = _friedman(ranks)
    # Two treatments need no omnibus test; with more, no pair is told apart unless it rejects.
    open_to_pairs = count == 2 or friedman.p_value < ALPHA

    def wins(a: int, b: int) -> int:
        return int((costs[:, a] < costs[:, b]).sum())

    return RankTests(
        scenarios=blocks,
        mean_ranks={names[index]: float(means[index]) for index in order},
        friedman=friedman,
        critical_difference=float(
            stats.studentized_range.ppf(1 - ALPHA, count, np.inf) * math.sqrt(count * (count + 1) / (12 * blocks))
        ),
        scenarios_needed=math.floor(math.log2(2 * len(pairs) / ALPHA)) + 1,
        pairs=[
            RankedPair(names[a], names[b], wins(a, b), wins(b, a), p_value, open_to_pairs and p_value < ALPHA)
            for (a, b), p_value in zip(pairs, adjusted, strict=True)
        ],
    )


def ranks_in_rows(costs: Array) -> Array:
    """From 1 for the least. Equal costs share the mean of their ranks."""
    return stats.rankdata(_rounded(costs), axis=1)


def _rounded(costs: Array) -> Array:
    """To the digits in which the engines agree."""
    return np.array([[float(f"{cost:.9g}") for cost in row] for row in costs])


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(np.argsort(p_values, kind="stable")):
        highest = adjusted[index] = min(1.0, max(highest, (len(p_values) - rank) * p_values[index]))
    return adjusted


def _friedman(ranks: Array) -> Friedman:
    """The form that allows for ties and for two treatments, which SciPy's refuses."""
    blocks, count = ranks.shape
    centred = ranks - (count + 1) / 2
    total = float((centred**2).sum())
    statistic = (count - 1) * float((centred.sum(axis=0) ** 2).sum()) / total if total else 0.0
    return Friedman(statistic, float(stats.chi2.sf(statistic, count - 1)) if blocks > 1 else 1.0)


def _wilcoxon(first: Array, second: Array) -> float:
    first, second = first[first != second], second[first != second]
    gaps = np.divide(first - second, first + second, out=np.sign(first - second), where=np.isfinite(first + second))
    return float(stats.wilcoxon(gaps).pvalue) if len(gaps) > 1 else 1.0
