"""The parts of a summary that only a long run has."""

from dataclasses import dataclass, field
from typing import NamedTuple

from shopworn.records import Omittable
from shopworn.stats.estimates import Estimate
from shopworn.summaries.tuning import IntervalCurve, TunedRival
from shopworn.text import interval, number


class Unit(NamedTuple):
    """A span of time that a person would count in."""

    name: str
    length: float  # in the scenario's time

    def of(self, time: float) -> str:
        return f"{number(time / self.length).removesuffix('.00').removesuffix('.0')} {self.name}"

    def figure(self, estimate: Estimate | None) -> str:
        """A mean time with its interval, without the unit's name."""
        return interval(estimate.scaled(1 / self.length)) if estimate else "-"


class Overload(NamedTuple):
    """Why a policy has no long-run cost."""

    cause: str  # "load", "backlog" or "worn_out"
    bottleneck: str  # a machine, or "crews"
    machine: str | None
    reason: str
    busy: float | None = None  # the machine's share of its open time
    down: float | None = None  # and that in repairs and PMs
    load: float | None = None
    growth: float | None = None  # open orders gained in a unit of time
    given_up: float | None = None  # the median time at which runs were given up
    runs: int = 0  # those that showed it
    of: int = 0


@dataclass(frozen=True, kw_only=True)
class Rising:
    """A cost rate that goes on rising, in the first and the last third of the span, and the machines that cause it."""

    early: Estimate
    late: Estimate
    machines: list[str]
    reason: str


@dataclass(frozen=True, kw_only=True)
class MachineFigures:
    """The first three are shares of open time. The last two are None for a machine that gets no PM."""

    utilisation: Estimate
    availability: Estimate
    busy: Estimate
    failures: Estimate
    pms: Estimate
    pm_interval: Estimate | None  # the age gained from one PM to the next
    pm_every: Estimate | None  # the same by the wall clock


class Series(NamedTuple):
    """A value for each period from time 0. One replication gives no limits."""

    mean: list[float]
    low: list[float] | None
    high: list[float] | None


@dataclass(frozen=True, kw_only=True)
class Pilot:
    """The runs on which the warm-up was chosen."""

    replications: int
    policies: list[str]
    mser: float  # the longest time that MSER-5 cut
    too_short: bool  # whether the horizon is


class LeastLoad(NamedTuple):
    load: float
    machines: list[str]


@dataclass(frozen=True, kw_only=True)
class Saving:
    """What the best policy saves against a rival. There is no figure if that is overloaded."""

    against: str
    overloaded: bool
    rising: bool
    rate: Estimate | None
    share: Estimate | None
    different: bool


class Savings(NamedTuple):
    """Against the cheapest rival of each kind. None if there is none, or it is the best itself."""

    run_to_failure: Saving | None
    dispatch: Saving | None


@dataclass(frozen=True, kw_only=True)
class LongRunFacts:
    horizon: float
    warm_up: float
    span: float  # what is measured: the horizon less the warm-up
    period: float  # of each value of a series
    per: Unit  # the time for which a cost is quoted
    orders: float  # expected in the span
    least_load: LeastLoad
    savings: Savings
    warm_up_by: str  # "given" or "mser-5"
    pilot: Pilot | None
    tuned: dict[str, TunedRival]
    interval_curve: IntervalCurve | None
    stagger: Omittable[float] = 0.0  # the longest time by which a replication's span is put off
    adjustments: Omittable[list[str]] = field(default_factory=list)  # how the runs were changed to be steady, and why
