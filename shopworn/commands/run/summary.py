"""The summary of a study across scenarios."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shopworn.records import Inline, Omittable
from shopworn.stats.ranks import RankTests
from shopworn.summaries.head import Head, Settings
from shopworn.summaries.long_run import Overload, Pilot, Rising, Unit
from shopworn.summaries.policy import Metrics, OfLongRun, ScheduleChanges
from shopworn.summaries.standing import Standing

POLICIES, PLANNERS = "policies", "planners"


@dataclass(frozen=True, kw_only=True)
class StudySettings(Settings):
    policies: list[str]
    planners: list[str]
    truths: dict[str, dict[str, Any]]  # the value of each factor, as it was written
    plans: int
    objective: Omittable[str] = "cost"
    by_scenario: Omittable[dict[str, int]] = field(default_factory=dict)  # replications, where they differ

    def names(self, of: str) -> list[str]:
        """The `POLICIES` or the `PLANNERS`."""
        return self.policies if of == POLICIES else self.planners


class Files(NamedTuple):
    """Of one scenario."""

    file: str
    plans: list[str]


class Span(NamedTuple):
    """What is measured of a long run."""

    horizon: float
    warm_up: float
    span: float
    per: Unit
    pilot: Pilot | None


@dataclass(frozen=True, kw_only=True)
class Cell:
    """All policies on one scenario, with one planner and under one truth."""

    scenario: str
    planner: str
    truth: str
    policies: dict[str, Metrics]
    standing: Inline[Standing]
    same_as: Omittable[dict[str, str]] = field(default_factory=dict)  # the earlier policy that did the same
    schedule_changes: dict[str, ScheduleChanges] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    caveats: Omittable[list[str]] = field(default_factory=list)  # doubts that cannot change its ranking
    overloaded: OfLongRun[dict[str, Overload]] = field(default_factory=dict)
    rising: OfLongRun[dict[str, Rising]] = field(default_factory=dict)
    long_run: OfLongRun[Span | None] = None
    replications: Omittable[int | None] = None  # only where work keeps arriving

    def outcome(self, policy: str) -> Metrics | None:
        """What policies that did the same thing have in common, to the last bit. None if it is overloaded."""
        return None if policy in self.overloaded else self.policies[self.same_as.get(policy, policy)]


@dataclass(frozen=True, kw_only=True)
class Search:
    """One planner's work on one batch. Its seconds depend on the computer, so they are in planners.csv alone."""

    scenario: str
    planner: str
    plan: int  # the planner seed, from 0
    file: str
    objective: float  # its value if nothing fails
    bound: float | None
    evaluations: int
    same_as: str | None  # the earlier planner that gave this very plan


@dataclass(frozen=True, kw_only=True)
class Ranks:
    """Policies or planners across the scenarios. Of those that are `Alike`, only the first is ranked."""

    truth: str
    of: str
    tests: Inline[RankTests]


class Alike(NamedTuple):
    """Policies or planners that gave the same results in every scenario."""

    truth: str
    of: str
    names: list[str]


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How a table is laid out; see `Study.latex`."""

    metric: str = "total_cost"
    columns: str | None = None
    gaps: str | None = None
    mean_rank: bool = False
    digits: int | None = None


@dataclass(frozen=True, kw_only=True)
class StudySummary(Head):
    settings: StudySettings
    name: str
    scenarios: dict[str, Files]
    cells: list[Cell]
    tests: list[Ranks]  # by total cost
    alike: Omittable[list[Alike]] = field(default_factory=list)
    searches: Omittable[list[Search]] = field(default_factory=list)
    objective_tests: Omittable[RankTests | None] = None  # the planners by the objective alone
    best_known: Omittable[dict[str, dict[str, float]]] = field(default_factory=dict)  # by metric and scenario
    table: Omittable[Layout] = field(default_factory=Layout)  # of table.md and table.tex
    titles: Omittable[dict[str, str]] = field(default_factory=dict)  # of users' own policies and planners
