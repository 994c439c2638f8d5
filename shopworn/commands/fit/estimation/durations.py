"""How long repairs, PMs and inspections take, and what they cost."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

LEAST_FOR_SPREAD = 3


class Duration(NamedTuple):
    """The mean of `count` times or costs and, from enough of them, its 95 % interval and their relative spread."""

    count: int  # type: ignore[assignment]
    mean: float
    low: float | None = None
    high: float | None = None
    cv: float | None = None


def duration(lengths: Sequence[float]) -> Duration | None:
    """The interval is Student's for the log of the mean, since such times are skewed."""
    if not (count := len(lengths)):
        return None
    mean = float(np.mean(lengths))
    if count < LEAST_FOR_SPREAD or not mean:
        return Duration(count, mean)
    cv = float(np.std(np.divide(lengths, mean), ddof=1))
    factor = math.exp(stdtrit(count - 1, 0.975) * cv / math.sqrt(count))
    return Duration(count, mean, mean / factor, mean * factor, cv)


def pooled_cv(groups: Sequence[Sequence[float]]) -> tuple[float, int]:
    """The spread of times about their own group's mean, and its degrees of freedom."""
    shares = [np.divide(lengths, np.mean(lengths)) for lengths in groups if any(lengths)]
    freedom = sum(len(own) - 1 for own in shares)
    return math.sqrt(sum(((own - 1) ** 2).sum() for own in shares) / max(freedom, 1)), freedom
