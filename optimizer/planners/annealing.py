"""One chain of the VNS for the cost of Eq. 1, and how it cools."""

import math

import numpy as np

from optimizer.planners.annealing_kernel import STATE, Scratch, anneal
from optimizer.planners.exchanges import LONGEST_CHAIN, MOVE
from optimizer.planners.graph import build
from optimizer.planners.retiming import new_dirty
from optimizer.planners.run import Candidate, Run
from optimizer.planners.slots import SLOT

P = dict(p0=0.5, p1=1.0, p2=1.0, p3=0.0, p4=0.0, th=0.3, tc=0.02, bh=0.25, bc=0.03, late=0.7, chain=8, wmin=0.01, share=0.3, step=1.2, v=0)


class Annealer:
    def __init__(self, run: Run, start: Candidate) -> None:
        shop, count = run.shop, len(start.sequence)
        self._jobs, self._dice = shop.operations["job"], run.dice()
        self._graph = build(shop, False, start.sequence, start.choice)
        self._order, self._choice = self._graph.order.copy(), start.choice.copy()
        self._scratch = Scratch(
            np.zeros(int(P["chain"]), MOVE), np.zeros(count + 1, SLOT), new_dirty(count), np.zeros(count, np.int64)
        )
        done = shop.jobs[shop.jobs["first"] == shop.jobs["stop"]]
        self._sunk = float(done["rate"] @ np.maximum(0.0, done["ready"] - done["due"]))
        rates = self._graph.nodes["rate"][self._graph.nodes["rate"] > 0]
        self._states = np.zeros(1, STATE)
        state = self._state = self._states[0]
        state["machines"] = machines = len(shop.machines)
        state["balance_cost"] = shop.rules.balance_cost / math.sqrt(machines - 1) if machines > 1 else 0.0
        state["typical_time"] = self._graph.nodes["time"][:count].mean()
        state["typical_rate"], state["least_rate"] = (rates.mean(), rates.min()) if len(rates) else (0, 0)
        state["best"], state["weight"] = start.value - self._sunk, 1.0
        state["best_tardiness"] = state["best"] - state["balance_cost"] * np.std(self._graph.nodes["load"][count:count+machines]) * math.sqrt(machines)
        self._balance_scale = shop.rules.balance_cost * state["typical_time"] / machines
        for k in ("p0", "p1", "p2", "p3", "p4"):
            state[k] = P[k]

    @property
    def value(self) -> float:
        return float(self._state["best"]) + self._sunk

    def best(self) -> Candidate:
        return Candidate(self.value, self._jobs[self._order], self._choice.copy())

    def advance(self, work: int, progress: float) -> int:
        state = self._state
        scale = state["typical_rate"] * state["typical_time"]
        tard = max(0, state["best_tardiness"])
        hot = max(P["bh"] * self._balance_scale, min(P["th"] * scale, P["share"] * tard))
        cold = max(P["bc"] * self._balance_scale, min(P["tc"] * scale, P["share"] * tard * P["tc"] / P["th"]))
        state["temperature"] = hot ** (1 - progress) * cold**progress
        done = anneal(self._graph, self._states, self._scratch, self._order, self._choice, work, self._dice)
        state["weight"] = min(1.0, max(P["wmin"], state["weight"] * (P["step"] if state["late"] > P["late"] or tard > 1e-6 and P["p4"] else 1 / P["step"])))
        self.n = getattr(self, "n", 0) + 1
        if P["v"] and self.n % P["v"] == 0:
            print(f"{progress:.2f}", *(f"{k}={state[k]:.4g}" for k in "temperature weight best best_tardiness tardiness balance late tried timed accepted exchanged".split()))
            state["tried"] = state["timed"] = state["accepted"] = state["exchanged"] = 0
        return done
