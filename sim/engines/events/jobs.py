"""Jobs as they arrive, travel and end."""

import numpy as np

from scenarios.hours import TOLERANCE
from sim.accounting import observed as o
from sim.engines.events.agenda import enlist, pop, push, set_timer
from sim.engines.events.books import deliver
from sim.engines.events.state import SINGLE, TRAVEL, Model, Run
from sim.jit import inlined_kernel, plain
from sim.random.draws import address, threshold
from sim.random.streams import ARRIVALS


@inlined_kernel
def start_arrivals(model: Model, run: Run) -> None:
    orders, progress = model.orders, run.progress[0]
    for member in range(orders.singles):
        _fill(model, run, member, plain(0), 0.0, plain(0))
        progress.followed += orders.members[member].release + TOLERANCE < progress.horizon
    for row in range(len(orders.sources)):
        run.sources[row].key, run.sources[row].count = (
            address(progress.key, progress.replication, plain(ARRIVALS), row),
            0,
        )
        _await_order(model, run, row, orders.sources[row].begins)
    _await_single(model, run)


@inlined_kernel
def arrive(model: Model, run: Run, row: int, time: float) -> None:
    """The next order of a row of `demand` or, past those, the next job that happens once."""
    orders, progress, shop = model.orders, run.progress[0], model.truth
    first, stop = progress.singles, progress.singles + 1
    if row < len(orders.sources):
        source, block = orders.sources[row], progress.blocks
        if progress.free_blocks:
            progress.free_blocks -= 1
            block = run.free_blocks[progress.free_blocks]
        else:
            progress.blocks += 1
        first, draw = orders.singles + block * model.block, 1 + run.sources[row].count * len(orders.sources) + row
        stop = first + source.stop - source.first
        for member in range(source.first, source.stop):
            _fill(model, run, member, first - source.first, time, draw)
        progress.followed += (stop - first) * (time + TOLERANCE < progress.horizon)
        run.sources[row].count += 1
        _await_order(model, run, row, time)
        if progress.blocks - progress.free_blocks > orders.most_open:
            progress.ending = o.TOO_MANY_ORDERS
    else:
        progress.singles += 1
        _await_single(model, run)
    for slot in range(first, stop):
        job = run.slots[slot]
        job.open = 1
        if orders.horizon == np.inf:
            for operation in range(job.operation, shop.jobs[job.row].stop):
                for option in range(shop.operations[operation].first, shop.operations[operation].stop):
                    run.stations[shop.options[option].machine].expected += 1
        if not job.awaited:
            _send_on(run, slot)


@inlined_kernel
def end_travel(run: Run) -> None:
    progress = run.progress[0]
    progress.travelling -= 1
    enlist(run.heads, run.slots, len(run.stations), pop(run.travelling, progress.travelling, run.slots))
    progress.stirred = 1
    _await_travel(run)


@inlined_kernel
def end_operation(model: Model, run: Run, slot: int, time: float) -> None:
    orders, progress, job = model.orders, run.progress[0], run.slots[slot]
    job.ready = time + orders.transfers[job.operation]
    job.operation += 1
    if job.operation < model.truth.jobs[job.row].stop:
        _send_on(run, slot)
        return
    member, job.open = orders.members[job.member], 0
    deliver(orders, run, job, time)
    for at in range(member.first, member.stop):
        follower = run.slots[job.base + orders.followers[at]]
        follower.awaited, follower.ready = follower.awaited - 1, max(follower.ready, job.ready)
        if follower.open and not follower.awaited:
            _send_on(run, job.base + orders.followers[at])
    progress.followed -= job.release + TOLERANCE < progress.horizon
    if job.draw and member.is_order:
        run.free_blocks[progress.free_blocks] = (slot - orders.singles) // model.block
        progress.free_blocks += 1


@inlined_kernel
def _fill(model: Model, run: Run, row: int, base: int, arrival: float, draw: int) -> None:
    member, job = model.orders.members[row], run.slots[base + row]
    job.member, job.base, job.row, job.draw, job.arrival = row, base, member.job, draw, arrival
    job.release, job.awaited, job.open = arrival + member.release, member.awaited, 0
    job.ready, job.operation = arrival + member.ready, model.truth.jobs[member.job].first


@inlined_kernel
def _send_on(run: Run, slot: int) -> None:
    progress = run.progress[0]
    if run.slots[slot].ready > progress.now:
        push(run.travelling, progress.travelling, run.slots, slot)
        progress.travelling += 1
        _await_travel(run)
    else:
        enlist(run.heads, run.slots, len(run.stations), slot)
        progress.stirred = 1


@inlined_kernel
def _await_order(model: Model, run: Run, row: int, last: float) -> None:
    source, state = model.orders.sources[row], run.sources[row]
    time = source.begins + state.count * source.every
    if source.poisson:
        time = last + source.every * threshold(state.key, state.count)
    set_timer(run.times, run.timers, len(run.stations) + row, time)


@inlined_kernel
def _await_single(model: Model, run: Run) -> None:
    count = run.progress[0].singles
    time = model.orders.members[count].known if count < model.orders.singles else np.inf
    set_timer(run.times, run.timers, len(run.stations) + len(run.sources) + SINGLE, time)


@inlined_kernel
def _await_travel(run: Run) -> None:
    time = run.slots[run.travelling[0]].ready if run.progress[0].travelling else np.inf
    set_timer(run.times, run.timers, len(run.stations) + len(run.sources) + TRAVEL, time)
