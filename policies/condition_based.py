"""`condition-based`: at each end of an operation, the machine's PMs are decided anew.

The decision is the cheapest set of PMs for the work that the machine has left, from the wear that it really
has. Its time is priced by the lateness that downtime on it causes in the plan. The programme's
inspections and sensors go on as well, and what they find gets its PM.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from optimizer.full_model import FullModel
from optimizer.maintenance.crews import engage, new_rota
from optimizer.maintenance.renewal import (
    PRICE_REPLICATIONS,
    as_if_minimally_repaired,
    cheapest_pms,
    delay_prices,
    with_cheapest_pms,
)
from optimizer.rolling.outlook import REPLICATIONS, Outlook
from optimizer.rolling.prices import PRICES, lasting
from policies.arrays import reworked_in
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from sim.arrays.shop import MACHINE, Array, Rules, ShopArrays
from sim.engines.simpy.view import ShopView
from sim.protocol.policy import Action, AddPM, Context, DropPM, Event
from sim.random.streams import stream

# A price holds for small delays only, so several multiples of it are tried on the whole plan.
PRICE_FACTORS = (0.0, 0.25, 0.5, 1.0, 2.0)


@dataclass
class ConditionBased:
    events = ("operation_end",)
    keeps_up = follows_inspections = True
    prices: dict[str, float] = field(default_factory=dict, init=False)
    longest_changeover: float = field(default=0.0, init=False)
    _outlook: Outlook = field(default_factory=Outlook, init=False, repr=False)
    _priced: Array | None = field(default=None, init=False, repr=False)  # the machines, with the price of their wear

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        def change(rest: Scenario, shop: ShopArrays, steps: Array) -> Array:
            self.longest_changeover = float(plant.setups["time"].max()) if (plant := shop.rules.plant) else 0.0
            if context.until is None:
                prices, steps = self._batch(FullModel(rest, shop), steps, context)
            else:
                prices, steps = self._period(shop, steps, context)
            self.prices = dict(zip(scenario.machine_index, prices.tolist(), strict=True))
            return steps

        return reworked_in(scenario, plan, change)

    def _batch(self, model: FullModel, steps: Array, context: Context) -> tuple[Array, Array]:
        shop = model.shop
        if not len(steps):
            return np.zeros(len(shop.machines)), steps
        # Where jobs become known one by one there are many plannings, and all but the first are short.
        most = REPLICATIONS if self.prices else PRICE_REPLICATIONS
        prices = delay_prices(shop, steps, stream(context.seed, "condition-based", "prices"), most)
        plans = [with_cheapest_pms(shop, steps, factor * prices) for factor in PRICE_FACTORS]
        key = stream(context.seed, "condition-based", "selection")
        best = int(np.argmin([model.costs(candidate, key, most // 2).mean() for candidate in plans]))
        return PRICE_FACTORS[best] * prices, plans[best]

    def _period(self, shop: ShopArrays, steps: Array, context: Context) -> tuple[Array, Array]:
        assert context.until is not None
        shop, outlook = lasting(shop, context.until), self._outlook
        outlook.expect(shop, steps, context.until)
        self._priced, steps = shop.machines, outlook.maintained(shop, steps)
        outlook.learn(shop, steps, stream(context.seed, "condition-based", "prices"))
        return np.zeros(len(shop.machines)) if outlook.prices is None else outlook.prices, steps

    def on_event(self, event: Event, shop: ShopView) -> list[Action]:
        id, queue, ahead = event.machine, shop.queue(event.machine), self._outlook.ahead
        if not (queue or ahead) or (queue and self._ends_before_the_fitters_come(queue[0], shop)):
            return []
        machine, rules, steps = shop.alone(id)
        machine = as_if_minimally_repaired(machine)
        if ahead and self._priced is not None:
            k = shop.scenario.machine_index[id]
            machine[PRICES] = self._priced[PRICES][k]
            rules, ahead = rules._replace(wear_cost=0.0), ahead._replace(steps=ahead.steps[ahead.steps["machine"] == k])
        cheapest = partial(cheapest_pms, machine, rules, steps, self.prices[id], ahead=ahead)
        # Asking for the crews takes long, and in a long run is spared while no PM is near.
        if (pms := cheapest() if ahead or not rules.crews else None) is None or (
            rules.crews and any(pms["before"] <= 1)
        ):
            pms = cheapest(rota=_rota_of_others(shop, rules, id))
        planned = next((index for index, activity in enumerate(queue) if not activity.pm), len(queue))
        starts = pms["start"][pms["before"] == 0].tolist()
        return [*[DropPM(id)] * planned, *(AddPM(id, start) for start in reversed(starts))]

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
            length = shop.scenario.pm_time(other.id)
            starts = [activity.start for activity in shop.queue(other.id) if activity.pm]
            spans += [(start, shop.maintenance_hours(other.id).end(start, length)) for start in starts]
    rota = new_rota(rules, np.empty(0, MACHINE), len(spans))
    for start, end in spans:
        engage(rota, float(start), float(end))
    return rota
