"""What the robust planner decides: the two-layer encoding, and for each operation a PM and a wait."""

from typing import NamedTuple

import numpy as np

from optimizer.encoding import encode
from sim.arrays import Array, ShopArrays
from sim.jit import inner_kernel, lean_kernel
from sim.steps import STEP

NONE = -1.0


class Genes(NamedTuple):
    sequence: Array
    choice: Array
    pm: Array  # by operation: NONE, or where in the gap before it a PM lies, from 0 (first) to 1 (last)
    floor: Array  # by operation: the time before which it does not start


class Built(NamedTuple):
    """The timeline of some genes. All but `steps`, `free`, `last` and `ready` are by operation."""

    steps: Array  # room for a PM before every operation
    start: Array
    before: Array  # the previous operation on its machine, or -1
    after: Array  # the next
    free: Array  # by machine
    last: Array  # by machine: its last operation, or -1
    ready: Array  # by job
    upcoming: Array  # by job


def new_built(shop: ShopArrays) -> Built:
    n, machines, jobs = len(shop.operations), len(shop.machines), len(shop.jobs)
    return Built(
        np.zeros(2 * n, STEP),
        np.zeros(n),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros(machines),
        np.zeros(machines, np.int64),
        np.zeros(jobs),
        np.zeros(jobs, np.int64),
    )


def to_genes(shop: ShopArrays, steps: Array) -> Genes:
    """The genes nearest to `steps`: their waiting is kept, and the last of the PMs in each gap."""
    steps = steps[np.argsort(steps["start"], kind="stable")]
    genes = Genes(*encode(shop, steps), np.full(len(shop.operations), NONE), np.zeros(len(shop.operations)))
    free, ready, jobs = (shop.machines["ready"].tolist(), shop.jobs["ready"].tolist(), shop.operations["job"].tolist())
    pending: dict[int, tuple[float, float]] = {}
    for k, operation, start, time, _ in steps.tolist():
        if operation < 0:
            pending[k] = start, time
            continue
        earliest = free[k]
        if k in pending:
            pm_start, pm_time = pending.pop(k)
            earliest += pm_time
            genes.pm[operation] = min(1.0, max(0.0, pm_start - free[k]) / max(1e-9, start - earliest))
        if start > max(earliest, ready[jobs[operation]]) + 1e-9:
            genes.floor[operation] = start
        free[k] = ready[jobs[operation]] = start + time
    return genes


@inner_kernel
def copy_genes(source: Genes, target: Genes) -> None:
    for index in range(len(source.sequence)):
        target.sequence[index], target.choice[index] = source.sequence[index], source.choice[index]
        target.pm[index], target.floor[index] = source.pm[index], source.floor[index]


@lean_kernel
def build(shop: ShopArrays, genes: Genes, built: Built) -> int:
    """Fill `built`, and return its count of steps."""
    for k in range(len(shop.machines)):
        built.free[k], built.last[k] = shop.machines[k].ready, -1
    for j in range(len(shop.jobs)):
        built.ready[j], built.upcoming[j] = shop.jobs[j].ready, shop.jobs[j].first
    count = 0
    for job in genes.sequence:
        operation = built.upcoming[job]
        built.upcoming[job] += 1
        option = shop.options[genes.choice[operation]]
        k = option.machine
        start = max(built.ready[job], genes.floor[operation], built.free[k])
        if genes.pm[operation] != NONE:
            pm, pm_time = built.steps[count], shop.machines[k].pm_time
            pm.machine, pm.operation, pm.time, pm.multiplier = k, -1, pm_time, 1.0
            pm.start = built.free[k] + genes.pm[operation] * max(0.0, start - built.free[k] - pm_time)
            start = max(start, pm.start + pm_time)
            count += 1
        step = built.steps[count]
        step.machine, step.operation, step.start = k, operation, start
        step.time, step.multiplier = option.time, option.multiplier
        count += 1
        built.start[operation], built.before[operation], built.after[operation] = start, built.last[k], -1
        if built.last[k] >= 0:
            built.after[built.last[k]] = operation
        built.last[k] = operation
        built.free[k] = built.ready[job] = start + option.time
    return count
