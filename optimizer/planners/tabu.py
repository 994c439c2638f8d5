"""The VNS for the makespan: moves of operations on a critical path, with tabu memory."""

from typing import Any

import numpy as np

from optimizer.planners.arcs import Arcs, opened
from optimizer.planners.graph import Graph, build, critical_path, place, record_plan, time_ends, time_latest
from optimizer.planners.moves import MOST_MOVED, MOVE, batch, lift_all, put_back
from optimizer.planners.run import Candidate, Run
from optimizer.planners.slots import SLOT, gap_overrun, gap_savings, has_changeovers, mover, slots_beside, slots_on
from optimizer.rng import below, uniform
from sim.arrays.shop import Array, record
from sim.jit import inlined_kernel, kernel, plain

STATE = record(
    machines="i8",
    iteration="i8",
    improved="i8",  # the iteration that last lowered `best`
    best="f8",
    tenure="f8",  # a moved operation is barred for up to this share of the critical path's length
    thrift="f8",  # the weight of added processing time in a move's score
    batching="f8",  # the same for added changeover time
)
LEAST_TENURE = 2
# A barred move that promises no new best is taken only if there is no other.
BARRED = 1e15


@inlined_kernel
def _last_job(nodes: Array, first_anchor: int, rng: Array) -> int:
    """The last node of a job that ends last; ties fall at random."""
    last, ties = nodes[first_anchor].job_prev, 1
    for anchor in range(first_anchor + 1, len(nodes)):
        row = nodes[anchor].job_prev
        if nodes[row].end > nodes[last].end:
            last, ties = row, 1
        elif nodes[row].end == nodes[last].end:
            ties += 1
            if below(rng, ties) == 0:
                last = row
    return last


@inlined_kernel
def _aim(arcs: Arcs | None, nodes: Array, makespan: float) -> None:
    """Count `latest` back from the makespan, since with calendars a path's length depends on when it is run."""
    if arcs is not None:
        for anchor in range(len(arcs.plant.details), len(nodes)):
            nodes[anchor].latest = makespan


@inlined_kernel
def _slack(arcs: Arcs | None, node: Any) -> float:
    """The open time by which a critical operation could be later, because what follows it waits for a shift."""
    if arcs is None:
        return 0.0
    return max(0.0, opened(arcs, node.anchor, node.latest) + node.time - opened(arcs, node.anchor, node.end))


@inlined_kernel
def _path_length(arcs: Arcs | None, overrun: float, slack: float, makespan: float) -> float:
    """The estimated end of a path with that overrun. The slack that the path has already is no gain."""
    if arcs is None:
        return overrun
    return makespan + (overrun if overrun > 0 else min(0.0, overrun + slack))


@inlined_kernel
def _move(graph: Graph, moves: Array, operation: int, option: int, batched: bool, after: int) -> int:
    """Make a move, unless it closes a cycle. Returns how many of `moves` it took."""
    length = batch(graph.arcs, graph, moves, operation, option) if batched else 1
    moves[0].operation, moves[0].option, moves[0].old_option = operation, option, graph.nodes[operation].option
    lift_all(graph, moves, length)
    for index in range(length):
        if not place(graph, moves[index].operation, moves[index].option, after):
            put_back(graph, moves, length, index)
            break
        after = moves[index].operation
    return length


