"""What a comparison comes to: who wins, by how much, and at what price."""

from dataclasses import dataclass
from typing import Literal

from shopworn.stats.estimates import Estimate


@dataclass(frozen=True, kw_only=True)
class Lead:
    """What the winner saves against one rival, with the interval that the ranking gives for the two.

    `amount` is of the total cost, and `share` of the rival's. Neither has a figure if the rival is overloaded.
    """

    policy: str
    schedule: str
    amount: Estimate | None
    share: Estimate | None
    different: bool


@dataclass(frozen=True, kw_only=True)
class Price:
    """A metric that the scenario does not charge for, in which the winner is far worse than the policy `against`."""

    metric: str
    winner: Estimate
    rival: Estimate
    against: str


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A `schedule` is empty unless policies were crossed with schedules, and for a policy that follows none.

    `baseline` is what a plant would do without the study: its own "programme", or else the best dispatching "rule".
    It is None if no such policy was run. If the winner does just that, there is no `over_baseline`.
    """

    policy: str
    schedule: str
    over_next: Lead | None  # against the cheapest that did not do the same as the winner
    baseline: Literal["programme", "rule"] | None
    over_baseline: Lead | None
    prices: list[Price]
