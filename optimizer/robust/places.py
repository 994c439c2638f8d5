"""Where each operation of a chain's present plan lies, for the moves to look up."""

from typing import NamedTuple

import numpy as np

from optimizer.maintenance.rules import SLACK
from optimizer.robust.genes import NONE, Genes
from sim.arrays.shop import Array, ShopArrays, record
from sim.arrays.steps import is_pm
from sim.jit import by_reference, inner_kernel

# `before` and `after` are the neighbours on its machine, or -1. `pm_start` is that of the PM before it, or NONE.
PLACE = record(machine="i8", before="i8", after="i8", start="f8", end="f8", pm_start="f8")


@by_reference
class Places(NamedTuple):
    of: Array  # PLACE, by operation
    entry: Array  # by operation: where it stands in the sequence
    order: Array  # by entry: the operation
    last: Array  # by machine: its last operation, or -1
    loads: Array  # by machine


def new_places(shop: ShopArrays) -> Places:
    count, machines = len(shop.operations), len(shop.machines)
    entry, order = np.zeros((2, count), np.int64)
    return Places(np.zeros(count, PLACE), entry, order, np.zeros(machines, np.int64), np.zeros(machines))


@inner_kernel
def survey(machines: Array, steps: Array, places: Places) -> None:
    """Fill `places` from steps in the order of their sequence."""
    for k in range(len(machines)):
        places.last[k], places.loads[k] = -1, machines[k].load
    entry, pm_start = 0, NONE
    for index in range(len(steps)):
        step = steps[index]
        if is_pm(step):
            pm_start = step.start
            continue
        machine, row = np.uint64(step.machine), np.uint64(step.operation)
        place, before = places.of[row], places.last[machine]
        place.machine, place.before, place.after, place.start, place.pm_start = (
            step.machine,
            before,
            -1,
            step.start,
            pm_start,
        )
        place.end = step.start + step.time
        if before >= 0:
            places.of[before].after = step.operation
        places.entry[row], places.order[np.uint64(entry)], places.last[machine] = entry, step.operation, step.operation
        places.loads[machine] += step.time
        entry, pm_start = entry + 1, NONE


@inner_kernel
def holds(places: Places, steps: Array) -> bool:
    """Whether `steps`, which are some of a plan's, are all where `places` has them."""
    pm_start = NONE
    for index in range(len(steps)):
        step = steps[index]
        if not is_pm(step):
            place = places.of[np.uint64(step.operation)]
            if place.start != step.start or place.machine != step.machine or abs(place.pm_start - pm_start) > SLACK:
                return False
        pm_start = step.start if is_pm(step) else NONE
    return True


@inner_kernel
def first_change(genes: Genes, trial: Genes, entries: Array) -> int:
    """The first entry of the sequence at which `trial` differs, or their count. `entries` are those of `genes`."""
    count = first = len(entries)
    for row in range(count):
        moved = (genes.choice[row] != trial.choice[row]) | (genes.pm[row] != trial.pm[row])
        first = min(first, entries[row] if moved | (genes.floor[row] != trial.floor[row]) else count)
        first = min(first, row if genes.sequence[row] != trial.sequence[row] else count)
    return first


@inner_kernel
def sort_by_start(operations: Array, steps: Array, sequence: Array, starts: Array) -> None:
    """Reorder the sequence by start, which keeps the timeline and makes its neighbours neighbours in time."""
    filled = 0
    for index in range(len(steps)):
        step = steps[index]
        if not is_pm(step):
            position = filled
            while position > 0 and starts[position - 1] > step.start:
                starts[position], sequence[position] = starts[position - 1], sequence[position - 1]
                position -= 1
            starts[position], sequence[position] = step.start, operations[step.operation].job
            filled += 1
