"""What is known of a plan that was made, as the records that `plan --json` prints."""

from dataclasses import dataclass, field
from typing import Literal

from shopworn.records import Omittable
from shopworn.results.lateness import LateJob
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
    components: Omittable[tuple[str, ...]] = ()  # of a PM that does not cover its whole machine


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

    @property
    def is_dearer_under_failures(self) -> bool:
        return self.judged_by == "stage_one" and self.saving is not None and (self.saving.high or 0.0) < 0


@dataclass(frozen=True, kw_only=True)
class AgainstRule:
    """The best simple dispatching rule, which needs no plan, and what the plan costs more under the same failures."""

    policy: str
    title: str
    cost: Estimate
    excess: Estimate
    loses: bool  # whether the plan is dearer beyond doubt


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
    late: dict[str, LateJob] = field(default_factory=dict)  # even if nothing fails
    against_rule: AgainstRule | None = None
    better_command: str | None = None  # if the plan loses to that rule
    left_worn: list[str] = field(default_factory=list)  # the machines for which a `wear_cost` of auto would matter
    caveats: list[str] = field(default_factory=list)  # doubts about figures on which the advice does not rest

    @property
    def is_robust(self) -> bool:
        """Whether it was made by a search against simulated failures."""
        return self.maker.partition(":")[0] == "robust"

    @property
    def maker(self) -> str:
        """The policy or planner that had the last word."""
        return self.policy or self.planner
