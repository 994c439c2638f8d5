"""What the policies that replan after a failure share: a proposal is adopted only if it beats keeping the plan."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from optimizer.full_model import FullModel
from optimizer.maintenance.crews import staffed
from optimizer.maintenance.rules import BALANCE
from optimizer.rng import new_rng
from optimizer.rolling.prices import lasting
from optimizer.rolling.upkeep import before_upkeep, kept_up
from sim.arrays.shop import Array, ShopArrays, shop_arrays
from sim.engines.lanes.replay import sampled_costs
from sim.engines.simpy.resequence import Resequence
from sim.engines.simpy.view import Remainder, ShopView
from sim.protocol.policy import Event, EventKind, Replan

ESTIMATE_REPLICATIONS = 256


@dataclass(frozen=True)
class Replanning(ABC):
    react: bool = True
    evaluations: int = 1000  # the length of the search after one failure
    keeps_up = True

    def __post_init__(self) -> None:
        if self.evaluations < 1:
            raise ValueError(f"evaluations is {self.evaluations}, and must be 1 or more")

    @property
    def events(self) -> tuple[EventKind, ...]:
        return ("failure",) if self.react else ()

    @abstractmethod
    def propose(self, rest: Remainder, rng: Array) -> Array | None:
        """New steps for all the unstarted work, or None."""

    def on_event(self, event: Event, shop: ShopView) -> Replan | None:
        rest = shop.remainder() if shop.until is None else self.judged(shop.remainder(), shop.until)
        if rest is None:
            return None
        search, estimate = shop.rng.integers(2**63, size=2).tolist()
        proposal = self.propose(rest, new_rng(search)) if len(rest.shop.operations) else None
        if proposal is None:
            return None
        kept = rest.steps.copy()
        kept["start"] = rest.planned
        # A proposal's PMs wait for each other's crews, so those of the kept plan must too.
        kept = staffed(rest.shop, kept) if rest.shop.rules.crews else kept
        new, old = (self.score(rest, steps, estimate) for steps in (proposal, kept))
        if new + 1e-9 * abs(new) >= old or not self._is_confirmed(shop, proposal, kept, estimate):
            return None
        return Resequence(shop.scenario, rest.shop, self.kept_up(rest.shop, proposal, shop.until))

    def judged(self, rest: Remainder, until: float) -> Remainder | None:
        """With more work to come, plans pay for the wear that they leave, and not for the PMs after their work.

        None leaves the plan as it is.
        """
        kept = before_upkeep(rest.steps)
        return Remainder(lasting(rest.shop, until), rest.steps[kept], rest.planned[kept])

    def kept_up(self, shop: ShopArrays, steps: Array, until: float | None) -> Array:
        """`steps` with the PMs that follow each machine's last operation."""
        return kept_up(shop, steps, until, BALANCE)

    def score(self, rest: Remainder, steps: Array, key: int) -> float:
        return self.objective(sampled_costs(rest.shop, steps, key, ESTIMATE_REPLICATIONS))

    def objective(self, costs: Array) -> float:
        return float(np.mean(costs))

    def _is_confirmed(self, shop: ShopView, proposal: Array, kept: Array, key: int) -> bool:
        """Whether the components agree with their outlines. With more work to come, only those price what is left."""
        if shop.until is not None or not any(machine.components for machine in shop.scenario.machines):
            return True
        model = FullModel(rest := shop.standing().scenario, shop_arrays(rest))
        new, old = (
            self.objective(model.costs(staffed(model.shop, each), key, ESTIMATE_REPLICATIONS))
            for each in (proposal, kept)
        )
        return new < old
