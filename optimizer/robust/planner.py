"""The robust planner: annealing chains that are raced, and halved, as they cool.

No sample is used for long, so a plan cannot be fitted to one: a chain draws a new one after a few moves, and
samples grow as the temperature falls. The exact replay compares chains on a second stream, and results on a third.
Where the lanes cannot run the shop, the first and the last choice are made on the full model.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from optimizer.budget import Budget
from optimizer.full_model import FullModel
from optimizer.robust.chain import Chain, Round
from optimizer.robust.starts import starting_plans
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays, shop_arrays
from sim.arrays.steps import is_pm, to_steps
from sim.engines.lanes.replay import sampled_costs
from sim.engines.lanes.vectors import WIDTH
from sim.random.streams import stream

# Work is counted in operations replayed for one block of the rough replay. The default is this much for
# a shop of this size or more, and falls steeply below it.
DEFAULT_WORK, FULL_SIZE = 4.2e8, 60
# Only sizes a budget in seconds.
WORK_PER_SECOND = 2.5e7
# A further chain is started for each so many blocks that the budget has for each operation.
DEPTH_PER_CHAIN, MOST_CHAINS = 6400, 16
# The temperature, and the blocks in a sample: at the start, when the last fast cooling begins, and at the end.
STAGES, TEMPERATURES, BLOCKS = (0.0, 0.85, 1.0), (1.5, 0.3, 0.02), (1, 2, 8)
# A chain with fewer blocks than this for each operation starts cooler.
AMPLE_DEPTH = 4000
# At these shares of the budget the worse half of the chains ends. Of the last two, the worse copies the better.
CUTS = (0.35, 0.5, 0.65, 0.8, 0.9)
LEGS = 200
# The share of the budget that one comparison of plans may take.
JUDGING_SHARE = 0.004
# On the full model, which is slower, it takes so many replications for each block, and at least the second number.
CONFIRMING_IN_A_BLOCK, FEWEST_CONFIRMING = 4, 128


@dataclass(frozen=True)
class RobustPlanner:
    cvar: float = 0.0  # minimise the mean of the costs above this quantile; 0 for the mean of all

    def __post_init__(self) -> None:
        if not 0 <= self.cvar <= 0.99:
            raise ValueError(f"cvar is {self.cvar:g}, and must be from 0 to 0.99, such as 0.95 for the worst 5 %")

    def improve(self, scenario: Scenario, plan: Plan, budget: Budget, seed: int, workers: int) -> Plan:
        """The best plan found from `plan`. Unless the budget is in seconds, `seed` fixes it for any `workers`."""
        with ThreadPoolExecutor(workers) as threads:
            model = FullModel(scenario, shop := shop_arrays(scenario), plan)
            return model.plan(_Race(self, model, budget, seed, threads).run(to_steps(scenario, shop, plan)))

    def score(self, shop: ShopArrays, steps: Array, key: int, count: int) -> float:
        """The objective, estimated from `count` replications. A tail needs counted failures."""
        return self.objective(sampled_costs(shop, steps, key, count, smooth=self.cvar == 0))

    def objective(self, costs: Array) -> float:
        return float(np.sort(costs)[int(self.cvar * len(costs)) :].mean())


class _Race:
    def __init__(
        self, planner: RobustPlanner, model: FullModel, budget: Budget, seed: int, threads: ThreadPoolExecutor
    ) -> None:
        self.model, self.shop = model, (shop := model.shop)
        self.budget, self.seed, self.threads = budget, seed, threads
        self.planner, self.tail = planner, 1 - planner.cvar
        size = len(shop.operations)
        block_work = size + len(shop.machines)
        self.default = math.ceil(DEFAULT_WORK * min(1.0, size / FULL_SIZE) ** 2.5 / block_work)
        by_count = budget.evaluations or self.default * budget.effort
        self.blocks = budget.seconds * WORK_PER_SECOND / block_work if budget.seconds else by_count
        self.depth = self.blocks / size
        self.replayed = 0

    def run(self, steps: Array) -> Array:
        starts = starting_plans(self.shop, steps, self.budget, self.seed)
        kept = [starts[index] for index in self._ranking(starts, "starts", confirms=True)]
        count = min(MOST_CHAINS, max(2, 2 * round(self.depth / DEPTH_PER_CHAIN / 2)))
        # Most chains take the best start; with many, the others get a turn.
        chains = [self._chain(kept[index // 4 % len(kept)], 0, index) for index in range(count)]
        began, cuts, leg = self._spent(), list(CUTS), 0
        end = 1 - 2 * JUDGING_SHARE
        while (spent := self._spent()) < end:
            progress, leg = (spent - began) / (end - began), leg + 1
            if cuts and progress >= cuts[0]:
                order = self._ranking([chain.steps() for chain in chains], f"cut {cuts.pop(0)}")
                chains = [chains[index] for index in order[: (len(chains) + 1) // 2]]
                if len(chains) == 1:
                    chains.append(self._chain(chains[0].steps(), leg, 0))
            work = self.blocks / LEGS / len(chains)
            self.replayed += sum(self.threads.map(partial(self._advance, progress, work, leg), enumerate(chains)))
        for chain in chains:
            chain.tidy(stream(self.seed, "robust", "tidy"))
        finalists = [kept[0], *(chain.steps() for chain in chains)]
        if self.model.is_outlined:
            # An outline errs most in what a PM is worth.
            finalists += [each[~is_pm(each)] for each in finalists[1:]]
        return finalists[self._ranking(finalists, "final", confirms=True)[0]]

    def _spent(self) -> float:
        return self.budget.spent(self.replayed, self.default)

    def _chain(self, steps: Array, leg: int, index: int) -> Chain:
        return Chain(self.shop, steps, stream(self.seed, "robust", "moves", leg, index))

    def _advance(self, progress: float, work: float, leg: int, entry: tuple[int, Chain]) -> int:
        """Anneal one chain for about `work` blocks, and return how many it was."""
        # A budget too small to cool from hot is better spent near the start.
        temperature = between(progress, STAGES, TEMPERATURES) * min(1.0, self.depth / AMPLE_DEPTH)
        blocks = round(between(progress, STAGES, BLOCKS) / math.sqrt(self.tail))
        share = math.ceil(max(work, 4 * blocks))
        entry[1].anneal(
            Round(stream(self.seed, "robust", "search", leg, entry[0]), blocks, temperature, share, self.tail)
        )
        return share

    def _ranking(self, plans: list[Array], occasion: str, confirms: bool = False) -> list[int]:
        """The plans' indices, best first, on common draws that no search has seen. One that `confirms` is exact."""
        blocks = min(2048, max(8, int(JUDGING_SHARE * self.blocks / len(plans))))
        key = stream(self.seed, "robust", "selection", occasion)

        def score(steps: Array) -> float:
            if confirms and self.model.is_outlined:
                count = max(FEWEST_CONFIRMING, blocks * CONFIRMING_IN_A_BLOCK)
                return self.planner.objective(self.model.costs(steps, key, count))
            return self.planner.score(self.shop, steps, key, blocks * WIDTH)

        self.replayed += blocks * len(plans)
        return np.argsort(list(self.threads.map(score, plans)), kind="stable").tolist()


def between(progress: float, stages: Sequence[float], values: Sequence[float]) -> float:
    """The value at `progress`, on a geometric course through `values` at `stages`."""
    return float(np.exp(np.interp(progress, stages, np.log(values))))
