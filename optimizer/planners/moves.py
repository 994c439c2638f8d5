"""Moves of several operations at once, and batches: operations of one family that follow each other on a machine."""

from optimizer.planners.arcs import Arcs, detour
from optimizer.planners.graph import Graph, lift, place
from sim.arrays.shop import Array, record
from sim.jit import inlined_kernel

# One operation's part in a move. The last three fields say where it came from.
MOVE = record(operation="i8", option="i8", old_option="i8", old_prev="i8", old_next="i8")
MOST_MOVED = 8


@inlined_kernel
def batch(arcs: Arcs | None, graph: Graph, moves: Array, operation: int, option: int) -> int:
    """How many operations could move with `operation` to `option`: itself, and those of its batch that follow it.

    The others are written to `moves`, from its second row on.
    """
    if arcs is None:
        return 1
    nodes, details, machine = graph.nodes, arcs.plant.details, graph.options[option].machine
    row, length = nodes[operation].next, 1
    while arcs.changeovers and length < len(moves) and row < len(details):
        if details[row].family != details[operation].family:
            break
        node, move = nodes[row], moves[length]
        move.operation, move.option, move.old_option = row, -1, node.option
        for offer in range(node.first, node.stop):
            if graph.options[offer].machine == machine:
                move.option = offer
        if move.option < 0:
            break
        row, length = node.next, length + 1
    return length


@inlined_kernel
def batch_start(arcs: Arcs | None, nodes: Array, operation: int) -> int:
    """The first operation of a batch, or of as much of it as one move takes."""
    if arcs is None:
        return operation
    details = arcs.plant.details
    for _ in range(MOST_MOVED - 1):
        prev = nodes[operation].prev
        if prev >= len(details) or details[prev].family != details[operation].family:
            break
        operation = prev
    return operation


@inlined_kernel
def detour_cost(graph: Graph, operation: int) -> float:
    """The cost of changeovers that an operation adds where it is."""
    node = graph.nodes[operation]
    return detour(graph.arcs, node.anchor, node.prev, operation, node.next)[1]


@inlined_kernel
def lift_all(graph: Graph, moves: Array, length: int) -> float:
    """Lift the operations of the first `length` moves. Returns the cost of changeovers that this saves."""
    saved = 0.0
    for index in range(length):
        move = moves[index]
        move.old_prev, move.old_next = graph.nodes[move.operation].prev, graph.nodes[move.operation].next
        saved += detour_cost(graph, move.operation)
        lift(graph.nodes, move.operation)
    return saved


@inlined_kernel
def put_back(graph: Graph, moves: Array, length: int, placed: int) -> None:
    """Undo `lift_all`, after which the first `placed` operations were placed."""
    for index in range(placed):
        lift(graph.nodes, moves[index].operation)
    for index in range(length - 1, -1, -1):
        place(graph, moves[index].operation, moves[index].old_option, moves[index].old_prev)
