"""Jobs as they arrive, travel and end."""

import numpy as np

from scenarios.hours import TOLERANCE
from sim.accounting import observed as o
from sim.engines.events.books import deliver
from sim.engines.events.dispatch.agenda import enlist, pop, push, set_timer
from sim.engines.events.dispatch.state import SINGLE, TRAVEL, Run
from sim.jit import inlined_kernel, plain
from sim.random.draws import address, threshold
from sim.random.streams import ARRIVALS


@inlined_kernel
def start_arrivals(run: Run) -> None:
    orders, desk, progress = run.orders, run.desk[0], run.floor.progress[0]
    for member in range(orders.singles):
        _fill(run, member, plain(0), 0.0, plain(0))
        desk.followed += orders.members[member].release + TOLERANCE < progress.horizon
    for row in range(len(orders.sources)):
        run.sources[row].key, run.sources[row].count = (
            address(progress.key, progress.replication, plain(ARRIVALS), row),
            0,
        )
        _await_order(run, row, orders.sources[row].begins)
    _await_single(run)


@inlined_kernel
def arrive(run: Run, row: int, time: float) -> None:
    """The next order of a row of `demand` or, past those, the next job that happens once."""
    orders, desk, progress, shop = run.orders, run.desk[0], run.floor.progress[0], run.floor.truth
    run.reached[1] = time
    first, stop = desk.singles, desk.singles + 1
    if row < len(orders.sources):
        source, block = orders.sources[row], desk.blocks
        if desk.free_blocks:
            desk.free_blocks -= 1
            block = run.free_blocks[desk.free_blocks]
        else:
            desk.blocks += 1
        first, draw = orders.singles + block * run.block, 1 + run.sources[row].count * len(orders.sources) + row
        stop = first + source.stop - source.first
        for member in range(source.first, source.stop):
            _fill(run, member, first - source.first, time, draw)
        desk.followed += (stop - first) * (time + TOLERANCE < progress.horizon)
        run.sources[row].count += 1
        _await_order(run, row, time)
        if desk.blocks - desk.free_blocks > orders.most_open:
            progress.ending = o.TOO_MANY_ORDERS
    else:
        desk.singles += 1
        _await_single(run)
    for slot in range(first, stop):
        job = run.slots[slot]
        job.open = 1
        if orders.horizon == np.inf:
            for operation in range(job.operation, shop.jobs[job.row].stop):
                for option in range(shop.operations[operation].first, shop.operations[operation].stop):
                    run.queues[shop.options[option].machine].expected += 1
        if not job.awaited:
            _send_on(run, slot)


@inlined_kernel
def end_travel(run: Run) -> None:
    desk = run.desk[0]
    desk.travelling -= 1
    enlist(run.heads, run.slots, len(run.queues), pop(run.travelling, desk.travelling, run.slots))
    desk.stirred = 1
    _await_travel(run)


@inlined_kernel
def move_on(run: Run, slot: int, time: float) -> None:
    """An operation of the job has ended."""
    orders, desk, job = run.orders, run.desk[0], run.slots[slot]
    job.ready = time + orders.transfers[job.operation]
    job.operation += 1
    if job.operation < run.floor.truth.jobs[job.row].stop:
        _send_on(run, slot)
        return
    member, job.open = orders.members[job.member], 0
    given, due = run.floor.truth.jobs[job.row], job.arrival + member.due
    deliver(run.floor, given, job.release, due, member.is_order, job.is_flawed, time)
    for at in range(member.first, member.stop):
        follower = run.slots[job.base + orders.followers[at]]
        follower.awaited, follower.ready = follower.awaited - 1, max(follower.ready, job.ready)
        if follower.open and not follower.awaited:
            _send_on(run, job.base + orders.followers[at])
    desk.followed -= job.release + TOLERANCE < run.floor.progress[0].horizon
    if job.draw and member.is_order:
        run.free_blocks[desk.free_blocks] = (slot - orders.singles) // run.block
        desk.free_blocks += 1


@inlined_kernel
def _fill(run: Run, row: int, base: int, arrival: float, draw: int) -> None:
    member, job = run.orders.members[row], run.slots[base + row]
    job.member, job.base, job.row, job.draw, job.arrival = row, base, member.job, draw, arrival
    job.release, job.awaited, job.open, job.is_flawed = arrival + member.release, member.awaited, 0, 0
    job.ready, job.operation = arrival + member.ready, run.floor.truth.jobs[member.job].first


@inlined_kernel
def _send_on(run: Run, slot: int) -> None:
    desk = run.desk[0]
    if run.slots[slot].ready > run.floor.progress[0].now:
        push(run.travelling, desk.travelling, run.slots, slot)
        desk.travelling += 1
        _await_travel(run)
    else:
        enlist(run.heads, run.slots, len(run.queues), slot)
        desk.stirred = 1


@inlined_kernel
def _await_order(run: Run, row: int, last: float) -> None:
    source, state = run.orders.sources[row], run.sources[row]
    time = source.begins + state.count * source.every
    if source.poisson:
        time = last + source.every * threshold(state.key, state.count)
    set_timer(run.times, run.timers, len(run.queues) + row, time)


@inlined_kernel
def _await_single(run: Run) -> None:
    count = run.desk[0].singles
    time = run.orders.members[count].known if count < run.orders.singles else np.inf
    set_timer(run.times, run.timers, len(run.queues) + len(run.sources) + SINGLE, time)


@inlined_kernel
def _await_travel(run: Run) -> None:
    time = run.slots[run.travelling[0]].ready if run.desk[0].travelling else np.inf
    set_timer(run.times, run.timers, len(run.queues) + len(run.sources) + TRAVEL, time)
