"""What `programme` found, as the records of its summary. Costs and savings are rates, for one unit of time."""

from dataclasses import dataclass
from typing import NamedTuple

from shopworn.stats.estimates import Estimate
from shopworn.summaries.summary import Summary

RECOMMENDED, CURRENT, ONE_BY_ONE, RUN_TO_FAILURE = "recommended", "current", "one-by-one", "run-to-failure"
TITLES = {
    RECOMMENDED: "the recommended programme",
    CURRENT: "today's programme",
    ONE_BY_ONE: "each component's textbook interval",
    RUN_TO_FAILURE: "running to failure",
}


class Saving(NamedTuple):
    """Of the recommended programme. `rate` is None if either cannot keep up."""

    rate: Estimate | None
    share: float | None
    rising: bool  # the rival's cost goes on rising, so the saving grows with the horizon


class Row(NamedTuple):
    """One component. `saving` is that of changing it alone, on its machine's bench; None if it is not measured."""

    machine: str
    component: str
    task: str
    today: str
    recommended: str
    changes: bool
    saving: Estimate | None


class Stock(NamedTuple):
    spare: str
    today: int
    recommended: int


class Point(NamedTuple):
    every: float
    extra: Estimate  # what the machine then costs more than at the recommended interval


class Curve(NamedTuple):
    """The interval of one recommended task. From `flat_from` to `flat_to`, its machine costs next to the same."""

    machine: str
    component: str
    task: str
    clock: str
    every: float
    points: list[Point]
    flat_from: float
    flat_to: float


class Truth(NamedTuple):
    """The saving if lives are `factor` times as long; or, with none, as the fit draws them."""

    factor: float | None
    saving: Estimate | None
    keeps_up: bool


class Doubt(NamedTuple):
    """If a component's `input` is `factor` times what is believed, intervals changed to suit would save `regret`."""

    machine: str
    component: str
    input: str
    factor: float
    regret: Estimate


class MachineUse(NamedTuple):
    """`pace` is its running time in a unit of the wall clock. The prices are of a unit of downtime."""

    pace: float
    multiplier: float
    stop_price: float
    repair_price: float


@dataclass(frozen=True, kw_only=True)
class Advice:
    scheduling: str  # the policy under which every programme ran
    baseline: str  # today's programme, or else the cheaper of the two simple ones
    savings: dict[str, Saving]  # by rival
    rows: list[Row]
    stocks: list[Stock]
    rounding: Estimate  # what round intervals give up, as a share of the cost
    curves: list[Curve]
    truths: list[Truth]
    doubt: Doubt | None  # the one that would most change the advice, if any clearly would
    machines: dict[str, MachineUse]

    @property
    def changed(self) -> list[Row]:
        """The greatest saving first."""
        rows = (row for row in self.rows if row.changes)
        return sorted(rows, key=lambda row: -row.saving.mean if row.saving else -float("inf"))

    @property
    def restocked(self) -> list[Stock]:
        return [stock for stock in self.stocks if stock.today != stock.recommended]

    @property
    def saving(self) -> Saving:
        return self.savings[self.baseline]


@dataclass(frozen=True, kw_only=True)
class ProgrammeSummary(Summary):
    advice: Advice
