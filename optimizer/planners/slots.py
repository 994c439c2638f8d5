"""Where an operation or a batch could go, each place with an estimate made without retiming the plan.

A slot's `overrun` is how far the operations that it touches would end beyond their `latest` times, in the
machine's open time. A slot with none makes no job later. Slots that another dominates are left out; so are those
that could close a cycle, except a few that `place` catches. The ideas are those of Mastrolilli and Gambardella
(2000) between machines, and of Balas and Vazacopoulos (1998) within one.
"""

from typing import Any, NamedTuple

import numpy as np

from optimizer.planners.arcs import Arcs, changeover, detour, job_limit, linked, linked_count, opened, ready_time
from optimizer.planners.graph import Graph
from scenarios.hours import TOLERANCE
from sim.arrays.plant import OPEN
from sim.arrays.shop import Array, record
from sim.jit import inlined_kernel, plain
from sim.timing import open_hours

# `time` and `cost` are those of the changeovers that the newcomer adds there.
SLOT = record(after="i8", overrun="f8", time="f8", cost="f8")


class Mover(NamedTuple):
    """An operation or a batch, as it would be on the machine of `anchor`."""

    first: int
    last: int
    anchor: int
    time: float
    ready: float  # when its jobs let it start, and
    limit: float  # by when they need it to end
    open_ready: float  # the same two in the machine's open time
    open_limit: float
    # It stays behind an operation that ends by `ready` and has a `latest` below `lead`, and in front of one that
    # has a `latest` from `limit` on and ends after `trail`.
    lead: float
    trail: float


@inlined_kernel
def mover(arcs: Arcs | None, graph: Graph, operation: int, option: int, moves: Array, length: int) -> Mover:
    """`operation` on `option`, with the operations of `moves[1:length]` behind it."""
    nodes, count = graph.nodes, len(graph.order)
    anchor, node = count + graph.options[option].machine, nodes[operation]
    if arcs is None:
        before, after, time = nodes[node.job_prev], nodes[node.job_next], graph.options[option].time
        ready, limit = before.end, after.latest
        return Mover(operation, operation, anchor, time, ready, limit, ready, limit, before.latest, after.end)
    ready = open_ready = lead = -np.inf
    limit = open_limit = trail = np.inf
    row, time = operation, 0.0
    for index in range(length):
        if index:
            row, option = moves[index].operation, moves[index].option
        node, own = nodes[row], graph.options[option].time
        since, until = ready_time(arcs, nodes, row), job_limit(arcs, nodes, row)
        ready, open_ready = max(ready, since), max(open_ready, opened(arcs, anchor, since) - time)
        limit, open_limit = min(limit, until), min(open_limit + own, opened(arcs, anchor, until))
        time += own
        lead = max(lead, nodes[node.job_prev].latest if node.job_prev < count else lead)
        trail = min(trail, nodes[node.job_next].end if node.job_next < count else trail)
        for link in range(linked_count(arcs, row, True)):
            part = linked(arcs, row, True, link)
            lead = max(lead, nodes[part].latest if part < count else lead)
        for link in range(linked_count(arcs, row, False)):
            trail = min(trail, nodes[linked(arcs, row, False, link)].end)
    lead, trail = max(lead, ready) + TOLERANCE, min(trail, limit) - TOLERANCE
    return Mover(operation, row, anchor, time, ready, limit, open_ready, open_limit, lead, trail)


@inlined_kernel
def _end(arcs: Arcs | None, anchor: int, prev: int, free: float, row: int, time: float, ready: float) -> float:
    """When `row` would end behind `prev`. All times are the machine's open time."""
    if arcs is None:
        return max(free, ready) + time
    needed = changeover(arcs, anchor, prev, row)[0]
    start = max(free, ready) + needed if arcs.plant.needs_job else max(free + needed, ready)
    if arcs.plant.details[np.uint64(row)].unbroken:
        opens, closes, before = open_hours.window(
            arcs.plant, arcs.clocks[anchor].calendar, plain(OPEN), start + TOLERANCE
        )
        if start + time > before + closes - opens + TOLERANCE:
            start = before + closes - opens
    return start + time


@inlined_kernel
def _fill(arcs: Arcs | None, slot: Any, moved: Mover, after: int, free: float, before: int, latest: float) -> None:
    """Estimate the slot between `after`, which ends at `free`, and `before`, which must start by `latest`."""
    end = _end(arcs, moved.anchor, after, free, moved.first, moved.time, moved.open_ready)
    slot.after = after
    slot.overrun = end - min(moved.open_limit, latest - changeover(arcs, moved.anchor, moved.last, before)[0])
    if arcs is not None:
        slot.time, slot.cost = detour(arcs, moved.anchor, after, moved.first, before)


