"""The summary of policies on one scenario. A command that finds more adds its fields in a subclass."""

from dataclasses import dataclass, field
from typing import NamedTuple

from shopworn.records import Omittable
from shopworn.summaries.head import Head
from shopworn.summaries.long_run import LongRunFacts
from shopworn.summaries.outcome import Outcome
from shopworn.summaries.policy import PolicyFigures
from shopworn.summaries.split import Split
from shopworn.summaries.standing import Ranking
from shopworn.summaries.tuning import TunedRival


class ScenarioFacts(NamedTuple):
    name: str
    time_unit: str
    currency: Omittable[str] = ""


class StageOneFacts(NamedTuple):
    planner: str
    cost: float
    bound: float | None  # No plan costs less.
    evaluations: Omittable[int] = 0


class Precision(NamedTuple):
    """Half-intervals of the total cost, as a share of its mean."""

    asked: float
    reached: float


@dataclass(frozen=True, kw_only=True)
class Findings(Ranking):
    """What the replications of some policies on one scenario show."""

    scenario: ScenarioFacts
    replications: int
    plans: int
    warnings: list[str]
    caveats: Omittable[list[str]] = field(default_factory=list)  # doubts that cannot change the decision
    long_run: Omittable[LongRunFacts | None] = None  # None in a batch


@dataclass(frozen=True, kw_only=True)
class Summary(Findings, Head):
    outcome: Omittable[Outcome | None] = None  # None if no policy keeps up
    tuned: Omittable[dict[str, TunedRival]] = field(default_factory=dict)  # of a batch; see `tuned_rivals`
    not_run: Omittable[list[str]] = field(default_factory=list)  # of the default policies, for lack of time
    precision: Omittable[Precision | None] = None
    split: Omittable[Split | None] = None
    schedules: Omittable[dict[str, Ranking]] = field(default_factory=dict)  # the policies on a further schedule
    stage_one: list[StageOneFacts]  # one for each planner seed; none for a user's plan
    other_plans: list[str]  # files

    @property
    def run(self) -> LongRunFacts:
        """`long_run`, where it is known that this is one."""
        if self.long_run is None:
            raise AttributeError("only a long run has this, and the scenario has no `demand`")
        return self.long_run

    @property
    def tuned_rivals(self) -> dict[str, TunedRival]:
        """By the name under which each was run."""
        return self.long_run.tuned if self.long_run else self.tuned

    def figures(self, policy: str, schedule: str = "") -> PolicyFigures:
        """Of a policy on one of the schedules that were crossed."""
        return self.schedules.get(schedule, self).policies[policy]
