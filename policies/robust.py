"""`robust`: a plan annealed against simulated failures. With `react=true` its rest is annealed after each one."""

from dataclasses import dataclass

from optimizer.budget import Budget
from optimizer.rng import below
from optimizer.robust.chain import Chain, Round
from optimizer.robust.planner import COLD, RobustPlanner
from policies.replanning import ESTIMATE_REPLICATIONS, Replanning
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays import Array, shop_arrays
from sim.policy import Context
from sim.simpy_engine.view import Remainder
from sim.steps import to_plan, to_steps

BLOCKS_AFTER_FAILURE = 4


@dataclass(frozen=True)
class Robust(Replanning):
    react: bool = False
    cvar: float = 0.0
    effort: float = 0.3  # as a share of the default of `plan --planner robust`

    def __post_init__(self) -> None:
        super().__post_init__()
        RobustPlanner(self.cvar)
        if not self.effort > 0:
            raise ValueError(f"effort is {self.effort:g}, and must be above 0")

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        budget = Budget(seconds=context.time_limit, effort=self.effort * context.effort)
        shop, planner = shop_arrays(scenario), RobustPlanner(self.cvar)
        steps = planner.improve(shop, to_steps(scenario, shop, plan), budget, context.seed, context.workers)
        return to_plan(scenario, shop, steps)

    def propose(self, rest: Remainder, rng: Array) -> Array:
        chain = Chain(rest.shop, rest.steps, below(rng, 2**53))
        for _ in range(2):
            chain.anneal(Round(below(rng, 2**53), BLOCKS_AFTER_FAILURE, COLD, self.evaluations // 2, 1 - self.cvar))
        return chain.steps()

    def score(self, rest: Remainder, steps: Array, key: int) -> float:
        return RobustPlanner(self.cvar).score(rest.shop, steps, key, ESTIMATE_REPLICATIONS)
