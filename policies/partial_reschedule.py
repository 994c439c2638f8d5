"""`partial-reschedule`, strategy IV: PMs by Eq. 25, then new places for the operations that are delayed."""

from dataclasses import dataclass

import numpy as np

from optimizer.dice import new_dice
from optimizer.pm_rules import BALANCE
from optimizer.pm_timing import place_pms
from optimizer.rescheduling import default_evaluations, reschedule_delayed
from policies.arrays import reworked
from policies.replanning import Replanning
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays import Array, ShopArrays
from sim.policy import Context
from sim.streams import stream
from sim.view import Remainder


@dataclass(frozen=True)
class PartialReschedule(Replanning):
    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        def change(shop: ShopArrays, steps: Array) -> Array:
            starts = np.empty(len(steps))
            starts[steps["operation"]] = steps["start"]
            placed = place_pms(shop, steps, BALANCE).steps
            planned = np.where(placed["operation"] >= 0, starts[placed["operation"]], placed["start"])
            dice = new_dice(stream(context.seed, "partial-reschedule"))
            moved = reschedule_delayed(shop, placed, planned, default_evaluations(len(steps), context.effort), dice)
            return placed if moved is None else moved

        return reworked(scenario, plan, change)

    def propose(self, rest: Remainder, dice: Array) -> Array | None:
        return reschedule_delayed(rest.shop, rest.steps, rest.planned, self.evaluations, dice)
