"""Moves of operations to other machines.

One such move unbalances two machines by its whole time, which a level plan can seldom afford. So the machine that
receives an operation may pass one of its own on, and so on.
"""

import math

import numpy as np

from optimizer.mutations import shift
from optimizer.rng import below, uniform
from optimizer.robust.genes import NONE, Genes, copy
from optimizer.robust.places import Places
from sim.arrays.shop import Array, ShopArrays
from sim.jit import inlined_kernel, inner_kernel

# An exchange has at most LINKS reassignments. The next operation is within REACH places of the newcomer.
LINKS, REACH = 4, 4
# The shares of the exchanges that begin with the best fit, and of those that go on although the loads are level.
BEST_FIT, DISPLACE = 0.7, 0.25


@inner_kernel
def deviation(loads: Array) -> float:
    """The sample standard deviation."""
    total = squares = 0.0
    for k in range(len(loads)):
        total, squares = total + (loads[k] - loads[0]), squares + (loads[k] - loads[0]) ** 2
    return math.sqrt(max(0.0, squares - total * total / len(loads)) / max(1, len(loads) - 1))


@inlined_kernel
def exchange(
    shop: ShopArrays, genes: Genes, places: Places, operation: int, room: float, loads: Array, rng: Array
) -> bool:
    """Reassign `operation`, and others until the cost of balance has risen by at most `room`. False if it cannot."""
    own = shop.operations[operation]
    others = own.stop - own.first - 1
    if others == 0:
        return False
    option = own.first + (genes.choice[operation] - own.first + 1 + below(rng, others)) % (others + 1)
    if uniform(rng) < BEST_FIT:
        option = _best_fit(shop, genes, places, operation, option, rng)
    copy(places.loads, loads)
    limit, price = room + shop.rules.balance_cost * deviation(loads), shop.rules.balance_cost
    for link in range(LINKS):
        _reassign(shop.options, genes, places, operation, option, loads, rng)
        level = price * deviation(loads) <= limit
        if level and (link > 0 or uniform(rng) > DISPLACE):
            return True
        operation, option = _next_link(shop, genes, places, operation, loads, level, rng)
        if operation < 0:
            return level
    return False


@inlined_kernel
def _best_fit(shop: ShopArrays, genes: Genes, places: Places, operation: int, option: int, rng: Array) -> int:
    """Move the operation's entry to about where on another machine it would delay least, and return that option."""
    own, entry, reach = shop.operations[operation], places.entry[operation], 3 * len(places.last)
    job, first, last = shop.jobs[own.job], max(0, entry - reach), min(len(places.order) - 1, entry + reach)
    ready, needed = job.ready, max(job.due, places.of[operation].end)
    if operation > job.first:
        first, ready = max(first, places.entry[operation - 1] + 1), places.of[operation - 1].end
    if operation + 1 < job.stop:
        last, needed = min(last, places.entry[operation + 1] - 1), places.of[operation + 1].start
    best, target = np.inf, entry
    for candidate in range(own.first, own.stop):
        new = shop.options[candidate]
        row = _next_on(places, new.machine, first) if candidate != genes.choice[operation] else -2
        while row > -2:
            before = places.of[row].before if row >= 0 else places.last[new.machine]
            end = max(ready, places.of[before].end if before >= 0 else ready) + new.time
            delay = max(0.0, end - needed) + (max(0.0, end - places.of[row].start) if row >= 0 else 0.0)
            delay += 0.5 * new.time * uniform(rng)
            low, high = (
                max(first, places.entry[before] + 1 if before >= 0 else 0),
                places.entry[row] if row >= 0 else last + 1,
            )
            if delay < best:
                best, option, target = delay, candidate, min(max(entry, low - (low > entry)), high - (high > entry))
            row = places.of[row].after if high <= last else -2
    shift(genes.sequence, entry, target)
    return option


@inner_kernel
def _next_on(places: Places, k: int, entry: int) -> int:
    """The first operation of a machine from an entry of the sequence on, or -1."""
    if places.last[k] < 0 or places.entry[places.last[k]] < entry:
        return -1
    while places.of[places.order[entry]].machine != k:
        entry += 1
    return places.order[entry]


@inlined_kernel
def _reassign(
    options: Array, genes: Genes, places: Places, operation: int, option: int, loads: Array, rng: Array
) -> None:
    """A PM before the operation mostly stays with the old machine."""
    old, new, after = options[genes.choice[operation]], options[option], places.of[operation].after
    loads[old.machine] -= old.time
    loads[new.machine] += new.time
    if genes.pm[operation] != NONE and after >= 0 and uniform(rng) < 0.85:
        genes.pm[after] = genes.pm[operation]
    genes.choice[operation], genes.pm[operation], genes.floor[operation] = option, NONE, 0.0


@inlined_kernel
def _next_link(
    shop: ShopArrays, genes: Genes, places: Places, newcomer: int, loads: Array, level: bool, rng: Array
) -> tuple[int, int]:
    """An operation near `newcomer` on its new machine, and an option for it that levels the loads; or -1."""
    k, entry = shop.options[genes.choice[newcomer]].machine, places.entry[newcomer]
    row = _next_on(places, k, entry)
    row = row if row >= 0 else places.last[k]
    reach = 1 if level else 1 + int(REACH * uniform(rng) ** 2)
    for _ in range(reach):
        if row >= 0 and places.of[row].before >= 0:
            row = places.of[row].before
    best, found = np.inf, (-1, -1)
    for _ in range(2 * reach):
        if row < 0:
            break
        old = shop.options[genes.choice[row]]
        for option in range(shop.operations[row].first, shop.operations[row].stop if old.machine == k else 0):
            new = shop.options[option]
            if new.machine != k:
                squares = new.time * (new.time + 2 * (loads[new.machine] - loads[k])) + old.time**2
                squares += 2 * (new.time - old.time) * (loads[k] - places.loads[k])
                squares += old.time**2 * uniform(rng)
                if squares < best:
                    best, found = squares, (row, option)
        row = places.of[row].after
    return found
