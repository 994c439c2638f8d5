"""Comparing treatments across scenarios, whose costs are on different scales (Demšar, 2006)."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from shopworn.stats.estimates import ALPHA
from sim.arrays.shop import Array


def rank_tests(costs: Array, names: Sequence[str]) -> dict[str, Any]:
    """Mean ranks, Friedman's test and Holm-corrected Wilcoxon tests of `costs`, (scenarios, treatments).

    Wilcoxon's test is given differences relative to the pair's mean cost, so that no scenario weighs by its size.
    An infinite cost ranks last, and differs from a finite one by the most that there can be.
    """
    blocks, count = costs.shape
    costs = np.array([[float(f"{cost:.9g}") for cost in row] for row in costs])
    ranks = stats.rankdata(costs, axis=1)
    means = ranks.mean(axis=0)
    pairs = list(itertools.combinations(np.argsort(means, kind="stable").tolist(), 2))
    adjusted = holm([_wilcoxon(costs[:, a], costs[:, b]) for a, b in pairs])
    friedman = _friedman(ranks)
    # Two treatments need no omnibus test; with more, no pair is told apart unless it rejects.
    open_to_pairs = count == 2 or friedman["p_value"] < ALPHA
    return {
        "scenarios": blocks,
        "mean_ranks": {names[index]: float(means[index]) for index in np.argsort(means, kind="stable")},
        "friedman": friedman,
        "critical_difference": float(
            stats.studentized_range.ppf(1 - ALPHA, count, np.inf) * math.sqrt(count * (count + 1) / (12 * blocks))
        ),
        "scenarios_needed": math.floor(math.log2(2 * len(pairs) / ALPHA)) + 1,
        "pairs": [
            {"first": names[a], "second": names[b], "wins": int((costs[:, a] < costs[:, b]).sum())}
            | {"losses": int((costs[:, a] > costs[:, b]).sum()), "p_value": p, "different": open_to_pairs and p < ALPHA}
            for (a, b), p in zip(pairs, adjusted, strict=True)
        ],
    }


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(np.argsort(p_values, kind="stable")):
        highest = adjusted[index] = min(1.0, max(highest, (len(p_values) - rank) * p_values[index]))
    return adjusted


def _friedman(ranks: Array) -> dict[str, float]:
    """The form that allows for ties and for two treatments, which SciPy's refuses."""
    blocks, count = ranks.shape
    centred = ranks - (count + 1) / 2
    total = float((centred**2).sum())
    statistic = (count - 1) * float((centred.sum(axis=0) ** 2).sum()) / total if total else 0.0
    return {"statistic": statistic, "p_value": float(stats.chi2.sf(statistic, count - 1)) if blocks > 1 else 1.0}


def _wilcoxon(first: Array, second: Array) -> float:
    first, second = first[first != second], second[first != second]
    gaps = np.divide(first - second, first + second, out=np.sign(first - second), where=np.isfinite(first + second))
    return float(stats.wilcoxon(gaps).pvalue) if len(gaps) > 1 else 1.0
