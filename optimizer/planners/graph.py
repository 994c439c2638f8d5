"""A plan as a graph of job and machine arcs, which a search edits in place and retimes.

Rows of `nodes`: the operations, then an anchor for each machine, then one for each job. An anchor closes
its machine's or job's chain into a ring: its `end` is when the chain may begin, and its `latest` when it
should be over. So no operation lacks a neighbour. `arcs` says what a plant adds to the arcs.

The times here guide a search. The plan that it finds is timed by `decode`.
"""

from typing import NamedTuple

import numpy as np

from optimizer.encoding import deferred, operation_order
from optimizer.planners.arcs import Arcs, causes, earliest_end, latest_start, linked, linked_count, plant_arcs
from sim.arrays.shop import Array, ShopArrays, record
from sim.jit import by_reference, inlined_kernel

NODE = record(
    end="f8",  # as early as the arcs allow
    # The last start that makes no job later than both its due date and its present completion. For the
    # makespan every job counts as due at the same time: in a plant at the makespan, else at 0.
    latest="f8",
    time="f8",
    rank="i8",  # its place in `order`; for an anchor, a place beyond the last word that is ever scanned
    prev="i8",  # on its machine
    next="i8",
    job_prev="i8",
    job_next="i8",
    option="i8",
    anchor="i8",  # of its machine
    first="i8",  # it owns options first..stop-1
    stop="i8",
    rate="f8",  # of tardiness; 0 unless it ends its job
    due="f8",
    was="f8",  # `end` before the move on trial
    load="f8",  # of a machine's anchor: its workload, less a constant that all machines share
)


@by_reference
class Graph(NamedTuple):
    nodes: Array  # NODE
    order: Array  # int: the operations, each after its predecessors
    options: Array  # OPTION
    carried: Array  # int: scratch, one for each operation
    arcs: Arcs | None


