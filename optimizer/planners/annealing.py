"""One chain of the VNS for the cost of Eq. 1, and how it cools."""

import math

import numpy as np

from optimizer.job_costs import cost_of_jobs
from optimizer.planners.annealing_kernel import STATE, Scratch, anneal
from optimizer.planners.graph import build
from optimizer.planners.moves import MOST_MOVED, MOVE
from optimizer.planners.objective import evaluate, new_clocks
from optimizer.planners.retiming import new_dirty
from optimizer.planners.run import Candidate, Run
from optimizer.planners.slots import SLOT

# First and last temperatures, as shares of what one operation's time costs in balance, tardiness and holding,
# and of what a changeover costs.
BALANCE_HEAT, TARDINESS_HEAT, HOLDING_HEAT, CHANGEOVER_HEAT = (0.25, 0.03), (0.3, 0.02), (0.5, 0.03), (0.2, 0.03)
# A level plan is often reached only through late ones. So the weight of tardiness is steered, by this
# factor a round, until the chain is later than its best plan for this share of the time.
WEIGHT_STEP, LATE_SHARE, LEAST_WEIGHT = 1.2, 0.7, 0.01


class Annealer:
    def __init__(self, run: Run, start: Candidate) -> None:
        shop, count, machines = run.shop, len(start.sequence), len(run.shop.machines)
        self._jobs, self._rng = shop.operations["job"], run.new_rng()
        self._graph = build(shop, False, start.sequence, start.choice)
        self._order, self._choice = self._graph.order.copy(), start.choice.copy()
        moves, slots = np.zeros(MOST_MOVED, MOVE), np.zeros(count + 1, SLOT)
        done, busy = (shop.jobs[(shop.jobs["first"] == shop.jobs["stop"]) == is_done] for is_done in (True, False))
        holdings = np.bincount(busy["stop"] - 1, busy["holding"], count) if busy["holding"].any() else np.zeros(0)
        self._scratch = Scratch(moves, slots, new_dirty(count), np.zeros(count, np.int64), holdings)
        self._sunk = cost_of_jobs(done, done["ready"]) - float(busy["holding"] @ busy["release"])
        nodes = self._graph.nodes
        rates = nodes["rate"][nodes["rate"] > 0]
        self._states = np.zeros(1, STATE)
        state = self._state = self._states[0]
        state["machines"] = machines
        state["balance_cost"] = shop.rules.balance_cost / math.sqrt(machines - 1) if machines > 1 else 0.0
        state["typical_time"] = nodes["time"][:count].mean()
        state["typical_rate"], state["least_rate"] = (rates.mean(), rates.min()) if len(rates) else (0, 0)
        state["best"], state["weight"] = start.value - self._sunk, 1.0
        spread = np.std(nodes["load"][count : count + machines]) * math.sqrt(machines)
        state["best_tardiness"] = state["best"] - state["balance_cost"] * spread
        self._changeover_scale = run.changeover_cost
        evaluate(shop, False, start.sequence, start.choice, clocks := new_clocks(shop))
        state["typical_holding"] = busy["holding"].mean()
        state["best_tardiness"] -= busy["holding"] @ clocks.ready[shop.jobs["first"] < shop.jobs["stop"]]
        if run.changeover_cost:
            state["best_tardiness"] -= clocks.machines["changeover_cost"].sum()
            state["exchange"] = state["typical_time"] / run.changeover_cost
        self._balance_scale = shop.rules.balance_cost * state["typical_time"] / machines

    @property
    def value(self) -> float:
        return float(self._state["best"]) + self._sunk

    def best(self) -> Candidate:
        return Candidate(self.value, self._jobs[self._order], self._choice.copy())

    def advance(self, work: int, progress: float) -> int:
        state = self._state
        lateness = min(state["typical_rate"] * state["typical_time"], max(0.0, state["best_tardiness"]))
        scales = self._balance_scale, lateness, state["typical_holding"] * state["typical_time"], self._changeover_scale
        hot, cold = (
            max(heat * scale for heat, scale in zip(heats, scales, strict=True))
            for heats in zip(BALANCE_HEAT, TARDINESS_HEAT, HOLDING_HEAT, CHANGEOVER_HEAT, strict=True)
        )
        state["temperature"] = hot ** (1 - progress) * cold**progress
        done = anneal(self._graph, self._states, self._scratch, self._order, self._choice, work, self._rng)
        factor = WEIGHT_STEP if state["late"] > LATE_SHARE else 1 / WEIGHT_STEP
        state["weight"] = min(1.0, max(LEAST_WEIGHT, state["weight"] * factor))
        return done
