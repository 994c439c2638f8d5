"""What the robust planner decides: the two-layer encoding, and for each operation a PM and a wait."""

from typing import NamedTuple

import numpy as np

from optimizer.encoding import deferred, encode
from optimizer.maintenance.crews import copy_rota, crew_start, engage, new_rota, start_rota
from optimizer.maintenance.downtime import goes_first
from sim.arrays.shop import Array, ShopArrays, record
from sim.arrays.steps import NO_OPERATION, STEP, is_pm
from sim.jit import by_reference, inner_kernel, kernel
from sim.timing.outages import cost_of_pm
from sim.timing.rule import CLOCK, book, gaps, job_ready, latest_pm_start, operation_start, pm_end, reset

NONE = -1.0
TALLY = record(entries="i8", steps="i8", pm_cost="f8")


@by_reference
class Genes(NamedTuple):
    sequence: Array
    choice: Array
    pm: Array  # by operation: NONE, or where in the gap before it a PM lies, from 0 (first) to 1 (last)
    floor: Array  # by operation: the time before which it does not start


@by_reference
class Front(NamedTuple):
    """The shop once the first entries of a sequence are laid out."""

    clocks: Array  # by machine
    owed: Array  # by machine: the gene of a PM that has let an operation pass, or NONE
    ready: Array  # by job
    upcoming: Array  # by job
    rota: Array  # the crews' bookings
    tally: Array  # one TALLY


def new_front(shop: ShopArrays) -> Front:
    machines, jobs = len(shop.machines), len(shop.jobs)
    by_job, rota = (np.zeros(jobs), np.zeros(jobs, np.int64)), new_rota(shop.rules, shop.machines, len(shop.operations))
    return Front(np.zeros(machines, CLOCK), np.zeros(machines), *by_job, rota, np.zeros(1, TALLY))


def to_genes(shop: ShopArrays, steps: Array) -> Genes:
    """The genes nearest to `steps`: their waiting is kept, and the last of the PMs in each gap."""
    steps = steps[np.argsort(steps["start"], kind="stable")]
    count, work = len(shop.operations), steps[~is_pm(steps)]
    pms, pending = np.full(count, np.nan), {}
    for k, operation, start, _, _ in steps.tolist():
        if operation == NO_OPERATION:
            pending[k] = start
        elif k in pending:
            pms[operation] = pending.pop(k)
    order = np.argsort(work["operation"])
    gap, starts = gaps(shop, work)[order], work["start"][order]
    room, bare = gap["latest_pm"] - gap["free"], np.isnan(pms)
    shares = np.where(bare, NONE, ((pms - gap["free"]) / np.maximum(1e-9, room)).clip(0.0, 1.0))
    waits = (starts > gap["earliest"] + 1e-9) & (bare | (room > 1e-9) | bool(shop.rules.plant or shop.rules.crews))
    return Genes(*encode(shop, steps), shares, np.where(waits, starts, 0.0))


def to_steps(shop: ShopArrays, genes: Genes) -> Array:
    """The timeline of `genes`, in which assemblies are put after their parts."""
    front, steps = new_front(shop), np.empty(2 * len(shop.operations), STEP)
    genes.sequence[:] = deferred(shop, genes.sequence)
    start_front(shop, front)
    return steps[: lay_out(shop, genes, front, len(genes.sequence), steps)]


@inner_kernel
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inner_kernel
def copy_genes(source: Genes, target: Genes) -> None:
    copy(source.sequence, target.sequence)
    copy(source.choice, target.choice)
    copy(source.pm, target.pm)
    copy(source.floor, target.floor)


@inner_kernel
def copy_front(source: Front, target: Front) -> None:
    copy(source.clocks, target.clocks)
    copy(source.owed, target.owed)
    copy(source.ready, target.ready)
    copy(source.upcoming, target.upcoming)
    copy_rota(source.rota, target.rota)
    target.tally[0] = source.tally[0]


@kernel
def start_front(shop: ShopArrays, front: Front) -> None:
    start_rota(shop.machines, front.rota)
    for k in range(len(shop.machines)):
        reset(shop.rules.plant, front.clocks[k], shop.machines[k])
        front.owed[k] = NONE
    for j in range(len(shop.jobs)):
        front.ready[j], front.upcoming[j] = shop.jobs[j].ready, shop.jobs[j].first
    front.tally[0].entries, front.tally[0].steps, front.tally[0].pm_cost = 0, 0, 0.0


@kernel
def lay_out(shop: ShopArrays, genes: Genes, front: Front, stop: int, steps: Array) -> int:
    """Move `front` on to the entry `stop` of the sequence, and write the steps on its way. Returns the steps so far.

    An operation that can end before the fitters or a crew come goes before its PM, which passes to the next one. So a
    PM stays in its night when the work before it moves.
    """
    tally, rules = front.tally[0], shop.rules
    count = tally.steps
    for entry in range(tally.entries, stop):
        job = genes.sequence[np.uint64(entry)]
        operation = front.upcoming[np.uint64(job)]
        front.upcoming[np.uint64(job)] += 1
        row = np.uint64(operation)
        option = shop.options[np.uint64(genes.choice[row])]
        k, floor = np.uint64(option.machine), genes.floor[row]
        clock = front.clocks[k]
        share = genes.pm[row] if genes.pm[row] != NONE else front.owed[k]
        if share != NONE:
            pm, earliest = steps[count], job_ready(rules.plant, front.ready, job, operation)
            pm.machine, pm.operation, pm.time, pm.multiplier = (
                option.machine,
                NO_OPERATION,
                shop.machines[k].pm_time,
                1.0,
            )
            start = operation_start(rules.plant, clock, operation, option.time, earliest, floor)
            room = latest_pm_start(rules.plant, clock, operation, start, pm.time) - clock.free
            pm.start = crew_start(rules, front.rota, clock, clock.free + share * max(0.0, room), pm.time)
            if goes_first(rules.plant, clock, start, option.time, pm.start):
                front.owed[k] = share
            else:
                front.owed[k], clock.free = NONE, pm_end(rules.plant, clock, pm.start, pm.time)
                if rules.crews:
                    engage(front.rota, pm.start, clock.free)
                tally.pm_cost += cost_of_pm(rules.plant, clock, shop.machines[k], pm.start, clock.free)
                count += 1
        step = steps[np.uint64(count)]
        step.start = book(rules.plant, clock, front.ready, job, operation, option.time, floor)
        step.machine, step.operation = option.machine, operation
        step.time, step.multiplier = option.time, option.multiplier
        count += 1
    tally.entries, tally.steps = stop, count
    return count
