"""What differs between a study of one batch and a study of the long run."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.results.replication import Run
from shopworn.studies.experiment import Sample
from shopworn.summaries.policy import Metrics
from shopworn.summaries.summary import Findings, StageOneFacts
from shopworn.summaries.tuning import IntervalCurve, TunedRival


class StageOne(NamedTuple):
    plan: Plan
    facts: StageOneFacts | None = None  # None for a user's plan
    seconds: float = 0.0  # that its planner took


@dataclass(frozen=True)
class Tuned:
    """What tuning adds to a study. The keys are the names under which the policies were run."""

    labels: dict[str, str] = field(default_factory=dict)
    rivals: dict[str, TunedRival] = field(default_factory=dict)
    interval_curve: IntervalCurve | None = None


class Kept(NamedTuple):
    """The plans and single runs that a result holds beside its summary."""

    plans: Mapping[str, Plan]  # by policy
    runs: Mapping[str, Mapping[str, Run]]
    other_plans: Mapping[str, Plan]  # by file name


@dataclass(frozen=True)
class Regime(ABC):
    """`scenario` is the shop as it is run.

    The `samples` of each method are of the same policies, one for each stage-I plan in `starts`.
    """

    scenario: Scenario

    @abstractmethod
    def measured(self, world: Scenario) -> Scenario:
        """Another truth or variant of the shop, measured over the same time."""

    @abstractmethod
    def metrics(self, samples: Sequence[Sample], system: int, names: Sequence[str] | None = None) -> Metrics:
        """By default all, each with an interval that is inside the range of its metric."""

    @abstractmethod
    def findings(
        self, samples: Sequence[Sample], starts: Sequence[StageOne] = (), tuned: Tuned | None = None
    ) -> Findings:
        """Each policy's figures, the ranking, and the doubts about them."""

    @abstractmethod
    def kept(self, samples: Sequence[Sample], starts: Sequence[StageOne]) -> Kept: ...
