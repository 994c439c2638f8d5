"""One replication's draws, as the SimPy shop asks for them."""

import math

from scenarios.timing import Task
from sim.arrays.layout import Layout
from sim.random import draws
from sim.random.streams import THRESHOLDS, child, subject_key
from sim.wear.machine import Wearing


class Draws:
    """The draws of `replication` in the stream `key`. Policies never see this."""

    def __init__(self, layout: Layout, key: int, replication: int) -> None:
        self.layout, self.key, self.replication = layout, key, replication
        self._replication_key = child(key, replication)

    def threshold_key(self, machine: int) -> int:
        return subject_key(self._replication_key, THRESHOLDS, machine)

    def wearing(self, machine: int) -> Wearing:
        """A machine's true wear, with its frailty and its drawn parameters."""
        rules, row, roots = self.layout.rules, self.layout.machines[machine], self.layout.arrays.roots
        wear = Wearing(row, rules)
        if rules.frailty:
            wear.weight *= draws.frailty(rules.frailty, rules.shared_frailty, self.key, self.replication, machine)
        if row["group"] >= 0:
            shape, scale = (draws.parameter_shift(roots, row["group"], i, self.key, self.replication) for i in (0, 1))
            wear.set_law(wear.shape * math.exp(shape), wear.scale * math.exp(scale))
        return wear

    def multiplier(self, task: Task) -> float:
        multiplier, group = self.layout.multiplier(task), self.layout.machines[task.machine]["group"]
        if group < 0:
            return multiplier
        arrays = self.layout.arrays
        return multiplier * draws.multiplier_factor(
            arrays.roots, arrays.conditions, group, task.operation, self.key, self.replication
        )

    def duration(self, which: int, nominal: float, subject: int, index: int) -> float:
        if not self.layout.random[which]:
            return nominal
        arrays = self.layout.arrays
        return nominal * draws.duration_factor(
            arrays.spreads, arrays.samples, which, self.key, self.replication, subject, index
        )
