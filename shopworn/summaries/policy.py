"""The figures of one policy, in a batch or a long run."""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from shopworn.records import Key, Omittable, T
from shopworn.stats.estimates import Estimate
from shopworn.summaries.long_run import MachineFigures, Overload, Rising, Series

# A field that a batch leaves out, and a long run always writes.
OfLongRun = Annotated[T, Key(group="long run")]

Metrics = dict[str, Estimate]  # by the names in `sim`. An earlier release saved fewer.


class Tail(NamedTuple):
    """Of the total cost, in the replications that are kept."""

    replications: int
    p95: Estimate
    cvar95: Estimate


class Variance(NamedTuple):
    """That of one run's cost, by its cause."""

    planner: float
    failures: float
    planner_share: float


class ScheduleChanges(NamedTuple):
    """How far a prepared plan is from the schedule that it was prepared from, in operations."""

    reassigned: int
    resequenced: int
    operations: int

    @property
    def moved(self) -> int:
        return self.reassigned + self.resequenced


@dataclass(frozen=True, kw_only=True)
class ComponentFigures:
    """`cost` is that of its repairs, PMs and inspections, without that of stops and spares."""

    cost: Estimate
    repair_cost: Estimate
    pm_cost: Estimate
    inspection_cost: Estimate
    failures: Estimate
    pms: Estimate
    inspections: Estimate
    downtime: Estimate  # from its failures to the ends of their repairs


ByComponent = dict[str, dict[str, ComponentFigures]]  # by machine, and then by component


@dataclass(frozen=True, kw_only=True)
class PolicyFigures:
    """An overloaded policy has void metrics, and no `tail` or `machines`."""

    label: Omittable[str] = ""  # the name without what tuning added
    title: Omittable[str] = ""  # in plain words
    description: Omittable[str] = ""  # one sentence on what it does
    kind: Omittable[str] = "plan"  # or "dispatch", "dispatching" or "rolling"
    same_as: Omittable[str | None] = None  # the first policy that did just the same in every run
    engine: str
    planned: dict[str, float]  # empty in a long run
    replications: OfLongRun[int] = 0
    metrics: Metrics
    tail: Tail | None
    plan_means: Omittable[list[float]] = field(default_factory=list)  # the mean cost on each of several plans
    variance: Omittable[Variance | None] = None
    plan_file: str | None = None
    schedule_changes: Omittable[ScheduleChanges | None] = None
    components: Omittable[ByComponent] = field(default_factory=dict)  # of the machines that list any
    machines: OfLongRun[dict[str, MachineFigures]] = field(default_factory=dict)
    series: OfLongRun[dict[str, Series]] = field(default_factory=dict)  # "cost_rate" and "work_in_progress"
    overloaded: OfLongRun[Overload | None] = None
    rising: OfLongRun[Rising | None] = None

    @property
    def cost(self) -> Estimate:
        """The total of a batch, or of a long run's measured span."""
        return self.metrics["total_cost"]

    @property
    def cost_rate(self) -> Estimate:
        """Of a long run, for one unit of time."""
        return self.metrics["cost_rate"]

    @property
    def follows_plan(self) -> bool:
        """False if it decides as work comes, and so has no plan of the whole run."""
        return self.kind == "plan"
