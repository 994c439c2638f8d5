"""What `tune` found, as the records of its summary."""

from dataclasses import dataclass

from shopworn.records import Omittable
from shopworn.summaries.head import Settings
from shopworn.summaries.summary import Summary
from shopworn.summaries.tuning import CurvePoint, Value


@dataclass(frozen=True, kw_only=True)
class TuneSettings(Settings):
    parameter: str
    values: list[Value]  # those with which the search began
    range: list[float] | None


@dataclass(frozen=True, kw_only=True)
class Tuned:
    """`value` and its `policy` are None if the shop is overloaded at every value."""

    parameter: str
    value: Value | None
    policy: str | None
    curve: list[CurvePoint]  # on the tuning draws
    default: Omittable[str | None] = None  # the same policy with no value given, where it can run so
    baseline: Omittable[str | None] = None  # today's programme, or the best simple rule
    skewed: Omittable[list[Value] | None] = None  # values whose cost on the tuning draws hangs on rare events

    @property
    def is_numeric(self) -> bool:
        return not any(isinstance(point.value, str) for point in self.curve)

    @property
    def chosen(self) -> CurvePoint:
        return next(point for point in self.curve if point.value == self.value)

    @property
    def is_at_an_end(self) -> bool:
        return self.is_numeric and self.value in (self.curve[0].value, self.curve[-1].value)


@dataclass(frozen=True, kw_only=True)
class TuneSummary(Summary):
    """As a comparison, it is that of the chosen value with its rivals, on fresh draws."""

    settings: TuneSettings
    tuning: Tuned
