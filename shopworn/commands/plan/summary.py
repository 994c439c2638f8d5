"""What is known of a plan that was made, as the records that `plan --json` prints."""

from dataclasses import dataclass
from typing import Literal

from shopworn.records import Omittable
from shopworn.stats.estimates import Estimate
from shopworn.summaries.policy import Metrics, Tail
from shopworn.version import __version__

ChangeKind = Literal["machine", "order", "time", "new", "new_pm", "dropped_pm", "pm_time"]


@dataclass(frozen=True, kw_only=True)
class Change:
    """An activity that differs between two plans. A PM has no job, and a plan that lacks it gives it no place."""

    kind: ChangeKind
    job: str | None
    operation: str | None  # by the user's name
    from_machine: str | None
    from_start: float | None
    machine: str | None
    start: float | None


@dataclass(frozen=True, kw_only=True)
class Improvement:
    """The plan against the one that was given."""

    kept: bool  # whether nothing beat that
    judged_by: Literal["simulation", "stage_one"]
    cvar: float  # the quantile above which a simulated cost is averaged
    given_value: float
    value: float
    saving: Estimate | None  # of the mean cost under failures
    freeze: float
    move_cost: float
    moved: int
    new_orders: list[str]
    dropped_orders: list[str]
    changes: list[Change]
    frozen: int  # activities


@dataclass(frozen=True, kw_only=True)
class Search:
    """What stage I found. No plan has a value below `bound`."""

    planner: str
    value: float
    bound: float | None
    evaluations: int


@dataclass(frozen=True, kw_only=True)
class Simulated:
    """The plan's figures under failures, with its sequences kept."""

    engine: str
    planned: dict[str, float]
    metrics: Metrics
    tail: Tail


@dataclass(frozen=True, kw_only=True)
class PlanSummary:
    format: str = "shopworn-planned/1"
    version: str = __version__
    seed: int
    planner: str
    objective: str
    policy: str | None
    stage_one: Search
    value: float
    bound: float | None
    planned: dict[str, float]  # each metric, if nothing fails
    simulated: Simulated | None
    improvement: Improvement | None
    warnings: list[str]
    notes: list[str]
    replications: Omittable[int] = 0

    @property
    def maker(self) -> str:
        """The policy or planner that had the last word."""
        return self.policy or self.planner
