"""What happens next, and the lists in which jobs wait.

The agenda is a tournament among a fixed set of timers: node 1 of `times` and `timers` has the earliest, and the
children of node n are 2n and 2n + 1.
"""

import numpy as np

from sim.engines.events.state import NONE
from sim.jit import inner_kernel
from sim.jit.records import Array


@inner_kernel
def set_timer(times: Array, timers: Array, timer: int, time: float) -> None:
    one, node = np.uint64(1), np.uint64(len(times) // 2 + timer)
    times[node], timers[node] = time, timer
    while node > one:
        rival, rival_timer = times[node ^ one], timers[node ^ one]
        timer = rival_timer if rival < time else timer
        time = min(time, rival)
        node >>= one
        times[node], timers[node] = time, timer


@inner_kernel
def enlist(heads: Array, slots: Array, which: int, slot: int) -> None:
    """Put a job into a list, which is in the order in which ties are broken."""
    job, before, after = slots[slot], NONE, heads[which]
    while after != NONE:
        other = slots[np.uint64(after)]
        if job.release < other.release or (
            job.release == other.release and (job.row, job.draw) < (other.row, other.draw)
        ):
            break
        before, after = after, other.next
    job.next = after
    if before == NONE:
        heads[which] = slot
    else:
        slots[before].next = slot


@inner_kernel
def delist(heads: Array, slots: Array, which: int, slot: int) -> None:
    before = heads[which]
    if before == slot:
        heads[which] = slots[slot].next
        return
    while slots[before].next != slot:
        before = slots[before].next
    slots[before].next = slots[slot].next


@inner_kernel
def push(heap: Array, size: int, slots: Array, slot: int) -> None:
    """Add to a heap by `ready`, which has `size` slots so far."""
    while size > 0 and slots[heap[(size - 1) // 2]].ready > slots[slot].ready:
        heap[size] = heap[(size - 1) // 2]
        size = (size - 1) // 2
    heap[size] = slot


@inner_kernel
def pop(heap: Array, size: int, slots: Array) -> int:
    """Take the earliest from such a heap, which leaves `size`."""
    first, last, node = heap[0], heap[size], 0
    while 2 * node + 1 < size:
        child = 2 * node + 1
        child += child + 1 < size and slots[heap[child + 1]].ready < slots[heap[child]].ready
        if slots[heap[child]].ready >= slots[last].ready:
            break
        heap[node], node = heap[child], child
    heap[node] = last
    return first
