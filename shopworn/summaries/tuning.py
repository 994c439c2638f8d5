"""What was tried in tuning a policy, on draws that no ranking uses."""

from dataclasses import dataclass

from shopworn.records import Inline, Omittable
from shopworn.stats.estimates import Estimate

Value = float | str  # of an option or a factor that is varied


@dataclass(frozen=True, kw_only=True)
class CurvePoint:
    """In a long run `cost` is a rate, and is void where the shop is `overloaded`. In a batch that is None."""

    value: Value
    cost: Inline[Estimate]
    overloaded: Omittable[bool | None] = None


@dataclass(frozen=True, kw_only=True)
class TunedRival:
    """`parameter` is the option that times its PMs, if it has any, and `curve` has the values that were tried."""

    options: dict[str, Value]
    parameter: str | None
    value: Value | None
    replications: int
    curve: list[CurvePoint]
    stand_in: Omittable[str | None] = None  # the faster policy on which the curve was measured


@dataclass(frozen=True, kw_only=True)
class IntervalCurve:
    """The cost of PM by age against its `parameter`: the interval, or a factor on each machine's own optimum."""

    policy: str
    parameter: str
    best: float | None
    replications: int
    intervals: dict[str, float | None] | None  # with a factor: those optima, or None where no PM pays
    curve: list[CurvePoint]
