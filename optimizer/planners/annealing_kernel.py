"""The moves of the VNS for the cost of Eq. 1, accepted as in simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from optimizer.planners.exchanges import chain, shift_loads
from optimizer.planners.graph import Graph, critical_path, lift, place, record_plan, time_ends, time_latest
from optimizer.planners.retiming import mark, retime_ends, retime_latest
from optimizer.planners.slots import slots_beside, slots_on
from optimizer.rng import below, uniform
from sim.arrays import Array, record
from sim.jit import inlined_kernel, kernel, plain

# What an annealer is told and what it reports. Tardiness leaves out jobs that have no operations.
STATE = record(
    machines="i8",
    balance_cost="f8",  # of the root of the summed squared deviations
    typical_time="f8",
    typical_rate="f8",
    least_rate="f8",
    temperature="f8",
    weight="f8",  # of tardiness against balance when a move is judged; 1 is Eq. 1
    best="f8",
    best_tardiness="f8",
    late="f8",  # the share of the last call spent with more tardiness than the best plan has
)
# While a job is late, this share of the moves takes an operation that holds one up.
CRITICAL_SHARE = 0.5


class Scratch(NamedTuple):
    moves: Array  # MOVE
    slots: Array  # SLOT, one more than there are operations
    dirty: Array
    rows: Array  # int, one for each operation


@inlined_kernel
def _critical_operation(graph: Graph, machines: int, path: Array, rng: Array) -> tuple[int, int]:
    """A random operation among those that hold up a random late job, and the number of nodes visited."""
    nodes, count = graph.nodes, len(graph.order)
    jobs = len(nodes) - count - machines
    job = below(rng, jobs)
    for visited in range(jobs):
        last = nodes[count + machines + job].job_prev
        if last < count and nodes[last].end > nodes[last].due:
            length = critical_path(nodes, last, path, int(uniform(rng) * 2**32))
            return path[below(rng, length)], length + visited // 2
        job = job + 1 if job + 1 < jobs else 0
    return below(rng, count), jobs


@inlined_kernel
def _pick(slots: Array, count: int, noise: float, rng: Array) -> int:
    """The slot of least overrun after adding up to `noise` to each."""
    chosen, least = 0, np.inf
    for index in range(count if count > 1 else 0):
        key = slots[index].overrun + noise * uniform(rng)
        if key < least:
            chosen, least = index, key
    return chosen


@inlined_kernel
def _apply(
    graph: Graph, scratch: Scratch, length: int, after: int, tolerance: float, noise: float, rng: Array
) -> tuple[int, int]:
    """Lift the operations of the first `length` moves and place them anew.

    One that keeps its machine goes behind `after`. Returns how many were placed before one overran by more
    than `tolerance` or closed a cycle, and the number of nodes visited.
    """
    nodes, moves, slots, visited = graph.nodes, scratch.moves, scratch.slots, 0
    for index in range(length):
        move = moves[index]
        move.old_prev, move.old_next = nodes[move.operation].prev, nodes[move.operation].next
        lift(nodes, move.operation)
    for index in range(length):
        move = moves[index]
        if move.option != move.old_option:
            option = graph.options[move.option]
            count, seen = slots_on(nodes, move.operation, len(graph.order) + option.machine, option.time, slots)
            slot = slots[_pick(slots, count, noise, rng)]
            after, visited = slot.after, visited + seen
            if slot.overrun > tolerance:
                return index, visited
        rank = nodes[move.operation].rank
        if not place(graph, move.operation, move.option, after):
            return index, visited
        visited += 2 + abs(nodes[move.operation].rank - rank) // 2
    return length, visited


@inlined_kernel
def _undo(graph: Graph, moves: Array, length: int, placed: int) -> None:
    for index in range(placed):
        lift(graph.nodes, moves[index].operation)
    for index in range(length - 1, -1, -1):
        move = moves[index]
        place(graph, move.operation, move.old_option, move.old_prev)
        shift_loads(graph, move.option, move.old_option)


@inlined_kernel
def _commit(graph: Graph, scratch: Scratch, length: int, changed: int) -> int:
    """Bring `latest` up to date with an accepted move. Returns the number of operations that changed."""
    nodes, dirty = graph.nodes, scratch.dirty
    for index in range(changed):
        node = nodes[scratch.rows[index]]
        if node.rate > 0 and max(node.end, node.was) > node.due:
            nodes[node.job_next].latest = max(node.end, node.due)
            mark(nodes, dirty, scratch.rows[index])
    for index in range(length):
        move = scratch.moves[index]
        mark(nodes, dirty, move.operation)
        mark(nodes, dirty, move.old_prev)
        mark(nodes, dirty, nodes[move.operation].prev)
    return retime_latest(graph, dirty)


@inlined_kernel
def _time_all(graph: Graph, machines: int) -> tuple[float, float, float]:
    """Time the whole plan. Returns its tardiness cost, and the sums of the loads and of their squares."""
    nodes, count = graph.nodes, len(graph.order)
    tardiness = total = squares = 0.0
    time_ends(graph)
    for row in range(count, count + machines):
        total += nodes[row].load
        squares += nodes[row].load * nodes[row].load
    for row in range(count + machines, len(nodes)):
        last = nodes[nodes[row].job_prev]
        nodes[row].latest = max(last.end, last.due)
        tardiness += last.rate * (nodes[row].latest - last.due)
    time_latest(graph)
    return tardiness, total, squares


@kernel
def anneal(graph: Graph, states: Array, scratch: Scratch, order: Array, choice: Array, work: int, rng: Array) -> int:
    """Try moves until `work` nodes have been visited, and return the exact number.

    A plan that beats `states[0].best` is copied to `order` and `choice`.
    """
    state, nodes, moves, count = states[0], graph.nodes, scratch.moves, len(graph.order)
    machines, price, weight = state.machines, state.balance_cost, state.weight
    tardiness, total, squares = _time_all(graph, machines)
    balance = price * math.sqrt(max(0.0, squares - total * total / machines))
    done, copied, tried, late, tiny = count, 0, 0, 0, 1e-9 * state.typical_rate * state.typical_time
    while True:
        # Copies are spaced out, so that they never cost more than the search between them.
        if tardiness + balance < state.best and (done >= min(work, copied + count)):
            state.best, state.best_tardiness, copied = tardiness + balance, tardiness, done
            record_plan(graph, order, choice)
        if done >= work:
            break
        done, tried, late = done + 8, tried + 1, late + (tardiness > state.best_tardiness + tiny)

        # The largest rise that will be accepted is drawn first, so most moves fail before any retiming.
        allowance = hope = -state.temperature * math.log(1.0 - uniform(rng))
        operation = below(rng, count)
        if tardiness > tiny and uniform(rng) < CRITICAL_SHARE:
            operation, visited = _critical_operation(graph, machines, scratch.rows, rng)
            hope += weight * min(tardiness, state.typical_rate * state.typical_time * uniform(rng))
            done += visited
        node, move = nodes[operation], moves[0]
        move.operation, move.old_option = operation, node.option
        move.option = node.first + below(rng, node.stop - node.first)

        length, after, new_total, new_squares, overrun = plain(1), node.prev, total, squares, 0.0
        noise = state.typical_time
        if move.option == node.option:
            found = slots_beside(nodes, operation, scratch.slots)
            done += 2 * found
            if found == 0:
                continue
            slot = scratch.slots[_pick(scratch.slots, found, noise, rng)]
            after, overrun = slot.after, slot.overrun
        else:
            room = ((balance + hope) / price) ** 2 if price > 0 else np.inf
            length, new_total, new_squares, visited = chain(graph, moves, total, squares, machines, room, rng)
            done += visited
            if length == 0:
                continue
        new_balance = price * math.sqrt(max(0.0, new_squares - new_total * new_total / machines))
        tolerance = (hope + balance - new_balance) / (weight * state.least_rate)
        if overrun > tolerance:
            continue

        placed, visited = _apply(graph, scratch, length, after, tolerance, noise, rng)
        done += visited
        if placed == length:
            for index in range(length):
                mark(nodes, scratch.dirty, moves[index].operation)
                mark(nodes, scratch.dirty, moves[index].old_next)
                mark(nodes, scratch.dirty, nodes[moves[index].operation].next)
            changed, rise = retime_ends(graph, scratch.dirty, scratch.rows)
            done += 3 * changed + len(scratch.dirty) // 4
            if weight * rise + new_balance - balance <= allowance:
                done += 3 * _commit(graph, scratch, length, changed)
                tardiness, balance, total, squares = tardiness + rise, new_balance, new_total, new_squares
                continue
            for index in range(changed):
                nodes[scratch.rows[index]].end = nodes[scratch.rows[index]].was
        _undo(graph, moves, length, placed)
        done += visited
    state.late = late / max(1, tried)
    return done
