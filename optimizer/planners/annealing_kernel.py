"""The moves of the VNS for the cost of Eq. 1, accepted as in simulated annealing."""

import math
from typing import Any, NamedTuple

import numpy as np

from optimizer.planners.arcs import Arcs, changeover
from optimizer.planners.exchanges import chain, reassign, shift_loads
from optimizer.planners.graph import Graph, critical_path, place, record_plan, time_ends, time_latest
from optimizer.planners.moves import batch, batch_start, detour_cost, lift_all, put_back
from optimizer.planners.retiming import mark, retime_ends, retime_latest
from optimizer.planners.slots import gap_savings, has_changeovers, mover, slots_beside, slots_on
from optimizer.rng import below, uniform
from sim.arrays.shop import Array, record
from sim.jit import by_reference, inlined_kernel, kernel, plain

# What an annealer is told and what it reports. Its costs leave out jobs that have no operations, and count
# holding from time 0.
STATE = record(
    machines="i8",
    balance_cost="f8",  # of the root of the summed squared deviations
    typical_time="f8",
    typical_rate="f8",
    least_rate="f8",
    exchange="f8",  # the time that a unit of changeover cost counts as, when a slot is picked
    typical_holding="f8",
    temperature="f8",
    weight="f8",  # of tardiness against the other costs when a move is judged; 1 is Eq. 1
    best="f8",
    best_tardiness="f8",
    late="f8",  # the share of the last call spent with more tardiness than the best plan has
)
# While a job is late, this share of the moves takes an operation that holds one up.
CRITICAL_SHARE = 0.5
# With changeovers, this share of the moves takes the rest of a batch along, and this share of those a whole batch.
BATCH_SHARE, WHOLE_SHARE = 0.3, 0.6


@by_reference
class Scratch(NamedTuple):
    moves: Array  # MOVE
    slots: Array  # SLOT, one more than there are operations
    dirty: Array
    rows: Array  # int, one for each operation
    holdings: Array  # by operation: its job's holding cost if it ends the job. Empty if no job has one.


class Terms(NamedTuple):
    """How the slots of one move are judged."""

    margin: float  # the cost that overruns and changeovers may add
    rate: float  # the least cost of a unit of overrun
    noise: float
    exchange: float
    urgent: bool  # whether the operation holds up a late job, so that earlier is better


@inlined_kernel
def _critical_operation(graph: Graph, machines: int, path: Array, rng: Array) -> tuple[int, int]:
    """A random operation among those that hold up a random late job, and the number of nodes visited."""
    nodes, count = graph.nodes, len(graph.order)
    jobs = len(nodes) - count - machines
    job = below(rng, jobs)
    for visited in range(jobs):
        last = nodes[count + machines + job].job_prev
        if last < count and nodes[last].end > nodes[last].due:
            length = critical_path(graph, last, path, int(uniform(rng) * 2**32))
            return path[below(rng, length)], length + visited // 2
        job = job + 1 if job + 1 < jobs else 0
    return below(rng, count), jobs


@inlined_kernel
def _scatter(arcs: Arcs | None, share: float) -> float:
    """A uniform `share`, with a long tail in a plant, where a small move can gain a night or a changeover."""
    if arcs is None:
        return share
    return share / (1.0 - share)


@inlined_kernel
def _pick(arcs: Arcs | None, slots: Array, count: int, terms: Terms, rng: Array) -> int:
    """The slot of least overrun and changeovers, after adding noise to each."""
    chosen, least, noise = 0, np.inf, terms.noise
    if has_changeovers(arcs):
        noise *= _scatter(arcs, uniform(rng))
    for index in range(count if count > 1 else 0):
        slot = slots[index]
        key = slot.overrun
        if has_changeovers(arcs):
            key = (key if terms.urgent else max(0.0, key)) + slot.time + terms.exchange * slot.cost
        key += noise * uniform(rng)
        if key < least:
            chosen, least = index, key
    return chosen


@inlined_kernel
def _hopeless(slot: Any, terms: Terms, saved: float) -> bool:
    """Whether a slot's estimate uses up more than the margin and the changeovers `saved`."""
    margin = terms.margin + saved - slot.cost
    return bool(margin < 0 or slot.overrun > margin / terms.rate)


@inlined_kernel
def _apply(
    graph: Graph, scratch: Scratch, length: int, batched: bool, after: int, terms: Terms, rng: Array
) -> tuple[int, float, int]:
    """Lift the operations of the first `length` moves and place them anew.

    One that keeps its machine goes behind `after`, and a batch stays together. Returns how many were placed before
    one was hopeless or closed a cycle, the cost of changeovers saved, and the number of nodes visited.
    """
    nodes, arcs, moves, slots, visited = graph.nodes, graph.arcs, scratch.moves, scratch.slots, 0
    saved = lift_all(graph, moves, length)
    for index in range(length):
        move = moves[index]
        if move.option != move.old_option and not (batched and index):
            moved = mover(arcs, graph, move.operation, move.option, moves, length if batched else 1)
            count, seen = slots_on(arcs, nodes, moved, slots)
            slot = slots[_pick(arcs, slots, count, terms, rng)]
            after, visited = slot.after, visited + seen
            if _hopeless(slot, terms, saved):
                return index, saved, visited
        rank = nodes[move.operation].rank
        if not place(graph, move.operation, move.option, after):
            return index, saved, visited
        after, saved = move.operation, saved - detour_cost(graph, move.operation)
        visited += 2 + abs(nodes[move.operation].rank - rank) // 2
    return length, saved, visited


