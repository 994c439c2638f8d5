"""`feedback`, strategy V: PM timing and rescheduling in turn until no PM clashes."""

import math
import time
from dataclasses import dataclass

from optimizer.maintenance.feedback import ROUNDS, feedback_loop, reschedule_from
from optimizer.maintenance.rescheduling import default_evaluations
from optimizer.maintenance.rules import BALANCE
from optimizer.rng import new_rng
from optimizer.rolling.prices import lasting
from optimizer.rolling.upkeep import kept_up
from policies.arrays import reworked
from policies.replanning import Replanning
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays
from sim.engines.simpy.view import Remainder
from sim.protocol.policy import Context
from sim.random.streams import stream

ROUNDS_AFTER_FAILURE = 3


@dataclass(frozen=True)
class Feedback(Replanning):
    rounds: int = ROUNDS

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rounds < 0:
            raise ValueError(f"rounds is {self.rounds}, and must be 0 or more")

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        evaluations = default_evaluations(scenario.operation_count, context.effort)
        rng = new_rng(stream(context.seed, "feedback"))
        deadline = time.perf_counter() + (context.time_limit or math.inf)

        def change(shop: ShopArrays, steps: Array) -> Array:
            steps = feedback_loop(lasting(shop, context.until), steps, self.rounds, evaluations, rng, deadline)
            return kept_up(shop, steps, context.until, BALANCE)

        return reworked(scenario, plan, change)

    def propose(self, rest: Remainder, rng: Array) -> Array:
        steps = reschedule_from(rest.shop, rest.steps, -math.inf, self.evaluations, rng)
        return feedback_loop(rest.shop, steps, min(self.rounds, ROUNDS_AFTER_FAILURE), self.evaluations // 4, rng)