@inlined_kernel
def gap_overrun(arcs: Arcs | None, nodes: Array, moved: Mover) -> float:
    """The overrun where the operations are now, once they have left and their neighbours have a new changeover."""
    anchor, prev, next = nodes[moved.first].anchor, nodes[moved.first].prev, nodes[moved.last].next
    latest = opened(arcs, anchor, nodes[next].latest) - changeover(arcs, anchor, prev, next)[0]
    return opened(arcs, anchor, nodes[prev].end) - latest


@inlined_kernel
def gap_savings(arcs: Arcs | None, nodes: Array, moved: Mover) -> tuple[float, float]:
    """The time and cost of changeovers that their leaving saves."""
    return detour(arcs, nodes[moved.first].anchor, nodes[moved.first].prev, moved.first, nodes[moved.last].next)


@inlined_kernel
def has_changeovers(arcs: Arcs | None) -> bool:
    if arcs is None:
        return False
    return arcs.changeovers


@inlined_kernel
def slots_on(arcs: Arcs | None, nodes: Array, moved: Mover, slots: Array) -> tuple[int, int]:
    """Fill `slots` with places on another machine. Returns their number, at least 1, and the nodes visited.

    With changeovers, a place that is earlier or later than need be is not dominated: it may join a family.
    """
    anchor, wide = moved.anchor, has_changeovers(arcs)
    after, before, count, passed = anchor, nodes[anchor].next, 0, 0
    while before != anchor and nodes[np.uint64(before)].end <= moved.ready:
        if wide and nodes[np.uint64(before)].latest >= moved.lead:
            break
        after, before = before, nodes[np.uint64(before)].next
        passed += 1
    while True:
        other = nodes[before]
        free, latest = opened(arcs, anchor, nodes[after].end), opened(arcs, anchor, other.latest)
        _fill(arcs, slots[count], moved, after, free, before, latest)
        count += 1
        if before == anchor or (other.latest >= moved.limit and (not wide or other.end > moved.trail)):
            return count, count + passed // 2
        after, before = before, other.next


@inlined_kernel
def _reshapes(arcs: Arcs | None, moved: Mover, after: int, before: int, savings: tuple[float, float]) -> bool:
    """Whether a move within a run of operations without gaps may change the run's length or cost."""
    if arcs is None:
        return False
    time, cost = detour(arcs, moved.anchor, after, moved.first, before)
    return time != savings[0] or cost != savings[1] or arcs.plant.details[moved.first].unbroken != 0


@inlined_kernel
def slots_beside(arcs: Arcs | None, nodes: Array, moved: Mover, slots: Array) -> int:
    """Fill `slots` with other places on the present machine. Returns their number.

    A move within a run of operations without gaps cannot shorten a path along the run, unless it changes
    the run's first or last operation, its changeovers, or how it fills a shift. Those that do not are left out.
    """
    first, last, anchor, count = nodes[moved.first], nodes[moved.last], moved.anchor, 0
    enclosed = nodes[first.prev].end > moved.ready and nodes[last.next].latest < moved.limit
    savings = gap_savings(arcs, nodes, moved)

    prev, row, end, worst, inside = (
        first.prev,
        last.next,
        opened(arcs, anchor, nodes[first.prev].end),
        -np.inf,
        enclosed,
    )
    while row != anchor and (nodes[row].latest < moved.limit or nodes[row].end <= moved.trail):
        if row == last.job_next:
            break
        other, limit = nodes[row], job_limit(arcs, nodes, row)
        end = _end(arcs, anchor, prev, end, row, other.time, opened(arcs, anchor, ready_time(arcs, nodes, row)))
        worst = max(worst, end - opened(arcs, anchor, limit))
        inside = inside and nodes[other.next].latest < limit
        if not inside or _reshapes(arcs, moved, row, other.next, savings):
            _fill(arcs, slots[count], moved, row, end, other.next, opened(arcs, anchor, nodes[other.next].latest))
            slots[count].overrun = max(worst, slots[count].overrun)
            count += 1
        prev, row = row, other.next

    next, row, worst, inside = last.next, first.prev, -np.inf, enclosed
    latest = opened(arcs, anchor, nodes[next].latest)
    while row != anchor and (nodes[row].end > moved.ready or nodes[row].latest >= moved.lead):
        if row == first.job_prev:
            break
        other, ready = nodes[row], ready_time(arcs, nodes, row)
        latest -= changeover(arcs, anchor, row, next)[0]
        latest = min(latest, opened(arcs, anchor, job_limit(arcs, nodes, row))) - other.time
        worst = max(worst, opened(arcs, anchor, ready) - latest)
        inside = inside and nodes[other.prev].end > ready
        if not inside or _reshapes(arcs, moved, other.prev, row, savings):
            _fill(arcs, slots[count], moved, other.prev, opened(arcs, anchor, nodes[other.prev].end), row, latest)
            slots[count].overrun = max(worst, slots[count].overrun)
            count += 1
        next, row = row, other.prev
    return count
