"""Improving a plan at a price for each operation that is moved from where an earlier plan had it."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from optimizer.budget import Budget
from optimizer.freezing import Split
from optimizer.maintenance.crews import staffed
from optimizer.planners.calm_moves import HOME, Room, accept, anneal, measure, new_room, propose
from optimizer.planners.run import PLANT_VISIT_COST, default_work
from optimizer.rng import new_rng
from scenarios.plan import Plan
from sim.arrays.shop import Array, shop_arrays
from sim.arrays.steps import NO_OPERATION, is_pm, to_plan, to_steps
from sim.engines.lanes.replay import sampled_costs
from sim.random.streams import stream
from sim.timing.rule import gaps

# Shares of stage I's default work. A simulated move counts as so many visits to each operation, and that many more.
PLANNED_SHARE, SIMULATED_SHARE, SIMULATED_VISITS, CALL_VISITS = 0.05, 0.25, 10, 1500
LEAST_TRIES, ROUNDS = 2000, 50
# The first temperature is at most this share of the price. The last is that share of the first.
HEAT, COOLING = 0.25, 0.02
# A simulated move is judged on so many replications, and while it leads on the next. A sample serves so many moves.
SAMPLES, MOVES_PER_SAMPLE = (32, 128, 512), 100


class Calm:
    """Searches the rest of `split`. Operations of the `new` jobs go anywhere for free."""

    def __init__(self, split: Split, home: Plan, new: Collection[str], price: float, seed: int) -> None:
        self._split, self._price, self._seed = split, float(price), seed
        self._like = split.cut(home)
        self._shop = shop = shop_arrays(split.rest)
        work = self._steps(home.without_pms())
        free = np.array([job.id in new for job in split.rest.jobs])[shop.operations["job"]]
        work = work[~free[work["operation"]]]
        work = work[np.argsort(work["machine"], kind="stable")]
        self._home = np.full(len(shop.operations), -1, HOME)
        self._home["machine"][work["operation"]] = work["machine"]
        self._home["rank"][work["operation"]] = np.arange(len(work))
        self._home["first"][work["operation"]] = np.searchsorted(work["machine"], work["machine"])
        self._work = default_work(len(shop.operations)) / (PLANT_VISIT_COST if shop.rules.plant else 1)

    def planned(self, starts: Sequence[Plan], objective: str, budget: Budget) -> Plan:
        """The least stage-I objective plus price that annealing finds from each of `starts`.

        Their PMs keep their times, but for an operation that is in the way.
        """
        shop, makespan, rng = self._shop, objective == "makespan", new_rng(stream(self._seed, "calm"))
        default, tried, found = max(LEAST_TRIES, round(PLANNED_SHARE * self._work / len(shop.operations))), 0, []
        for number, plan in enumerate(starts):
            steps = self._steps(plan)
            steps["start"][~is_pm(steps)] = 0.0
            room, count = self._room(steps), len(steps)
            value, moved = measure(shop, room, count, makespan)
            values = np.full(2, value + self._price * moved)
            hot = min(value / count, HEAT * self._price or HEAT * value / count)
            tries = max(1, round(min(1.0, budget.effort) * default / ROUNDS / len(starts)))
            while (progress := budget.spent(tried, default) * len(starts) - number) < 1 and 0 < values[1] < math.inf:
                anneal(
                    shop, room, count, makespan, self._price, hot * COOLING ** max(0.0, progress), values, tries, rng
                )
                tried += tries
            found.append((values[1], room.best[:count]))
        return self._plan(min(found, key=lambda each: each[0])[1])

    def simulated(self, start: Plan, cvar: float, budget: Budget) -> Plan:
        """`start`, after the moves, of PMs too, that lower its simulated cost plus price by a standard error.

        The fixed part is simulated along with the rest.
        """
        shop, steps, rng = self._shop, self._steps(start), new_rng(stream(self._seed, "calm"))
        steps["start"][steps["start"] <= gaps(shop, steps)["earliest"] + 1e-9] = 0.0
        room, count, judge = self._room(steps), len(steps), _Judge(self._split, cvar)
        moved, tried = measure(shop, room, count, False)[1], 0
        default = max(
            LEAST_TRIES, round(SIMULATED_SHARE * self._work / (SIMULATED_VISITS * len(shop.operations) + CALL_VISITS))
        )
        kept = self._timed(room, count)
        while budget.spent(tried, default) < 1:
            if tried % MOVES_PER_SAMPLE == 0:
                judge.renew(kept, stream(self._seed, "calm", "draws", tried))
            tried += 1
            size = propose(shop, room, count, False, True, rng)
            moves = measure(shop, room, size, False)[1]
            trial = self._timed(room, size)
            if judge.prefers(trial, self._price * (moves - moved)):
                accept(room, size)
                kept, count, moved = trial, size, moves
        return self._plan(kept)

    def _steps(self, plan: Plan) -> Array:
        return to_steps(self._split.rest, self._shop, self._split.cut(plan))

    def _room(self, steps: Array) -> Room:
        room = new_room(self._shop, self._home, len(steps))
        room.trial[: len(steps)] = room.best[: len(steps)] = steps
        measure(self._shop, room, len(steps), False)
        accept(room, len(steps))
        return room

    def _timed(self, room: Room, count: int) -> Array:
        return staffed(self._shop, room.timed[:count]) if self._shop.rules.crews else room.timed[:count].copy()

    def _plan(self, steps: Array) -> Plan:
        return self._split.joined(to_plan(self._split.rest, self._shop, staffed(self._shop, steps), self._like))


class _Judge:
    """Compares steps for the rest of a split shop with those that are kept, on common draws."""

    def __init__(self, split: Split, cvar: float) -> None:
        self._shop, self._cvar = shop_arrays(split.scenario), cvar
        self._fixed = to_steps(split.scenario, self._shop, split.fixed)
        # By operation of the rest, and last for a PM: its row in the whole shop.
        self._rows = np.append(
            np.setdiff1d(np.arange(len(self._shop.operations)), self._fixed["operation"]), NO_OPERATION
        )
        self._sizes = [math.ceil(size / math.sqrt(1 - cvar)) for size in SAMPLES]

    def renew(self, kept: Array, key: int) -> None:
        self._kept, self._key = kept, key
        self._costs: dict[int, Array] = {}

    def prefers(self, trial: Array, price: float) -> bool:
        """If so, `trial` becomes the one that is kept."""
        if not price and len(trial) == len(self._kept) and self._is_kept(trial):
            return False
        costs = {}
        for stage, size in enumerate(self._sizes):
            if stage not in self._costs:
                self._costs[stage] = self._sampled(self._kept, stage)
            costs[stage] = self._sampled(trial, stage)
            with np.errstate(invalid="ignore"):
                rise = costs[stage] - self._costs[stage] + price
            doubt = float(rise.std()) / math.sqrt(size) if size == self._sizes[-1] else 0.0
            if not rise.mean() + doubt < -1e-9 * self._costs[stage].mean():
                return False
        self._kept, self._costs = trial, costs
        return True

    def _is_kept(self, trial: Array) -> bool:
        return sorted(trial.tolist()) == sorted(self._kept.tolist())

    def _sampled(self, steps: Array, stage: int) -> Array:
        whole = np.concatenate([self._fixed, steps], dtype=steps.dtype)
        whole["operation"][len(self._fixed) :] = self._rows[steps["operation"]]
        costs = sampled_costs(self._shop, whole, self._key + stage, self._sizes[stage], smooth=self._cvar == 0)
        return tail_terms(costs, self._cvar)


def tail_terms(costs: Array, cvar: float) -> Array:
    """Values whose mean is that of the costs above the quantile `cvar` (Rockafellar and Uryasev, 2000)."""
    if not cvar or np.isinf(costs[0]):
        return costs
    cutoff = np.quantile(costs, cvar)
    return cutoff + np.maximum(0.0, costs - cutoff) / (1 - cvar)
