"""What the robust planner decides: the two-layer encoding, and for each operation a PM and a wait."""

from typing import NamedTuple

import numpy as np

from optimizer.encoding import defer_assemblies, encode
from optimizer.maintenance.crews import clear, crew_start, engage, new_rota
from optimizer.maintenance.downtime import goes_first
from sim.arrays import Array, ShopArrays
from sim.jit import inner_kernel, kernel
from sim.steps import STEP
from sim.timing import CLOCK, book, gaps, job_ready, latest_pm_start, operation_start, pm_end, reset

NONE = -1.0


class Genes(NamedTuple):
    sequence: Array
    choice: Array
    pm: Array  # by operation: NONE, or where in the gap before it a PM lies, from 0 (first) to 1 (last)
    floor: Array  # by operation: the time before which it does not start


class Built(NamedTuple):
    """The timeline of some genes. Unless noted, each array is by operation."""

    steps: Array  # room for a PM before every operation
    start: Array
    pm_start: Array  # of the PM before it, or NONE
    before: Array  # the previous operation on its machine, or -1
    after: Array  # the next
    clocks: Array  # by machine
    last: Array  # by machine: its last operation, or -1
    ready: Array  # by job
    upcoming: Array  # by job
    held: Array  # by job: room to work
    owed: Array  # by machine: the gene of a PM that has let an operation pass, or NONE
    rota: Array  # the crews' bookings


def new_built(shop: ShopArrays) -> Built:
    n, machines, jobs = len(shop.operations), len(shop.machines), len(shop.jobs)
    return Built(
        np.zeros(2 * n, STEP),
        np.zeros(n),
        np.zeros(n),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros(machines, CLOCK),
        np.zeros(machines, np.int64),
        np.zeros(jobs),
        np.zeros(jobs, np.int64),
        np.zeros(jobs, np.int64),
        np.zeros(machines),
        new_rota(shop.rules, n),
    )


def to_genes(shop: ShopArrays, steps: Array) -> Genes:
    """The genes nearest to `steps`: their waiting is kept, and the last of the PMs in each gap."""
    steps = steps[np.argsort(steps["start"], kind="stable")]
    count, work = len(shop.operations), steps[steps["operation"] >= 0]
    pms, pending = np.full(count, np.nan), {}
    for k, operation, start, _, _ in steps.tolist():
        if operation < 0:
            pending[k] = start
        elif k in pending:
            pms[operation] = pending.pop(k)
    order = np.argsort(work["operation"])
    gap, starts = gaps(shop, work)[order], work["start"][order]
    room, bare = gap["latest_pm"] - gap["free"], np.isnan(pms)
    shares = np.where(bare, NONE, ((pms - gap["free"]) / np.maximum(1e-9, room)).clip(0.0, 1.0))
    waits = (starts > gap["earliest"] + 1e-9) & (bare | (room > 1e-9) | bool(shop.rules.plant or shop.rules.crews))
    return Genes(*encode(shop, steps), shares, np.where(waits, starts, 0.0))


@inner_kernel
def copy_genes(source: Genes, target: Genes) -> None:
    for index in range(len(source.sequence)):
        target.sequence[index], target.choice[index] = source.sequence[index], source.choice[index]
        target.pm[index], target.floor[index] = source.pm[index], source.floor[index]


@kernel
def build(shop: ShopArrays, genes: Genes, built: Built) -> int:
    """Fill `built`, and return its count of steps. Puts assemblies after their parts in `genes`.

    An operation that can end before the fitters or a crew come goes before its PM, which passes to the next one. So a
    PM stays in its night when the work before it moves.
    """
    defer_assemblies(shop.rules.plant, shop.jobs, genes.sequence, built.upcoming, built.held)
    clear(built.rota)
    for k in range(len(shop.machines)):
        reset(shop.rules.plant, built.clocks[k], shop.machines[k])
        built.last[k], built.owed[k] = -1, NONE
    for j in range(len(shop.jobs)):
        built.ready[j], built.upcoming[j] = shop.jobs[j].ready, shop.jobs[j].first
    count, rules = 0, shop.rules
    for job in genes.sequence:
        operation = built.upcoming[job]
        built.upcoming[job] += 1
        option = shop.options[genes.choice[operation]]
        k, floor = option.machine, genes.floor[operation]
        clock = built.clocks[k]
        share = genes.pm[operation] if genes.pm[operation] != NONE else built.owed[k]
        built.pm_start[operation] = built.owed[k] = NONE
        if share != NONE:
            pm, earliest = built.steps[count], job_ready(rules.plant, built.ready, job, operation)
            pm.machine, pm.operation, pm.time, pm.multiplier = k, -1, shop.machines[k].pm_time, 1.0
            start = operation_start(rules.plant, clock, operation, option.time, earliest, floor)
            room = latest_pm_start(rules.plant, clock, operation, start, pm.time) - clock.free
            pm.start = crew_start(rules, built.rota, clock, clock.free + share * max(0.0, room), pm.time)
            if goes_first(rules.plant, clock, start, option.time, pm.start):
                built.owed[k] = share
            else:
                built.pm_start[operation], clock.free = pm.start, pm_end(rules.plant, clock, pm.start, pm.time)
                engage(built.rota, pm.start, clock.free)
                count += 1
        start = book(rules.plant, clock, built.ready, job, operation, option.time, floor)
        step = built.steps[count]
        step.machine, step.operation, step.start = k, operation, start
        step.time, step.multiplier = option.time, option.multiplier
        count += 1
        built.start[operation], built.before[operation], built.after[operation] = start, built.last[k], -1
        if built.last[k] >= 0:
            built.after[built.last[k]] = operation
        built.last[k] = operation
    return count