def build(shop: ShopArrays, makespan: bool, sequence: Array, choice: Array) -> Graph:
    """The graph of an encoded plan, not yet timed."""
    count, machines, jobs = len(sequence), len(shop.machines), shop.jobs
    nodes = np.zeros(count + machines + len(jobs), NODE)
    operations, machine_anchors, job_anchors = np.split(nodes, [count, count + machines])
    order = operation_order(deferred(shop, sequence))
    nodes["rank"] = 64 * (count // 64 + 1)
    nodes["rank"][order] = np.arange(count)
    chosen = shop.options[choice]
    operations["option"], operations["time"] = choice, chosen["time"]
    operations["anchor"] = count + chosen["machine"]
    operations["first"], operations["stop"] = shop.operations["first"], shop.operations["stop"]
    _close_rings(nodes["prev"], nodes["next"], order, operations["anchor"])
    _close_rings(nodes["job_prev"], nodes["job_next"], order, count + machines + shop.operations["job"])

    machine_anchors["end"], job_anchors["end"] = shop.machines["ready"], jobs["ready"]
    loads = shop.machines["load"] + np.bincount(chosen["machine"], chosen["time"], machines)
    machine_anchors["load"] = loads - np.round(loads.mean())
    if not makespan:
        never = nodes["end"].max() + count * shop.options["time"].max()
        rates = jobs["rate"]
        if shop.rules.plant:
            # No end is certain to lie before `never`, so it must cut no due date short and charge no job.
            dated = np.isfinite(jobs["due"])
            never, rates = 100 * never + jobs["due"][dated].max(initial=0.0), np.where(dated, rates, 0.0)
        machine_anchors["latest"] = never
        job_anchors["due"] = np.where(rates > 0, np.minimum(jobs["due"], never), never)
        busy = jobs["stop"] > jobs["first"]
        last = jobs["stop"][busy] - 1
        operations["rate"][last], operations["due"][last] = rates[busy], job_anchors["due"][busy]
    return Graph(nodes, order, shop.options, np.empty(count, np.int64), plant_arcs(shop, nodes))


def _close_rings(prev: Array, next: Array, order: Array, anchors: Array) -> None:
    """Chain the operations that share an anchor, in `order`, from that anchor and back to it."""
    prev[:] = next[:] = np.arange(len(prev))
    chained = order[np.argsort(anchors[order], kind="stable")]
    owners = anchors[chained]
    opens = np.append(True, owners[1:] != owners[:-1])
    prev[chained] = np.where(opens, owners, np.roll(chained, 1))
    next[chained] = np.where(np.roll(opens, -1), owners, np.roll(chained, -1))
    next[prev[chained]] = prev[next[chained]] = chained


@inlined_kernel
def time_ends(graph: Graph) -> None:
    """Set `end` of every operation."""
    nodes = graph.nodes
    for rank in range(len(graph.order)):
        row = graph.order[rank]
        nodes[np.uint64(row)].end = earliest_end(graph.arcs, nodes, row)


@inlined_kernel
def time_latest(graph: Graph) -> None:
    """Set `latest` of every operation from those of the anchors."""
    nodes = graph.nodes
    for rank in range(len(graph.order) - 1, -1, -1):
        row = graph.order[np.uint64(rank)]
        nodes[np.uint64(row)].latest = latest_start(graph.arcs, nodes, row)


@inlined_kernel
def record_plan(graph: Graph, order: Array, choice: Array) -> None:
    """Copy the plan into `order` and `choice`."""
    for index in range(len(order)):
        order[index], choice[index] = graph.order[index], graph.nodes[index].option


@inlined_kernel
def lift(nodes: Array, operation: int) -> None:
    """Take `operation` off its machine. It stays in its job and in the order."""
    node = nodes[operation]
    nodes[node.prev].next, nodes[node.next].prev = node.next, node.prev
    node.prev = node.next = node.anchor


@inlined_kernel
def place(graph: Graph, operation: int, option: int, after: int) -> bool:
    """Put a lifted operation behind `after` on the machine of `option`. False if that would close a cycle.

    Either way the order stays valid. Times and loads are left as they were.
    """
    nodes, order, count = graph.nodes, graph.order, len(graph.order)
    node, before = nodes[operation], nodes[after].next
    later = after < count and nodes[after].rank > node.rank
    if later or nodes[before].rank < node.rank:
        # The operation passes its new neighbour in the order, and takes along all that depend on it.
        passed, step = nodes[after if later else before], 1 if later else -1
        free, carried = node.rank, 0
        for rank in range(node.rank, passed.rank + step, step):
            row = order[rank]
            other = nodes[row]
            on_machine = nodes[other.prev if later else other.next]
            in_job = nodes[other.job_prev if later else other.job_next]
            least = min(on_machine.rank, in_job.rank)
            for index in range(linked_count(graph.arcs, row, later)):
                least = min(least, nodes[linked(graph.arcs, row, later, index)].rank)
            if row == operation or least < 0:
                other.rank, graph.carried[carried] = -1, row
                carried += 1
            else:
                other.rank, order[free] = free, row
                free += step
        cycle = passed.rank < 0
        for index in range(carried):
            nodes[graph.carried[index]].rank, order[free] = free, graph.carried[index]
            free += step
        if cycle:
            return False
    node.prev, node.next = after, before
    nodes[after].next = nodes[before].prev = operation
    node.option, node.time = option, graph.options[option].time
    node.anchor = count + graph.options[option].machine
    return True


@inlined_kernel
def critical_path(graph: Graph, last: int, path: Array, turns: int) -> int:
    """Fill `path` backwards with a chain of operations that fixes the end of `last`. Returns its length.

    Where the job and the machine bind equally, the bits of `turns` choose.
    """
    length = 0
    while last < len(path):
        path[length] = last
        lead, awaited = causes(graph.arcs, graph.nodes, last)
        last = graph.nodes[last].prev if lead > 0 or (lead == 0 and (turns >> (length & 31)) & 1) else awaited
        length += 1
    return length
