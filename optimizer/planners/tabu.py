"""The VNS for the makespan: moves of operations on a critical path, with tabu memory."""

import numpy as np

from optimizer.planners.graph import Graph, build, critical_path, lift, place, record_plan, time_ends, time_latest
from optimizer.planners.run import Candidate, Run
from optimizer.planners.slots import SLOT, slots_beside, slots_on
from optimizer.rng import below, uniform
from sim.arrays import Array, record
from sim.jit import inlined_kernel, kernel, plain

STATE = record(
    machines="i8",
    iteration="i8",
    improved="i8",  # the iteration that last lowered `best`
    best="f8",
    tenure="f8",  # a moved operation is barred for up to this share of the critical path's length
    thrift="f8",  # the weight of added processing time in a move's score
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


@kernel
def search(
    graph: Graph,
    states: Array,
    barred: Array,
    path: Array,
    slots: Array,
    order: Array,
    choice: Array,
    work: int,
    rng: Array,
) -> int:
    """Make the best estimated move until `work` is done. The best plan is copied to `order` and `choice`.

    `barred` holds, for each option, the iteration until which no operation may move to it.
    """
    state, nodes, count, done = states[0], graph.nodes, len(graph.order), 0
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
        time_latest(graph)
        length = critical_path(nodes, last, path, int(uniform(rng) * 2**32))
        done += len(nodes) + count // 2
        state.iteration += 1

        operation, option, after, least, ties = plain(-1), plain(0), plain(0), np.inf, 0
        for index in range(length):
            node = nodes[path[index]]
            left = nodes[node.prev].end - nodes[node.next].latest
            for row in range(node.first, node.stop):
                offer = graph.options[row]
                tabu = barred[row] > state.iteration
                if row == node.option:
                    found = slots_beside(nodes, path[index], slots)
                    done += 2 + 2 * found
                else:
                    found, visited = slots_on(nodes, path[index], count + offer.machine, offer.time, slots)
                    done += 2 + visited
                for slot in range(found):
                    key = slots[slot].overrun
                    if row != node.option:
                        # The gap that it leaves may still be critical; its own path then only breaks ties.
                        key = max(key, left) + 1e-3 * key - 1e-3 * makespan
                    if tabu and max(key, left) >= state.best:
                        key = BARRED + uniform(rng)
                    key += state.thrift * (offer.time - node.time)
                    if key <= least:
                        ties = ties + 1 if key == least else 1
                        if ties == 1 or below(rng, ties) == 0:
                            operation, option, after, least = path[index], row, slots[slot].after, key
        if operation >= 0:
            node = nodes[operation]
            tenure = LEAST_TENURE + int(uniform(rng) * (LEAST_TENURE + state.tenure * length))
            for row in range(node.first, node.stop):
                barred[row] = state.iteration + tenure
            old_option, old_prev = node.option, node.prev
            lift(nodes, operation)
            while not place(graph, operation, option, after):
                option, after = old_option, old_prev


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
        )
        self._states = np.zeros(1, STATE)
        self._state = self._states[0]
        self._state["machines"], self._state["best"] = len(run.shop.machines), start.value
        # The best settings differ from shop to shop, so each search draws its own.
        self._state["thrift"], self._state["tenure"] = uniform(self._rng), 0.5 + uniform(self._rng)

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
