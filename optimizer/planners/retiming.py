"""Retime only what a move disturbs.

`dirty` has a bit for each rank, and one more word where the marks of anchors land unread. Between calls the
other words are 0.
"""

from typing import Any

import numpy as np
from numba.cpython.unsafe import numbers

from optimizer.planners.arcs import earliest_end, latest_start, linked, linked_count
from optimizer.planners.graph import Graph
from sim.arrays.shop import Array
from sim.jit import inlined_kernel

leading_zeros: Any = numbers.leading_zeros
trailing_zeros: Any = numbers.trailing_zeros


def new_dirty(count: int) -> Array:
    return np.zeros(count // 64 + 2, np.int64)


@inlined_kernel
def mark(nodes: Array, dirty: Array, row: int) -> None:
    rank = nodes[np.uint64(row)].rank
    dirty[np.uint64(rank >> 6)] |= 1 << (rank & 63)


@inlined_kernel
def _mark_linked(graph: Graph, dirty: Array, row: int, parts: bool) -> None:
    for index in range(linked_count(graph.arcs, row, parts)):
        mark(graph.nodes, dirty, linked(graph.arcs, row, parts, index))


@inlined_kernel
def retime_ends(graph: Graph, dirty: Array, changed: Array) -> tuple[int, float]:
    """Update `end` from the marked operations on. Returns how many changed, and the rise in tardiness cost.

    Those are listed in `changed`, and keep their former end in `was`.
    """
    nodes, count, rise = graph.nodes, 0, 0.0
    for word in range(len(dirty) - 1):
        while dirty[word]:
            row = graph.order[np.uint64(64 * word + trailing_zeros(dirty[word]))]
            dirty[word] &= dirty[word] - 1
            node = nodes[np.uint64(row)]
            end = earliest_end(graph.arcs, nodes, row)
            if end != node.end:
                rise += node.rate * (max(end, node.due) - max(node.end, node.due))
                node.was, node.end, changed[count] = node.end, end, row
                count += 1
                mark(nodes, dirty, node.next)
                mark(nodes, dirty, node.job_next)
                _mark_linked(graph, dirty, row, False)
    return count, rise


@inlined_kernel
def retime_latest(graph: Graph, dirty: Array) -> int:
    """Update `latest` from the marked operations back. Returns how many changed."""
    nodes, count = graph.nodes, 0
    for word in range(len(dirty) - 2, -1, -1):
        while dirty[word]:
            bit = 63 - leading_zeros(dirty[word])
            dirty[word] ^= 1 << bit
            row = graph.order[np.uint64(64 * word + bit)]
            node, latest = nodes[np.uint64(row)], latest_start(graph.arcs, nodes, row)
            if latest != node.latest:
                node.latest = latest
                count += 1
                mark(nodes, dirty, node.prev)
                mark(nodes, dirty, node.job_prev)
                _mark_linked(graph, dirty, row, True)
    return count