@kernel
def search(
    graph: Graph,
    states: Array,
    barred: Array,
    path: Array,
    slots: Array,
    moves: Array,
    order: Array,
    choice: Array,
    work: int,
    rng: Array,
) -> int:
    """Make the best estimated move until `work` is done. The best plan is copied to `order` and `choice`.

    A move takes a critical operation, alone or with the rest of its batch. `barred` holds, for each option, the
    iteration until which no operation may move to it.
    """
    state, nodes, arcs, count, done = states[0], graph.nodes, graph.arcs, len(graph.order), 0
    while True:
        time_ends(graph)
        last = _last_job(nodes, count + state.machines, rng)
        makespan = nodes[last].end
        if makespan < state.best:
            state.improved = state.iteration
        if makespan <= state.best:
            state.best = makespan
            record_plan(graph, order, choice)
        if done >= work:
            return done
        _aim(arcs, nodes, makespan)
        time_latest(graph)
        length = critical_path(graph, last, path, int(uniform(rng) * 2**32))
        done += len(nodes) + count // 2
        state.iteration += 1

        operation, option, after, batched, least, ties = plain(-1), plain(0), plain(0), False, np.inf, 0
        for index in range(length):
            node = nodes[path[index]]
            slack = _slack(arcs, node)
            for row in range(node.first, node.stop):
                tabu, size = barred[row] > state.iteration, batch(arcs, graph, moves, path[index], row)
                for whole in range(1 + (size > 1)):
                    moved = mover(arcs, graph, path[index], row, moves, size if whole else 1)
                    left = _path_length(arcs, gap_overrun(arcs, nodes, moved), slack, makespan)
                    added = moved.time - node.time
                    for other in range(1, size if whole else 1):
                        added -= nodes[moves[other].operation].time
                    saved = gap_savings(arcs, nodes, moved)[0]
                    if row == node.option:
                        found = slots_beside(arcs, nodes, moved, slots)
                        done += 2 + 2 * found
                    else:
                        found, visited = slots_on(arcs, nodes, moved, slots)
                        done += 2 + visited
                    for slot in range(found):
                        key = _path_length(arcs, slots[slot].overrun, slack, makespan)
                        if row != node.option:
                            # The gap that it leaves may still be critical; its own path then only breaks ties.
                            key = max(key, left) + 1e-3 * key - 1e-3 * makespan
                        if tabu and max(key, left) >= state.best:
                            key = BARRED + uniform(rng)
                        key += state.thrift * added
                        if has_changeovers(arcs):
                            key += state.batching * (slots[slot].time - saved)
                        if key <= least:
                            ties = ties + 1 if key == least else 1
                            if ties == 1 or below(rng, ties) == 0:
                                operation, option, after, least = path[index], row, slots[slot].after, key
                                batched = whole > 0
        if operation >= 0:
            tenure = LEAST_TENURE + int(uniform(rng) * (LEAST_TENURE + state.tenure * length))
            for index in range(_move(graph, moves, operation, option, batched, after)):
                node = nodes[moves[index].operation]
                for row in range(node.first, node.stop):
                    barred[row] = state.iteration + tenure


class TabuSearch:
    def __init__(self, run: Run, start: Candidate) -> None:
        count = len(start.sequence)
        self._jobs, self._rng = run.shop.operations["job"], run.new_rng()
        self._graph = build(run.shop, True, start.sequence, start.choice)
        self._order, self._choice = self._graph.order.copy(), start.choice.copy()
        self._scratch = (
            np.zeros(len(run.shop.options), np.int64),
            np.zeros(count, np.int64),
            np.zeros(count + 1, SLOT),
            np.zeros(MOST_MOVED, MOVE),
        )
        self._states = np.zeros(1, STATE)
        self._state = self._states[0]
        self._state["machines"], self._state["best"] = len(run.shop.machines), start.value
        # The best settings differ from shop to shop, so each search draws its own.
        self._state["thrift"], self._state["tenure"] = uniform(self._rng), 0.5 + uniform(self._rng)
        if run.shop.rules.plant:
            self._state["batching"] = 0.5 * uniform(self._rng)

    @property
    def value(self) -> float:
        return float(self._state["best"])

    @property
    def stalled(self) -> int:
        """The moves made since the best plan last improved."""
        return int(self._state["iteration"] - self._state["improved"])

    def best(self) -> Candidate:
        return Candidate(self.value, self._jobs[self._order], self._choice.copy())

    def advance(self, work: int, progress: float) -> int:
        return search(self._graph, self._states, *self._scratch, self._order, self._choice, work, self._rng)
