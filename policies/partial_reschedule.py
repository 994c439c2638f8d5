"""`partial-reschedule`, strategy IV: PMs by Eq. 25, then new places for the operations that are delayed."""

from dataclasses import dataclass

import numpy as np

from optimizer.maintenance.placement import place_pms
from optimizer.maintenance.rescheduling import default_evaluations, reschedule_delayed
from optimizer.maintenance.rules import BALANCE
from optimizer.rng import new_rng
from optimizer.rolling.prices import lasting
from optimizer.rolling.upkeep import kept_up
from policies.arrays import reworked
from policies.replanning import Replanning
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import is_pm
from sim.engines.simpy.view import Remainder
from sim.protocol.policy import Context
from sim.random.streams import stream


@dataclass(frozen=True)
class PartialReschedule(Replanning):
    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        def change(shop: ShopArrays, steps: Array) -> Array:
            starts = np.empty(len(steps))
            starts[steps["operation"]] = steps["start"]
            placed = place_pms(shop, steps, BALANCE).steps
            planned = np.where(is_pm(placed), placed["start"], starts[placed["operation"]])
            rng = new_rng(stream(context.seed, "partial-reschedule"))
            evaluations = default_evaluations(len(steps), context.effort)
            moved = reschedule_delayed(lasting(shop, context.until), placed, planned, evaluations, rng)
            return kept_up(shop, placed if moved is None else moved, context.until, BALANCE)

        return reworked(scenario, plan, change)

    def propose(self, rest: Remainder, rng: Array) -> Array | None:
        return reschedule_delayed(rest.shop, rest.steps, rest.planned, self.evaluations, rng)
