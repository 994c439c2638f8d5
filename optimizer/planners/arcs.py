"""What the arcs of a plan's graph mean: where a node can start, and by when it must end.

`arcs` is None for a shop that is always open and has no changeover or link; Numba then compiles only the first
branch of each function. `row`, `prev`, `after` and `before` are rows of the graph's nodes, and `anchor` is the row
of the machine in question.
"""

from typing import NamedTuple

import numpy as np

from scenarios.hours import TOLERANCE
from sim.arrays.plant import MACHINE_FIELDS, WALL, Plant
from sim.arrays.shop import Array, ShopArrays, record
from sim.jit import by_reference, inlined_kernel, plain
from sim.timing import open_hours
from sim.timing.rule import CLOCK, job_ready, operation_start, setup, work_end

SUCCESSOR = record(row="i8", lag="f8")


@by_reference
class Arcs(NamedTuple):
    """What a plant adds to the graph."""

    plant: Plant  # a link names the row at which its job ends, in place of the job
    ends: Array  # a view of the nodes' `end`
    clocks: Array  # CLOCK: a machine as each operation leaves it, and for its anchor as it is at first
    successors: Array  # SUCCESSOR: the next row of the job, and the first rows of the assemblies that wait for it
    edges: Array  # int: an operation owns the successors edges[row]..edges[row + 1]-1
    changeovers: bool  # whether any takes time or money
    shifts: bool  # whether any calendar closes


def plant_arcs(shop: ShopArrays, nodes: Array) -> Arcs | None:
    """For `nodes` whose jobs are chained."""
    if not (plant := shop.rules.plant):
        return None
    count, machines, details = len(shop.operations), len(shop.machines), plant.details
    links = plant.links.copy()
    links["job"] = nodes["job_prev"][count + machines + links["job"]]
    clocks = np.zeros(count + machines, CLOCK)
    clocks["family"][:count], clocks["old"][:count] = details["family"], details["old"]
    for field in MACHINE_FIELDS:
        clocks[field][count:] = shop.machines[field]
    lags, nexts = details["lag"].tolist(), nodes["job_next"][:count].tolist()
    successors = [[(row, lags[row] if row < count else 0.0)] for row in nexts]
    for row in np.flatnonzero(details["first"] < details["stop"]).tolist():
        for part, lag in links[details["first"][row] : details["stop"][row]].tolist():
            if part < count:
                successors[part].append((row, lag))
    return Arcs(
        plant._replace(links=links),
        nodes["end"],
        clocks,
        np.array([each for own in successors for each in own], SUCCESSOR),
        np.cumsum([0, *map(len, successors)]),
        bool(plant.setups["time"].any() or plant.setups["cost"].any()),
        bool(plant.windows["opens"].any() or np.isfinite(plant.windows["closes"]).any()),
    )


@inlined_kernel
def opened(arcs: Arcs | None, anchor: int, time: float) -> float:
    """`time` as the machine's open time since 0."""
    if arcs is None:
        return time
    return open_hours.open_total(arcs.plant, arcs.clocks[np.uint64(anchor)].calendar, time) if arcs.shifts else time


@inlined_kernel
def changeover(arcs: Arcs | None, anchor: int, prev: int, row: int) -> tuple[float, float]:
    """The time and cost of the changeover, were `row` to follow `prev`."""
    if arcs is None:
        return 0.0, 0.0
    if row == anchor or not arcs.changeovers:
        return 0.0, 0.0
    clock = arcs.clocks[np.uint64(prev)]
    clock.table = arcs.clocks[np.uint64(anchor)].table
    return setup(arcs.plant, clock, row)


@inlined_kernel
def detour(arcs: Arcs | None, anchor: int, after: int, row: int, before: int) -> tuple[float, float]:
    """The time and cost of changeovers that `row`, or a batch of its family, adds between `after` and `before`."""
    if arcs is None:
        return 0.0, 0.0
    into, out = changeover(arcs, anchor, after, row), changeover(arcs, anchor, row, before)
    direct = changeover(arcs, anchor, after, before)
    return into[0] + out[0] - direct[0], into[1] + out[1] - direct[1]


@inlined_kernel
def ready_time(arcs: Arcs | None, nodes: Array, row: int) -> float:
    """When its job lets an operation start."""
    job_prev = nodes[np.uint64(row)].job_prev
    if arcs is None:
        return nodes[np.uint64(job_prev)].end
    return job_ready(arcs.plant, arcs.ends, job_prev, row)


