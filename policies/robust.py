"""`robust`: a plan annealed against simulated failures. With `react=true` its rest is annealed after each one."""

from dataclasses import dataclass, field

from optimizer.budget import Budget
from optimizer.rng import below, new_rng
from optimizer.robust.chain import Chain, Round
from optimizer.robust.planner import COLD, DEFAULT_WORK, FULL_SIZE, RobustPlanner
from optimizer.rolling.outlook import Outlook
from optimizer.rolling.prices import lasting
from optimizer.rolling.search import annealed
from optimizer.rolling.upkeep import before_upkeep
from policies.replanning import ESTIMATE_REPLICATIONS, Replanning
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays import Array, ShopArrays, shop_arrays
from sim.policy import Context
from sim.simpy_engine.view import Remainder
from sim.steps import to_plan, to_steps
from sim.streams import stream

BLOCKS_AFTER_FAILURE = 4


@dataclass(frozen=True)
class Robust(Replanning):
    react: bool = False
    cvar: float = 0.0
    effort: float = 0.3  # as a share of the default of `plan --planner robust`
    _outlook: Outlook = field(default_factory=Outlook, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        RobustPlanner(self.cvar)
        if not self.effort > 0:
            raise ValueError(f"effort is {self.effort:g}, and must be above 0")

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        if context.until is not None:
            shop = shop_arrays(scenario)
            return to_plan(scenario, shop, self._period(shop, to_steps(scenario, shop, plan), context))
        if not scenario.jobs:
            return plan
        budget = Budget(seconds=context.time_limit, effort=self.effort * context.effort)
        shop, planner = shop_arrays(scenario), RobustPlanner(self.cvar)
        steps = planner.improve(shop, to_steps(scenario, shop, plan), budget, context.seed, context.workers)
        return to_plan(scenario, shop, steps)

    def _period(self, shop: ShopArrays, steps: Array, context: Context) -> Array:
        outlook, until = self._outlook, context.until
        shop, rng = lasting(shop, until), new_rng(stream(context.seed, "robust"))
        outlook.expect(shop, steps, until)
        if len(steps):
            steps = outlook.maintained(shop, steps)
            work = DEFAULT_WORK * self.effort * context.effort * min(1.0, len(shop.operations) / FULL_SIZE) ** 2
            steps = annealed(shop, steps[before_upkeep(steps)], work, 1 - self.cvar, rng)
            outlook.learn(shop, steps, below(rng, 2**53))
            outlook.expect(shop, steps, until)
        return outlook.maintained(shop, steps)

    def kept_up(self, shop: ShopArrays, steps: Array, until: float | None) -> Array:
        return steps if until is None else self._outlook.maintained(shop, steps)

    def propose(self, rest: Remainder, rng: Array) -> Array:
        chain = Chain(rest.shop, rest.steps, below(rng, 2**53))
        for _ in range(2):
            chain.anneal(Round(below(rng, 2**53), BLOCKS_AFTER_FAILURE, COLD, self.evaluations // 2, 1 - self.cvar))
        return chain.steps()

    def score(self, rest: Remainder, steps: Array, key: int) -> float:
        return RobustPlanner(self.cvar).score(rest.shop, steps, key, ESTIMATE_REPLICATIONS)