@inlined_kernel
def _undo(graph: Graph, moves: Array, length: int, placed: int) -> None:
    put_back(graph, moves, length, placed)
    for index in range(length - 1, -1, -1):
        shift_loads(graph, moves[index].option, moves[index].old_option)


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


@inlined_kernel
def _changeover_cost(graph: Graph) -> float:
    cost = 0.0
    for row in range(len(graph.order) if has_changeovers(graph.arcs) else 0):
        cost += changeover(graph.arcs, graph.nodes[row].anchor, graph.nodes[row].prev, row)[1]
    return cost


@inlined_kernel
def _holding_cost(nodes: Array, holdings: Array) -> float:
    cost = 0.0
    for row in range(len(holdings)):
        cost += holdings[row] * nodes[row].end
    return cost


@inlined_kernel
def _added_holding(nodes: Array, scratch: Scratch, changed: int) -> float:
    added = 0.0
    for index in range(changed if len(scratch.holdings) else 0):
        row = scratch.rows[index]
        added += scratch.holdings[row] * (nodes[row].end - nodes[row].was)
    return added


@kernel
def anneal(graph: Graph, states: Array, scratch: Scratch, order: Array, choice: Array, work: int, rng: Array) -> int:
    """Try moves until `work` nodes have been visited, and return the exact number.

    A plan that beats `states[0].best` is copied to `order` and `choice`.
    """
    state, nodes, arcs, moves, count = states[0], graph.nodes, graph.arcs, scratch.moves, len(graph.order)
    machines, price, weight = state.machines, state.balance_cost, state.weight
    tardiness, total, squares = _time_all(graph, machines)
    balance = price * math.sqrt(max(0.0, squares - total * total / machines))
    changeovers, holding = _changeover_cost(graph), _holding_cost(nodes, scratch.holdings)
    done, copied, tried, late, tiny = count, 0, 0, 0, 1e-9 * state.typical_rate * state.typical_time
    while True:
        # Copies are spaced out, so that they never cost more than the search between them.
        cost = tardiness + balance + changeovers + holding
        if cost < state.best and (done >= min(work, copied + count)):
            state.best, state.best_tardiness, copied = cost, tardiness, done
            record_plan(graph, order, choice)
        if done >= work:
            break
        done, tried, late = done + 8, tried + 1, late + (tardiness > state.best_tardiness + tiny)

        # The largest rise that will be accepted is drawn first, so most moves fail before any retiming.
        allowance = hope = -state.temperature * math.log(1.0 - uniform(rng))
        operation = below(rng, count)
        urgent = tardiness > tiny and uniform(rng) < CRITICAL_SHARE
        if urgent:
            operation, visited = _critical_operation(graph, machines, scratch.rows, rng)
            hope += weight * min(tardiness, state.typical_rate * state.typical_time * _scatter(arcs, uniform(rng)))
            done += visited
        if len(scratch.holdings):
            hope += state.typical_holding * state.typical_time * _scatter(arcs, uniform(rng))
        batched = has_changeovers(arcs) and uniform(rng) < BATCH_SHARE
        if batched and uniform(rng) < WHOLE_SHARE:
            operation = batch_start(arcs, nodes, operation)
        node, move = nodes[operation], moves[0]
        move.operation, move.old_option = operation, node.option
        move.option = node.first + below(rng, node.stop - node.first)

        length = batch(arcs, graph, moves, operation, move.option) if batched else plain(1)
        batched, after, new_total, new_squares = length > 1, node.prev, total, squares
        if move.option != node.option and batched:
            for index in range(length):
                link = moves[index]
                new_total, new_squares = reassign(graph, link.old_option, link.option, new_total, new_squares)
        elif move.option != node.option:
            room = ((balance + hope + max(0.0, detour_cost(graph, operation))) / price) ** 2 if price > 0 else np.inf
            length, new_total, new_squares, visited = chain(graph, moves, total, squares, machines, room, rng)
            done += visited
            if length == 0:
                continue
        new_balance = price * math.sqrt(max(0.0, new_squares - new_total * new_total / machines))
        margin = hope + balance - new_balance
        terms = Terms(margin, weight * state.least_rate, state.typical_time, state.exchange, urgent)
        if move.option == node.option:
            moved = mover(arcs, graph, operation, move.option, moves, length)
            found = slots_beside(arcs, nodes, moved, scratch.slots)
            done += 2 * found
            if found == 0:
                continue
            slot = scratch.slots[_pick(arcs, scratch.slots, found, terms, rng)]
            if _hopeless(slot, terms, gap_savings(arcs, nodes, moved)[1]):
                continue
            after = slot.after

        placed, saved, visited = _apply(graph, scratch, length, batched, after, terms, rng)
        done += visited
        if placed == length:
            for index in range(length):
                mark(nodes, scratch.dirty, moves[index].operation)
                mark(nodes, scratch.dirty, moves[index].old_next)
                mark(nodes, scratch.dirty, nodes[moves[index].operation].next)
            changed, rise = retime_ends(graph, scratch.dirty, scratch.rows)
            done += 3 * changed + len(scratch.dirty) // 4
            held = _added_holding(nodes, scratch, changed)
            if weight * rise + new_balance - balance - saved + held <= allowance:
                done += 3 * _commit(graph, scratch, length, changed)
                tardiness, balance, total, squares = tardiness + rise, new_balance, new_total, new_squares
                changeovers, holding = changeovers - saved, holding + held
                continue
            for index in range(changed):
                nodes[scratch.rows[index]].end = nodes[scratch.rows[index]].was
        _undo(graph, moves, length, placed)
        done += visited
    state.late = late / max(1, tried)
    return done
