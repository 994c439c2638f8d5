"""Where an operation could go, each place with an estimate made without retiming the plan.

A slot's `overrun` is how far the operations that it touches would end beyond their `latest` times. For the
cost, a slot with none makes no job later. For the makespan it is the longest path through them. Slots that
another dominates are left out; so are those that could close a cycle, unless durations are 0, where
`place` catches them. The ideas are those of Mastrolilli and Gambardella (2000) between machines, and of
Balas and Vazacopoulos (1998) within one.
"""

import numpy as np

from sim.arrays import Array, record
from sim.jit import inlined_kernel

SLOT = record(after="i8", overrun="f8")


@inlined_kernel
def slots_on(nodes: Array, operation: int, anchor: int, time: float, slots: Array) -> tuple[int, int]:
    """Fill `slots` for an operation that would take `time` on the machine of `anchor`, where it is not.

    Returns their number, which is at least 1, and the number of nodes visited.
    """
    ready, limit = nodes[nodes[operation].job_prev].end, nodes[nodes[operation].job_next].latest
    after, before, count, passed = anchor, nodes[anchor].next, 0, 0
    while before != anchor and nodes[np.uint64(before)].end <= ready:
        after, before = before, nodes[np.uint64(before)].next
        passed += 1
    while True:
        slots[count].after = after
        slots[count].overrun = max(ready, nodes[after].end) + time - min(limit, nodes[before].latest)
        count += 1
        if before == anchor or nodes[before].latest >= limit:
            return count, count + passed // 2
        after, before = before, nodes[before].next


@inlined_kernel
def slots_beside(nodes: Array, operation: int, slots: Array) -> int:
    """Fill `slots` with other places on the operation's own machine. Returns their number.

    A move within a run of operations without gaps cannot shorten a path along the run, unless it changes
    the run's first or last operation. Those that do not are left out.
    """
    node, count = nodes[operation], 0
    ready, limit = nodes[node.job_prev].end, nodes[node.job_next].latest
    enclosed = nodes[node.prev].end > ready and nodes[node.next].latest < limit

    row, end, worst, inside = node.next, nodes[node.prev].end, -np.inf, enclosed
    while row != node.anchor and (nodes[row].latest < limit or nodes[row].end <= nodes[node.job_next].end):
        if row == node.job_next:
            break
        other = nodes[row]
        end = max(end, nodes[other.job_prev].end) + other.time
        worst = max(worst, end - nodes[other.job_next].latest)
        inside = inside and nodes[other.next].latest < nodes[other.job_next].latest
        if not inside:
            own = max(end, ready) + node.time - min(limit, nodes[other.next].latest)
            slots[count].after, slots[count].overrun = row, max(worst, own)
            count += 1
        row = other.next

    row, latest, worst, inside = node.prev, nodes[node.next].latest, -np.inf, enclosed
    while row != node.anchor and (nodes[row].end > ready or nodes[row].latest >= nodes[node.job_prev].latest):
        if row == node.job_prev:
            break
        other = nodes[row]
        latest = min(latest, nodes[other.job_next].latest) - other.time
        worst = max(worst, nodes[other.job_prev].end - latest)
        inside = inside and nodes[other.prev].end > nodes[other.job_prev].end
        if not inside:
            own = max(ready, nodes[other.prev].end) + node.time - min(limit, latest)
            slots[count].after, slots[count].overrun = other.prev, max(worst, own)
            count += 1
        row = other.prev
    return count
