"""The summary of policies on one scenario. A command that finds more adds its fields in a subclass."""

from dataclasses import dataclass, field
from typing import NamedTuple

from shopworn.records import Omittable
from shopworn.summaries.head import Head
from shopworn.summaries.long_run import LongRunFacts
from shopworn.summaries.split import Split
from shopworn.summaries.standing import Ranking


class ScenarioFacts(NamedTuple):
    name: str
    time_unit: str


class StageOneFacts(NamedTuple):
    planner: str
    cost: float
    bound: float | None  # No plan costs less.


class Precision(NamedTuple):
    """Half-intervals of the total cost, as a share of its mean."""

    asked: float
    reached: float


@dataclass(frozen=True, kw_only=True)
class Summary(Ranking, Head):
    scenario: ScenarioFacts
    long_run: Omittable[LongRunFacts | None] = None  # None in a batch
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
