"""What `validate` found, as the records of its summary. A field with a default is one that a release did not save."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from policies.lookup import AS_GIVEN
from shopworn.records import Inline, Key, Omittable, T
from shopworn.stats.estimates import Estimate
from shopworn.summaries.head import Settings
from shopworn.summaries.policy import PolicyFigures
from shopworn.summaries.summary import Summary

# Fields that are written together or not at all.
Ranked = Annotated[T, Key(group="ranked")]
Priced = Annotated[T, Key(group="priced")]

ChangeKind = Literal["add_pm", "drop_pm", "move_pm", "move_operation"]


@dataclass(frozen=True, kw_only=True)
class ValidationSettings(Settings):
    confidence: float
    require_on_time: float | None
    trace: int | None
    suggestions: int
    precision: float | None
    max_replications: int


@dataclass(frozen=True, kw_only=True)
class JobFigures:
    """The times are those of the job's end. `promise` is the one that holds with the study's confidence."""

    due: float | None
    planned: float
    on_time: Estimate
    tardiness_cost: Estimate
    p50: float
    p80: float
    p95: float
    promise: Estimate
    promise_date: str | None
    planned_cost: Ranked[float] = 0.0
    status: Ranked[str] = ""
    rank: Ranked[int] = 0


Jobs = dict[str, JobFigures]  # in the shop's order


@dataclass(frozen=True, kw_only=True)
class JobGroup:
    """The jobs of one status, the dearest first."""

    jobs: list[str]
    late_jobs: Estimate
    tardiness_cost: Estimate
    planned_cost: float


@dataclass(frozen=True, kw_only=True)
class Lateness:
    jobs_due: int
    late_jobs: Estimate
    tardiness_cost: Estimate
    other_delays: bool  # whether more than failures can delay work
    late_as_planned: JobGroup
    at_risk: JobGroup
    safe: JobGroup


@dataclass(frozen=True, kw_only=True)
class Criticality:
    """An operation's chance of lying on a late job's critical path, and the tardiness cost that goes through it."""

    job: str
    operation: int
    name: Omittable[str] = ""
    machine: str
    chance: Inline[Estimate]
    cost: Priced[float | None] = None
    cost_low: Priced[float | None] = None
    cost_high: Priced[float | None] = None


@dataclass(frozen=True, kw_only=True)
class MachineBlame:
    """`saving` is the tardiness cost that would go if it never failed."""

    saving: Estimate
    expected_failures: float


@dataclass(frozen=True, kw_only=True)
class ComponentBlame:
    machine: str
    component: str
    saving: Estimate
    rare: bool  # the saving hangs on a few runs, or on none


@dataclass(frozen=True, kw_only=True)
class Attribution:
    """Machines and components come with the greatest saving first."""

    replications: int
    tardiness_cost: Estimate
    without_failures: Estimate
    machines: dict[str, MachineBlame]
    rare_savings: list[str] = field(default_factory=list)  # machines whose saving hangs on a few runs, or on none
    not_tried: int
    components: Omittable[list[ComponentBlame]] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Change:
    """One activity, from its place in the given plan to that in the changed one. `change` says so in words.

    A new PM comes from nowhere. For one that is dropped, `machine` and `start` are those in the given plan.
    """

    kind: ChangeKind
    change: str
    machine: str
    start: float
    job: Omittable[str | None] = None
    operation: Omittable[int | None] = None
    components: Omittable[list[str]] = field(default_factory=list)  # of a PM that is not of the whole machine
    from_machine: Omittable[str | None] = None
    from_start: Omittable[float | None] = None
    date: Omittable[str | None] = None
    from_date: Omittable[str | None] = None


@dataclass(frozen=True, kw_only=True)
class Shift:
    """An activity that keeps its machine and its turn there, and starts at another time. With no job, it is a PM."""

    machine: str
    job: str | None
    operation: int | None
    components: Omittable[list[str]] = field(default_factory=list)
    from_start: float
    start: float


@dataclass(frozen=True, kw_only=True)
class Confirmed:
    """A changed plan on draws that its search never saw. `saving` is against the given plan on the same draws."""

    saving: Estimate
    total_cost: Estimate
    on_time: Estimate
    late_jobs: Omittable[Estimate | None] = None
    replications: int
    skewed: bool = False  # the saving hangs on a few runs


@dataclass(frozen=True, kw_only=True)
class Suggestion:
    what: Inline[Change]
    outcome: Inline[Confirmed]
    plan_file: str


@dataclass(frozen=True, kw_only=True)
class Improved:
    """The given plan with all of `changes` and `shifts` made is the one in `plan_file`. `jobs` are its own risks.

    A release saved no `shifts`, and each of its changes as it was made to the plan that the one before had left.
    """

    outcome: Inline[Confirmed]
    changes: list[Change]
    plan_file: str
    shifts: Omittable[list[Shift] | None] = None
    jobs: Omittable[Jobs] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Risk:
    """`replications` are those in which each job was followed. Suggestions come with the greatest saving first."""

    replications: int
    confidence: float
    rare_tardiness: list[str] = field(default_factory=list)  # jobs whose cost hangs on a few runs, or on none
    jobs: Jobs
    criticality: list[Criticality]
    attribution: Attribution
    suggestions: list[Suggestion]
    improved: Improved | None


@dataclass(frozen=True, kw_only=True)
class ValidationSummary(Summary):
    settings: ValidationSettings
    lateness: Omittable[Lateness | None] = None
    risk: Risk
    passed: bool

    @property
    def plan(self) -> PolicyFigures:
        return self.policies[AS_GIVEN]

    @property
    def late_jobs(self) -> Estimate:
        """How many jobs end late. The first release saved no interval of it."""
        if self.lateness:
            return self.lateness.late_jobs
        return Estimate(sum(1 - job.on_time.mean for job in self.risk.jobs.values()), None, None)
