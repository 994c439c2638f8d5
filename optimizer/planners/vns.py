"""Variable neighbourhood search (section 4.3), alone or on the best tenth of a swarm (section 4.1)."""

import math
from dataclasses import dataclass

from optimizer.planners.annealing import Annealer
from optimizer.planners.descent import Descent
from optimizer.planners.dpso import Dpso
from optimizer.planners.options import SearchOptions, require
from optimizer.planners.relinking import shorten
from optimizer.planners.run import Candidate, Run, Search, best_of, ranked
from optimizer.planners.starts import first_plans

NEIGHBOURHOODS = ("strong", "paper")
# By this share of the VNS's budget, only the chains that run to the end are left.
TRIAL_SHARE = 0.1


def race(run: Run, searches: list[Search], chains: int) -> Candidate:
    """Advance `searches` to the end of the budget, dropping the worse ones early until `chains` are left."""
    began, surplus = run.spent, len(searches) - chains
    for _ in run.rounds(searches):
        left = 1 - (run.spent - began) / (TRIAL_SHARE * (1 - began))
        searches.sort(key=lambda search: search.value)
        del searches[chains + max(0, math.ceil(surplus * left)) :]
    return best_of(searches)


@dataclass(frozen=True)
class Vns(SearchOptions):
    neighbourhoods: str = "strong"
    elite: float = 0.1  # the share of the population from which the VNS starts

    def __post_init__(self) -> None:
        super().__post_init__()
        require("elite", self.elite, 0, 1)
        if self.neighbourhoods not in NEIGHBOURHOODS:
            raise ValueError(f"neighbourhoods is {self.neighbourhoods!r}, and must be strong or paper")

    def polish(self, run: Run, plans: list[Candidate]) -> Candidate:
        """Spend the rest of the budget on the best of `plans`, which come best first."""
        starts = plans[: max(self.chains, math.ceil(self.elite * len(plans)))]
        if self.neighbourhoods == "paper":
            return race(run, [Descent(run, start) for start in starts], self.chains)
        if run.makespan:
            return shorten(run, starts, self.chains)
        return race(run, [Annealer(run, start) for start in starts], self.chains)

    def search(self, run: Run) -> Candidate:
        return self.polish(run, ranked(first_plans(run, self.population, self.dispatched)))


@dataclass(frozen=True)
class DpsoVns(Vns, Dpso):
    population: int = 100
    swarm_share: float | None = None  # of the budget; by default it suits the neighbourhoods

    def __post_init__(self) -> None:
        super().__post_init__()
        require("swarm_share", self.swarm_share or 0, 0, 1)

    def search(self, run: Run) -> Candidate:
        default = 0.8 if self.neighbourhoods == "paper" else 0.05
        return self.polish(run, self.swarm(run, default if self.swarm_share is None else self.swarm_share))
