"""`robust`: a plan annealed against simulated failures. With `react=true` its rest is annealed after each one."""

from dataclasses import dataclass, field
from functools import partial

from optimizer.budget import Budget
from optimizer.freezing import after_work_in_hand
from optimizer.maintenance.rules import SLACK
from optimizer.rng import below, new_rng
from optimizer.robust.chain import Chain, Round
from optimizer.robust.planner import RobustPlanner
from optimizer.rolling.memory import Memory
from optimizer.rolling.outlook import Outlook
from optimizer.rolling.prices import lasting, reserving
from optimizer.rolling.search import annealed
from optimizer.rolling.upkeep import before_upkeep
from policies.replanning import ESTIMATE_REPLICATIONS, Replanning
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays, shop_arrays
from sim.arrays.steps import is_pm, to_plan, to_steps
from sim.engines.simpy.view import Remainder
from sim.protocol.policy import Context
from sim.random.streams import stream

# After a failure: the blocks in a sample, and the temperature.
BLOCKS_AFTER_FAILURE, COLD = 2, 0.01
# On a rolling horizon: the length of a search at an effort of 1, which falls in shops of fewer operations than this;
# and the sample on which its start and its result are chosen.
WORK, FULL_SIZE, SELECTION_REPLICATIONS = 1.5e8, 60, 512


@dataclass(frozen=True)
class Robust(Replanning):
    react: bool = False
    cvar: float = 0.0
    effort: float = 0.3  # as a share of the default of `plan --planner robust`
    _outlook: Outlook = field(default_factory=Outlook, init=False, repr=False, compare=False)
    _memory: Memory = field(default_factory=Memory, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        RobustPlanner(self.cvar)
        if not self.effort > 0:
            raise ValueError(f"effort is {self.effort:g}, and must be above 0")

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        def make(rest: Scenario, given: Plan) -> Plan:
            self._memory.plannings += 1
            if context.until is None and len(given) and self._memory.plannings == 1:
                budget = Budget(seconds=context.time_limit, effort=self.effort * context.effort)
                return RobustPlanner(self.cvar).improve(rest, given, budget, context.seed, context.workers)
            shop = shop_arrays(rest)
            steps = self._one_of_many(rest, lasting(shop, context.until), to_steps(rest, shop, given), context)
            self._memory.keep(rest, shop, steps)
            return to_plan(rest, shop, steps)

        return after_work_in_hand(scenario, plan, make)

    def _one_of_many(self, scenario: Scenario, shop: ShopArrays, steps: Array, context: Context) -> Array:
        """A planning of a rolling horizon: a short search, from the stage-I schedule or from the last plan."""
        outlook, rng = self._outlook, new_rng(stream(context.seed, "robust"))
        outlook.expect(shop, steps, context.until)
        if len(steps):
            starts = [outlook.maintained(shop, steps)]
            if (recalled := self._memory.recall(scenario, shop, steps)) is not None:
                starts += [outlook.maintained(shop, each) for each in (recalled, recalled[~is_pm(recalled)])]
            tight = reserving(shop, starts[0], context.until)
            score = partial(RobustPlanner(self.cvar).score, tight, key=below(rng, 2**53), count=SELECTION_REPLICATIONS)
            start = min((each[before_upkeep(each)] for each in starts), key=score)
            work = WORK * self.effort * context.effort * min(1.0, len(shop.operations) / FULL_SIZE) ** 2
            steps = min(start, annealed(tight, start, work, 1 - self.cvar, rng), key=score)
            outlook.learn(shop, steps, below(rng, 2**53), self.react)
            outlook.expect(shop, steps, context.until)
        return self.kept_up(shop, steps, context.until)

    def kept_up(self, shop: ShopArrays, steps: Array, until: float | None) -> Array:
        return steps if until is None else self._outlook.maintained(shop, steps)

    def judged(self, rest: Remainder, until: float) -> Remainder | None:
        if not (rest.steps["start"] > rest.planned + SLACK).any():
            return None
        judged = super().judged(rest, until)
        return judged and judged._replace(shop=reserving(judged.shop, judged.steps, until))

    def propose(self, rest: Remainder, rng: Array) -> Array:
        chain = Chain(rest.shop, rest.steps, below(rng, 2**53))
        for _ in range(2):
            chain.anneal(Round(below(rng, 2**53), BLOCKS_AFTER_FAILURE, COLD, self.evaluations // 2, 1 - self.cvar))
        return chain.steps()

    def objective(self, costs: Array) -> float:
        return RobustPlanner(self.cvar).objective(costs)

    def score(self, rest: Remainder, steps: Array, key: int) -> float:
        return RobustPlanner(self.cvar).score(rest.shop, steps, key, ESTIMATE_REPLICATIONS)
