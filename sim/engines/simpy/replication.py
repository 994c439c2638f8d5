"""One replication's draws, as the SimPy shop asks for them."""

from scenarios.timing import Task
from sim.arrays.layout import Layout
from sim.random import draws
from sim.wear.records import Equipment, copy_of
from sim.wear.series import draw_luck


class Draws:
    """The draws of `replication` in the stream `key`, and a copy of `equipment` that has them. No policy sees this."""

    def __init__(self, layout: Layout, equipment: Equipment, key: int, replication: int) -> None:
        self.layout, self.key, self.replication = layout, key, replication
        self.equipment = copy_of(equipment)
        for k in range(len(layout.machines)):
            draw_luck(self.equipment.truth, k, layout.rules, layout.arrays.roots, key, replication)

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
