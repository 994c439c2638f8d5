"""What a policy that is planned again and again learns from its own plans about the work to come."""

from dataclasses import dataclass

import numpy as np

from optimizer.job_costs import highest_delay_price
from optimizer.maintenance.renewal import Ahead, delay_prices, with_cheapest_pms
from optimizer.rolling.upkeep import before_upkeep
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import is_pm
from sim.timing.outages import outages
from sim.timing.rule import gaps
from sim.wear.ageing import PAUSED

# Delays are priced on this many replications of each plan, and the prices averaged over about so many plans.
REPLICATIONS, MEMORY = 128, 8
# A reaction avoids about this share of what a failure costs in lateness, if all operations have other machines.
AVOIDED = 0.7


@dataclass
class Outlook:
    """It knows no order before the shop does: the next period is expected to be like the present one.

    Each `shop` pays for the wear that it leaves; see `lasting`.
    """

    prices: Array | None = None  # of a unit of open time that is lost while there is work, by machine
    ahead: Ahead | None = None
    plans: int = 0

    def expect(self, shop: ShopArrays, steps: Array, until: float | None) -> None:
        """The operations of `steps` that start before `until` are to come once more from then on."""
        if until is None:
            return
        later = steps[~is_pm(steps) & (steps["start"] < until)]
        later["start"] += max(0.0, until - shop.machines["ready"].min())
        self.ahead = Ahead(until, later)

    def maintained(self, shop: ShopArrays, steps: Array) -> Array:
        """`steps` with the cheapest PMs after each machine's last one."""
        prices = np.zeros(len(shop.machines)) if self.prices is None else self.prices
        steps = with_cheapest_pms(shop, steps, prices, self.ahead)
        # A wait for a crew may have put a PM off into the next period.
        return steps[before_upkeep(steps) | (steps["start"] < self.ahead.until)] if self.ahead else steps

    def learn(self, shop: ShopArrays, steps: Array, key: int, reacts: bool = False) -> None:
        """Take in what delays cost in one more plan, for a policy that keeps its sequences or `reacts` to failures."""
        if not len(steps := steps[before_upkeep(steps)]):
            return
        prices = delay_prices(shop, steps, key, REPLICATIONS) / (_exposure(shop, steps) if self.ahead else 1.0)
        if reacts:
            prices *= 1 - AVOIDED * np.mean(shop.operations["stop"] - shop.operations["first"] > 1)
        self.plans += 1
        known = prices if self.prices is None else self.prices
        self.prices = known + (prices.clip(max=highest_delay_price(shop.jobs)) - known) / min(self.plans, MEMORY)


def _exposure(shop: ShopArrays, steps: Array) -> Array:
    """The share of each machine's ageing, up to the end of its last operation, in which a failure delays work."""
    count = len(shop.machines)
    if shop.rules.idle == PAUSED:
        return np.ones(count)
    works, near = ~is_pm(steps), outages(shop.machines, shop.rules)[steps["machine"]] / 2
    idle = steps["start"] - gaps(shop, steps)["free"]
    times = (np.minimum(idle, near) + steps["time"]) * works, idle + steps["time"] * works
    exposed, whole = (np.bincount(steps["machine"], each, count) + 1e-9 for each in times)
    return exposed / whole
