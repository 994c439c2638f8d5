"""What lies on the critical path of a late job, replication by replication."""

import numpy as np

from scenarios.shop import Scenario
from sim.accounting.metrics import LATE
from sim.arrays.shop import Array, ShopArrays, record
from sim.jit import kernel
from sim.timing.rule import CLOCK, change_over, operation_start, pm_start, reset

# The step `later` waits for `earlier`: on its machine, or else through their jobs, `lag` after its end.
ARC = record(earlier="i8", later="i8", on_machine="?", lag="f8")
# By step. Only a job's last operation has a finite `due`.
DEADLINE = record(due="f8", rate="f8")


class CriticalPaths:
    """A path runs back from a late job's last operation, through each predecessor that alone would have kept its
    successor from starting sooner. So it passes through transfers, changeovers and closed time.

    The job's tardiness cost goes back along it, in equal shares where it forks.
    """

    def __init__(self, truth: Scenario, shop: ShopArrays, steps: Array) -> None:
        self.shop, self.steps = shop, steps
        self.deadlines = np.zeros(len(steps), DEADLINE)
        self.deadlines["due"] = np.inf
        operations = shop.operations[["job", "number"]].tolist()
        arcs, on_machine, in_job = [], dict[int, int](), dict[int, tuple[int, float]]()
        for index, (machine, row) in enumerate(self.steps[["machine", "operation"]].tolist()):
            if machine in on_machine:
                arcs.append((on_machine[machine], index, True, 0.0))
            on_machine[machine] = index
            if row >= 0:
                own, number = operations[row]
                job = truth.jobs[own]
                for other in [own] if number > 1 else map(truth.job_index.__getitem__, job.after):
                    arcs.append((in_job[other][0], index, False, in_job[other][1]))
                in_job[own] = index, job.operations[number - 1].transfer
                if number == len(job.operations):
                    self.deadlines[index] = shop.jobs["due"][own], job.tardiness_cost
        self.arcs = np.array(arcs, ARC)
        self.widest = int(np.bincount(self.arcs["later"]).max(initial=0))

    def sums(self, starts: Array, ends: Array) -> Array:
        """Three rows by step, summed over the replications: whether it is on such a path, the cost that goes through
        it, and that cost squared.
        """
        clocks = np.zeros(len(self.shop.machines), CLOCK), np.zeros(len(self.steps), CLOCK)
        marked, costs, sums = np.empty(ends.shape, bool), np.empty(ends.shape), np.zeros((3, len(ends)))
        binding = np.empty((self.widest + 1, ends.shape[1]), np.int32)
        _follow(self.shop, self.steps, self.arcs, self.deadlines, *clocks, starts, ends, marked, costs, binding, sums)
        return sums


@kernel
def _follow(
    shop: ShopArrays,
    steps: Array,
    arcs: Array,
    deadlines: Array,
    clocks: Array,
    before: Array,
    starts: Array,
    ends: Array,
    marked: Array,
    costs: Array,
    binding: Array,
    sums: Array,
) -> None:
    """`arcs` are sorted by their later step. `before` gets the clock that each step finds on its machine.

    For the step in hand, `binding` says which of its arcs are on a path in each run, and its last row how many.
    """
    plant, runs = shop.rules.plant, ends.shape[1]
    for k in range(len(clocks)):
        reset(plant, clocks[k], shop.machines[k])
    for index in range(len(steps)):
        before[index] = clocks[steps[index].machine]
        if steps[index].operation >= 0:
            change_over(plant, clocks[steps[index].machine], steps[index].operation)
        due, rate = deadlines[index].due, deadlines[index].rate
        for run in range(runs):
            late = ends[index, run] > due * LATE
            marked[index, run], costs[index, run] = late, rate * (ends[index, run] - due) if late else 0.0
    stop, count = len(arcs), len(binding) - 1
    for index in range(len(steps) - 1, -1, -1):
        step, clock, first = steps[index], before[index], stop
        while first and arcs[first - 1].later == index:
            first -= 1
        hits = total = squares = 0.0
        for run in range(runs):
            binding[count, run] = 0
            hits, total, squares = (
                hits + marked[index, run],
                total + costs[index, run],
                squares + costs[index, run] ** 2,
            )
        sums[0, index], sums[1, index], sums[2, index] = hits, total, squares
        for row in range(stop - first if hits else 0):
            arc = arcs[first + row]
            for run in range(runs):
                binds = marked[index, run]
                if binds:
                    end = ends[arc.earlier, run] + arc.lag
                    clock.free, ready = (end, 0.0) if arc.on_machine else (0.0, end)
                    if step.operation < 0:
                        start = pm_start(plant, clock, 0.0)
                    else:
                        start = operation_start(plant, clock, step.operation, step.time, ready, 0.0)
                    binds = starts[index, run] <= start + 1e-9 * (1 + start)
                binding[row, run] = binds
                binding[count, run] += binds
        for row in range(stop - first if hits else 0):
            earlier = arcs[first + row].earlier
            for run in range(runs):
                marked[earlier, run] |= binding[row, run] > 0
                costs[earlier, run] += binding[row, run] * costs[index, run] / max(1, binding[count, run])
        stop = first
