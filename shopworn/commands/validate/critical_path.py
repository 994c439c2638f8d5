"""What lies on the critical path of a late job, replication by replication."""

import numpy as np

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.arrays import Array, ShopArrays, record, shop_arrays
from sim.jit import kernel
from sim.metrics import LATE
from sim.steps import to_steps
from sim.timing import CLOCK, change_over, operation_start, pm_start, reset

# The step `later` waits for `earlier`: on its machine, or else through their jobs, `lag` after its end.
ARC = record(earlier="i8", later="i8", on_machine="?", lag="f8")


class CriticalPaths:
    """A path runs back from a late job's last operation, through each predecessor that alone would have kept its
    successor from starting sooner. So it passes through transfers, changeovers and closed time.
    """

    def __init__(self, truth: Scenario, plan: Plan, belief: Scenario) -> None:
        self.shop = shop = shop_arrays(truth)
        self.steps = to_steps(truth, shop, plan, belief)
        self.due = np.full(len(self.steps), np.inf)
        arcs, on_machine, in_job = [], dict[int, int](), dict[int, tuple[int, float]]()
        for index, (machine, row) in enumerate(self.steps[["machine", "operation"]].tolist()):
            if machine in on_machine:
                arcs.append((on_machine[machine], index, True, 0.0))
            on_machine[machine] = index
            if row >= 0:
                own, number = shop.operations[["job", "number"]][row].tolist()
                job = truth.jobs[own]
                for other in [own] if number > 1 else map(truth.job_index.__getitem__, job.after):
                    arcs.append((in_job[other][0], index, False, in_job[other][1]))
                in_job[own] = index, job.operations[number - 1].transfer
                if number == len(job.operations):
                    self.due[index] = shop.jobs["due"][own]
        self.arcs = np.array(arcs, ARC)

    def mark(self, starts: Array, ends: Array) -> Array:
        """By step and replication, whether it is on such a path."""
        marked = ends > self.due[:, None] * LATE
        clocks = np.zeros(len(self.shop.machines), CLOCK), np.zeros(len(self.steps), CLOCK)
        _mark(self.shop, self.steps, self.arcs, *clocks, starts, ends, marked)
        return marked


@kernel
def _mark(
    shop: ShopArrays, steps: Array, arcs: Array, clocks: Array, before: Array, starts: Array, ends: Array, marked: Array
) -> None:
    """`arcs` are sorted by their later step. `before` gets the clock that each step finds on its machine."""
    plant = shop.rules.plant
    for k in range(len(clocks)):
        reset(plant, clocks[k], shop.machines[k])
    for index in range(len(steps)):
        before[index] = clocks[steps[index].machine]
        if steps[index].operation >= 0:
            change_over(plant, clocks[steps[index].machine], steps[index].operation)
    for index in range(len(arcs) - 1, -1, -1):
        arc = arcs[index]
        step, clock = steps[arc.later], before[arc.later]
        for run in range(ends.shape[1]):
            if marked[arc.later, run] and not marked[arc.earlier, run]:
                end = ends[arc.earlier, run] + arc.lag
                clock.free, ready = (end, 0.0) if arc.on_machine else (0.0, end)
                if step.operation < 0:
                    start = pm_start(plant, clock, 0.0)
                else:
                    start = operation_start(plant, clock, step.operation, step.time, ready, 0.0)
                marked[arc.earlier, run] = starts[arc.later, run] <= start + 1e-9 * (1 + start)
