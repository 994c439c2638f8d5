"""Exchanges of assignments that keep the workloads level.

Moving one operation unbalances two machines by its whole duration, which a level plan can never afford.
So the machine that receives it passes one of its own on, and so on, until the chain closes.
"""

import numpy as np

from optimizer.planners.arcs import ready_time
from optimizer.planners.graph import Graph
from optimizer.rng import uniform
from sim.arrays.shop import Array
from sim.jit import inlined_kernel

# Operations of one machine that are considered as the next link.
CANDIDATES = 24


@inlined_kernel
def _squares_after(squares: float, source: float, target: float, removed: float, added: float) -> float:
    """The sum of squared loads once `removed` leaves a load of `source` and `added` joins one of `target`."""
    return squares + removed * (removed - 2 * source) + added * (added + 2 * target)


@inlined_kernel
def shift_loads(graph: Graph, source: int, target: int) -> None:
    """Move an operation's work from its option `source` to its option `target`."""
    graph.nodes[len(graph.order) + graph.options[source].machine].load -= graph.options[source].time
    graph.nodes[len(graph.order) + graph.options[target].machine].load += graph.options[target].time


@inlined_kernel
def reassign(graph: Graph, source: int, target: int, total: float, squares: float) -> tuple[float, float]:
    """`shift_loads` between two machines. Returns the new sums of the anchors' loads and of their squares."""
    nodes, count, old, new = graph.nodes, len(graph.order), graph.options[source], graph.options[target]
    loads = nodes[count + old.machine].load, nodes[count + new.machine].load
    shift_loads(graph, source, target)
    return total + (new.time - old.time), _squares_after(squares, loads[0], loads[1], old.time, new.time)


@inlined_kernel
def chain(
    graph: Graph, moves: Array, total: float, squares: float, machines: int, room: float, rng: Array
) -> tuple[int, float, float, int]:
    """Add links to the reassignment in `moves[0]` until the loads' squared deviations sum to at most `room`.

    `total` and `squares` are the sums of the anchors' loads and of their squares. Returns the number of
    moves, those sums after them, and the number of options visited. The anchors' loads are updated, the
    arcs are not. If the chain does not close, the number is 0 and nothing has changed.
    """
    nodes, options, count = graph.nodes, graph.options, len(graph.order)
    operation, option = moves[0].operation, moves[0].option
    origin, share = nodes[nodes[operation].anchor], 1.0 / machines
    length = visited = 0
    while operation >= 0:
        node, anchor = nodes[operation], count + options[option].machine
        move, host = moves[length], nodes[anchor]
        move.operation, move.option, move.old_option = operation, option, node.option
        total, squares = reassign(graph, node.option, option, total, squares)
        length += 1
        if squares - total * total * share <= room:
            return length, total, squares, visited
        if length == len(moves):
            break

        # Of a long queue, only the part around the newcomer's time is searched.
        row, ready, behind = host.next, ready_time(graph.arcs, nodes, operation), 0
        ahead = row
        while ahead != anchor and nodes[np.uint64(ahead)].end <= ready:
            ahead, behind = nodes[np.uint64(ahead)].next, behind + 1
            if behind > CANDIDATES // 2:
                row = nodes[np.uint64(row)].next
        visited += behind // 2

        operation, best = -1, np.inf
        for _ in range(CANDIDATES):
            if row == anchor:
                break
            other, fresh = nodes[np.uint64(row)], True
            for link in range(length):
                fresh &= moves[link].operation != row
            for candidate in range(other.first, other.stop if fresh else other.first):
                offer = options[np.uint64(candidate)]
                if candidate == other.option:
                    continue
                target = nodes[np.uint64(count + offer.machine)]
                mean = (total + offer.time - other.time) * share
                spread = _squares_after(squares, host.load, target.load, other.time, offer.time)
                spread -= mean * mean * machines
                # Later links can mend the chain's two ends, and hardly anything else.
                surplus, deficit = target.load + offer.time - mean, origin.load - mean
                if spread - surplus * surplus - deficit * deficit <= room:
                    key = uniform(rng) + (spread > room)
                    if key < best:
                        operation, option, best = row, candidate, key
            visited += other.stop - other.first
            row = other.next
    for link in range(length):
        shift_loads(graph, moves[link].option, moves[link].old_option)
    return 0, total, squares, visited
