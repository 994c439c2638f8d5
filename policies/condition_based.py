"""`condition-based`: at each end of an operation, the machine's PMs are decided anew.

The decision is the cheapest set of PMs for the work that the machine has left, from the wear that it really
has. Its time is priced by the lateness that downtime on it causes in the plan.
"""

from dataclasses import dataclass, field

import numpy as np

from optimizer.maintenance.crews import engage, new_rota
from optimizer.maintenance.renewal import cheapest_pms, delay_prices, with_cheapest_pms
from optimizer.maintenance.rules import NO_PM
from policies.arrays import reworked
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from sim.arrays import Array, Rules, ShopArrays
from sim.compiled_engine.replay import sampled_costs
from sim.policy import Action, AddPM, Context, DropPM, Event
from sim.simpy_engine.view import ShopView
from sim.streams import stream

# A price holds for small delays only, so several multiples of it are tried on the whole plan.
PRICE_FACTORS = (0.0, 0.25, 0.5, 1.0, 2.0)


@dataclass
class ConditionBased:
    events = ("operation_end",)
    prices: dict[str, float] = field(default_factory=dict, init=False)
    longest_changeover: float = field(default=0.0, init=False)

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        def change(shop: ShopArrays, steps: Array) -> Array:
            prices = delay_prices(shop, steps, stream(context.seed, "condition-based", "prices"))
            plans = [with_cheapest_pms(shop, steps, factor * prices) for factor in PRICE_FACTORS]
            key = stream(context.seed, "condition-based", "selection")
            best = int(np.argmin([sampled_costs(shop, candidate, key, 2048).mean() for candidate in plans]))
            self.prices = dict(zip(scenario.machine_index, (PRICE_FACTORS[best] * prices).tolist(), strict=True))
            self.longest_changeover = float(plant.setups["time"].max()) if (plant := shop.rules.plant) else 0.0
            return plans[best]

        return reworked(scenario, plan, change)

    def on_event(self, event: Event, shop: ShopView) -> list[Action]:
        id, queue = event.machine, shop.queue(event.machine)
        if not queue or self._ends_before_the_fitters_come(queue[0], shop):
            return []
        machine, rules, steps = shop.alone(id)
        rota = _rota_of_others(shop, rules, id) if rules.crews else None
        start = cheapest_pms(machine, rules, steps, self.prices[id], rota=rota)[0] if len(steps) else NO_PM
        return [*[DropPM(id)] * queue[0].pm, *[AddPM(id, float(start))] * bool(start != NO_PM)]

    def _ends_before_the_fitters_come(self, activity: Activity, shop: ShopView) -> bool:
        """A PM before such an operation would start no sooner than one after it."""
        back = shop.maintenance_hours(activity.machine).next_open(shop.now)
        if activity.pm or back <= shop.now:
            return False
        time = self.longest_changeover + activity.duration(shop.scenario)
        return shop.hours(activity.machine).end(max(shop.now, activity.start), time) <= back


def _rota_of_others(shop: ShopView, rules: Rules, id: str) -> Array:
    """The crews that the other machines' PMs have, or are planned to have."""
    spans = []
    for other in shop.scenario.machines:
        if other.id != id:
            if (now := shop.machine(other.id)).status == "pm":
                spans.append((shop.now, now.free_at))
            starts = [activity.start for activity in shop.queue(other.id) if activity.pm]
            spans += [(start, shop.maintenance_hours(other.id).end(start, other.pm_time)) for start in starts]
    rota = new_rota(rules, len(spans))
    for start, end in spans:
        engage(rota, float(start), float(end))
    return rota
