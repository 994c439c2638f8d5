"""What `stress` found, as the records of its summary. A figure that an overload makes void or endless reads as NaN."""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from shopworn.records import Inline, Key, Omittable, T
from shopworn.stats.estimates import Estimate
from shopworn.summaries.head import Settings
from shopworn.summaries.long_run import Overload
from shopworn.summaries.policy import OfLongRun
from shopworn.summaries.summary import Summary
from shopworn.summaries.tuning import Value

OfBatch = Annotated[T, Key(group="batch")]


@dataclass(frozen=True, kw_only=True)
class StressSettings(Settings):
    policies: list[str]
    vary: list[tuple[str, list[Value]]]
    replan: bool
    sobol: int | None  # base points
    tuned: bool = False  # whether the policies are the default ones


class FactorFacts(NamedTuple):
    base: Value
    values: list[Value]
    continuous: bool
    multiplier: bool


@dataclass(frozen=True, kw_only=True)
class UnderTruth:
    """One policy under one truth. The differences are of the total cost, and are paired."""

    total_cost: Estimate
    on_time: OfBatch[Estimate | None] = None
    cost_rate: OfLongRun[Estimate | None] = None
    flow_time: OfLongRun[Estimate | None] = None
    jobs_on_time: OfLongRun[Estimate | None] = None
    failures: Estimate
    wear_left: OfBatch[Estimate | None] = None
    overloaded: OfLongRun[Overload | None] = None
    rising: OfLongRun[bool] = False
    unsettled: OfLongRun[bool] = False
    regret: Estimate  # what it costs above the best here
    change: Omittable[Estimate | None] = None  # what it costs more than as assumed, if it keeps up in both
    saving: Omittable[Estimate | None] = None  # against the study's baseline here, if both keep up
    price_of_belief: Omittable[Estimate | None] = None  # what it would save if it were prepared under this truth
    overloaded_by_belief: Omittable[bool | None] = None


@dataclass(frozen=True, kw_only=True)
class Leaders:
    """`best` is None if no policy keeps up, and `tied` cannot be told apart from it."""

    best: str | None
    tied: list[str]

    def beats(self, name: str) -> bool:
        return self.best not in (None, name) and name not in self.tied


@dataclass(frozen=True, kw_only=True)
class Cell(Leaders):
    """One truth. `skewed` are the policies whose cost, or difference from the best, hangs on rare events."""

    values: dict[str, Value]
    truth: Omittable[str] = ""  # in words; empty if all is as assumed
    skewed: list[str]
    policies: dict[str, UnderTruth]


@dataclass(frozen=True, kw_only=True)
class Turn:
    """Where the policy that is best as assumed gives way, as one factor moves. Only a continuous one has limits."""

    factor: str
    loser: Annotated[str, Key(name="from")]
    value: Value
    low: float | None
    high: float | None
    to: str
    skewed: bool = False
    continuous: bool
    phrase: str

    @property
    def is_open(self) -> bool:
        """Whether the policy had no clear lead before."""
        return [self.low, self.high].count(None) == 1


@dataclass(frozen=True, kw_only=True)
class Limit:
    """The first value tried on one side at which the policy that is best as assumed cannot keep up."""

    factor: str
    value: Value
    phrase: str
    bottleneck: str
    all: bool  # no policy can


@dataclass(frozen=True, kw_only=True)
class WorstRegret:
    amount: Inline[Estimate]
    where: str  # as `--vary` writes it
    best_in: int  # cells in which it is the best, or tied with it
    overloaded_in: Omittable[int | None] = None


@dataclass(frozen=True, kw_only=True)
class Contest(Leaders):
    """Among policies that share assignments and sequences: the leaders as assumed, and in each of the cells."""

    policies: list[str]
    turns: list[Turn]
    cells: list[Leaders]


class SobolIndex(NamedTuple):
    first_order: Estimate
    total: Estimate


@dataclass(frozen=True, kw_only=True)
class Sobol:
    """By policy and factor. A policy that is overloaded at any point has None."""

    samples: int
    replications: int
    policies: dict[str, dict[str, SobolIndex] | None]


@dataclass(frozen=True, kw_only=True)
class StressFindings:
    factors: dict[str, FactorFacts]
    cells: list[Cell]
    sweeps: dict[str, list[Cell]]  # each factor alone
    turns: list[Turn]
    regret: dict[str, WorstRegret]  # the safest first
    same_plans: dict[str, list[str]] = field(default_factory=dict)  # by the first policy that has each
    on_one_schedule: list[Contest] = field(default_factory=list)
    map: list[str]  # the factors over which the winners are drawn
    sobol: Sobol | None
    limits: Omittable[list[Limit] | None] = None  # of a long run


@dataclass(frozen=True, kw_only=True)
class StressSummary(Summary):
    """As a comparison, it is the one under the scenario's own belief."""

    settings: StressSettings
    stress: StressFindings
