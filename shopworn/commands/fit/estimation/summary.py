"""A group's record in a fit's `summary.json`. Times are in the log's unit."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from shopworn.commands.fit.estimation.checks import Check
from shopworn.commands.fit.estimation.durations import Duration
from shopworn.records import Omittable


class Bounds(NamedTuple):
    """Of a 95 % interval. One that the log does not set is not finite."""

    low: float
    high: float


class Intervals(NamedTuple):
    shape: Bounds
    scale: Bounds
    beta: dict[str, Bounds]


class StandardErrors(NamedTuple):
    shape: float
    scale: float
    beta: dict[str, float]


class LawFit(NamedTuple):
    """One of the laws that were compared."""

    shape: float
    scale: float
    log_likelihood: float
    aic: float


@dataclass(frozen=True, kw_only=True)
class GroupSummary:
    shape: float
    scale: float
    beta: dict[str, float]
    intervals: Intervals
    standard_errors: StandardErrors
    covariance: list[list[float]]  # of log shape, log scale and each beta
    log_likelihood: float
    trend: Check | None
    machines_alike: Check | None
    power_law_suits: Check | None
    failures: int
    pms: int
    time_watched: float
    oldest_age: float
    machines: list[str]
    repair_time: Omittable[Duration | None] = None
    pm_time: Omittable[Duration | None] = None
    ages: Omittable[dict[str, float]] = field(default_factory=dict)
    law: str = "weibull"
    units: int | None = None
    censored: int | None = None  # lives
    repairs: Literal["minimal", "renew"] = "minimal"
    basis: Literal["own", "borrowed", "assumed"] = "own"
    borrowed_from: Omittable[list[str]] = field(default_factory=list)
    findings: Omittable[int] = 0
    repair_cost: Omittable[Duration | None] = None
    pm_cost: Omittable[Duration | None] = None
    inspection_time: Omittable[Duration | None] = None
    inspection_cost: Omittable[Duration | None] = None
    laws: Omittable[dict[str, LawFit]] = field(default_factory=dict)  # the best first
    as_good: Omittable[list[str]] = field(default_factory=list)  # laws that the data cannot tell from `law`
    readings: Omittable[int | None] = None
    fails_at: Omittable[float | None] = None  # as wear since new
    noise: Omittable[float | None] = None
