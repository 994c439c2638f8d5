"""What a policy that is planned again and again learns from its own plans about the work to come."""

from dataclasses import dataclass, field

import numpy as np

from optimizer.maintenance.renewal import Ahead, delay_prices
from sim.arrays import Array, ShopArrays

# Delays are priced on this many replications of each plan, and the prices averaged over about so many plans.
REPLICATIONS, MEMORY = 128, 8


@dataclass
class Outlook:
    """It knows no order before the shop does: the next period is expected to be like the present one."""

    prices: Array = field(default_factory=lambda: np.zeros(0))  # of a unit of open time lost, by machine
    ahead: Ahead | None = None
    plans: int = 0

    def learn(self, shop: ShopArrays, steps: Array, until: float, key: int) -> None:
        """Take in one more plan: what delays cost in it, and its work before `until`, which is to come once more."""
        later = steps[(steps["operation"] >= 0) & (steps["start"] < until)]
        later["start"] += max(0.0, until - shop.machines["ready"].min())
        self.ahead = Ahead(until, later)
        if not self.plans:
            self.prices = np.zeros(len(shop.machines))
        if len(steps):
            self.plans += 1
            self.prices += (delay_prices(shop, steps, key, REPLICATIONS) - self.prices) / min(self.plans, MEMORY)
