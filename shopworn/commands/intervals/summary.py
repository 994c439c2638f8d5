"""What `intervals` has found, as the records that `--json` prints."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

# The first two are what the plant does today.
RivalKind = Literal["programme", "pm_interval", "one_interval", "run_to_failure"]


class Due(NamedTuple):
    """When an age reaches its interval. Both are None if it never does."""

    time: float | None
    date: str | None
    overdue: bool


@dataclass(frozen=True, kw_only=True)
class Rhythm:
    """The best interval of a PM of one component or, with none, of a whole machine. None means that no PM pays."""

    machine: str
    component: str | None
    baseline: float | None
    conditions: float | None  # those of the plan, if there is one
    by_the_clock: float | None  # `baseline` for a machine that runs whenever it is open
    due: Due
    advised: bool  # of a machine's rhythms, either its own or its components' are the cheaper

    @property
    def name(self) -> str:
        return f"the {self.component} of {self.machine}" if self.component else self.machine


class Rival(NamedTuple):
    """What a plant would do otherwise. `interval` is given if it is one for all machines."""

    kind: RivalKind
    cost_rate: float
    interval: float | None = None


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Of PMs, repairs and downtime in the long run, for one unit of the wall clock's time."""

    cost_rate: float | None  # with the advised intervals; None if it never settles
    rival: Rival | None
    has_unpriced_programme: bool  # today's has tasks that only a simulation can price