@inlined_kernel
def job_limit(arcs: Arcs | None, nodes: Array, row: int) -> float:
    """The last end of an operation that lets its job, and those that wait for it, keep their `latest`."""
    if arcs is None:
        return nodes[np.uint64(nodes[np.uint64(row)].job_next)].latest
    limit = np.inf
    for index in range(arcs.edges[np.uint64(row)], arcs.edges[np.uint64(row + 1)]):
        successor = arcs.successors[np.uint64(index)]
        other = nodes[np.uint64(successor.row)]
        latest = other.latest
        if arcs.plant.needs_job and successor.row < len(arcs.plant.details):
            latest = _latest_changeover(arcs, other.anchor, other.prev, successor.row, latest)
        limit = min(limit, latest - successor.lag)
    return limit


@inlined_kernel
def _latest_changeover(arcs: Arcs, anchor: int, prev: int, row: int, start: float) -> float:
    needed = changeover(arcs, anchor, prev, row)[0]
    if needed > 0 and arcs.shifts:
        return open_hours.latest_start(arcs.plant, arcs.clocks[np.uint64(anchor)].calendar, start, needed)
    return start - needed


@inlined_kernel
def earliest_end(arcs: Arcs | None, nodes: Array, row: int) -> float:
    """The `end` of an operation, from those before it."""
    node, ready = nodes[np.uint64(row)], ready_time(arcs, nodes, row)
    if arcs is None:
        return max(nodes[np.uint64(node.prev)].end, ready) + node.time
    clock, machine = arcs.clocks[np.uint64(node.prev)], arcs.clocks[np.uint64(node.anchor)]
    clock.free, clock.calendar, clock.table = nodes[np.uint64(node.prev)].end, machine.calendar, machine.table
    return work_end(arcs.plant, clock, operation_start(arcs.plant, clock, row, node.time, ready, 0.0), node.time)


@inlined_kernel
def latest_start(arcs: Arcs | None, nodes: Array, row: int) -> float:
    """The `latest` of an operation, from those after it."""
    node = nodes[np.uint64(row)]
    until, limit = nodes[np.uint64(node.next)].latest, job_limit(arcs, nodes, row)
    if arcs is None:
        return min(until, limit) - node.time
    plant, calendar = arcs.plant, arcs.clocks[np.uint64(node.anchor)].calendar
    until = min(_latest_changeover(arcs, node.anchor, row, node.next, until), limit)
    start = until - node.time
    for _ in range(len(plant.windows) + 1 if arcs.shifts else 0):
        start = open_hours.latest_start(plant, calendar, until, node.time)
        if start < 0 or not plant.details[np.uint64(row)].unbroken:
            break
        until = open_hours.window(plant, calendar, plain(WALL), start + TOLERANCE)[1]
        if start + node.time <= until + TOLERANCE:
            break
    return start


@inlined_kernel
def causes(arcs: Arcs | None, nodes: Array, row: int) -> tuple[float, int]:
    """How much longer an operation waits for its machine than for its job, and the row that its job waits for."""
    node, ready = nodes[row], ready_time(arcs, nodes, row)
    lead = opened(arcs, node.anchor, nodes[node.prev].end) - opened(arcs, node.anchor, ready)
    if arcs is None:
        return lead, node.job_prev
    awaited, detail = node.job_prev, arcs.plant.details[row]
    for index in range(detail.first, detail.stop):
        link = arcs.plant.links[index]
        if nodes[link.job].end + link.lag >= ready:
            awaited = link.job
    return lead + (0.0 if arcs.plant.needs_job else changeover(arcs, node.anchor, node.prev, row)[0]), awaited


@inlined_kernel
def linked_count(arcs: Arcs | None, row: int, parts: bool) -> int:
    """How many parts an operation waits for, or else how many assemblies wait for it."""
    if arcs is None:
        return 0
    if parts:
        return arcs.plant.details[np.uint64(row)].stop - arcs.plant.details[np.uint64(row)].first
    return arcs.edges[np.uint64(row + 1)] - arcs.edges[np.uint64(row)] - 1


@inlined_kernel
def linked(arcs: Arcs | None, row: int, parts: bool, index: int) -> int:
    """The row of one of those."""
    if arcs is None:
        return row
    if parts:
        return arcs.plant.links[arcs.plant.details[row].first + index].job
    return arcs.successors[arcs.edges[row] + 1 + index].row
