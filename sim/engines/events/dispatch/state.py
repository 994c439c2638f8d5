"""What a replication under dispatching reads and writes, beside its floor."""

from typing import NamedTuple

import numpy as np

from sim.arrays.orders import Orders
from sim.arrays.shop import Array, record
from sim.engines.events.state import Floor
from sim.jit import by_reference
from sim.protocol.dispatching import Settings
from sim.timing.rule import CLOCK

# The fields have the meanings of their namesakes in `DispatchedMachine`.
QUEUE = record(
    job="i8",  # the slot of the job in hand
    queued="f8",
    expected="i8",
    stirred="i8",
    promised="i8",
    changing="f8",  # the believed time of the changeover under way
    refused_at="f8",
)
# An open job. The members of its order have the slots `base` + their rows.
SLOT = record(
    next="i8",  # in the list that it is in
    release="f8",
    row="i8",
    draw="i8",
    member="i8",
    base="i8",
    arrival="f8",
    ready="f8",
    awaited="i8",
    open="i8",  # 1 from when it is known to its end
    is_flawed="i8",
    # Its next operation, and how that would run on the machine that it has been sent to:
    operation="i8",
    option="i8",
    time="f8",
    since="f8",
    changeover="f8",
    end="f8",
    startable="i8",
)
SOURCE_STATE = record(key="u8", count="i8")
DESK = record(
    stirred="i8",
    broken="i8",  # the machines that wait for a crew for a repair
    singles="i8",  # those known so far
    blocks="i8",  # of slots, one for each order: how many have ever been used, and how many of those are free
    free_blocks="i8",
    travelling="i8",
    followed="i8",
    past_horizon="i8",
    # Under the rule ASK:
    asking="i8",  # the machine for which the run has paused
    can_choose="i8",  # 1 if the `startable` jobs in its queue are those that it could do next; else it has none
    is_answered="i8",
    answer="i8",  # the slot of one of them, or NONE
)
# After the machines and the rows of `demand`, the agenda has these timers.
SINGLE, TRAVEL, HORIZON, DELIVERY = range(4)


@by_reference
class Run(NamedTuple):
    """One thread's own, but for `orders` and `settings`."""

    floor: Floor
    orders: Orders
    settings: Settings
    block: int  # the most members of an order
    desk: Array  # one DESK
    queues: Array  # QUEUE, by machine
    tails: Array  # CLOCK, by machine: its family after the operation sent to it last
    heads: Array  # int: the first slot in each machine's queue, and then of the jobs that are to be routed
    slots: Array  # SLOT: the jobs that happen once, then the blocks
    free_blocks: Array  # int
    travelling: Array  # int: a heap of the slots that wait for their `ready`
    sources: Array  # SOURCE_STATE
    times: Array  # the agenda; see `agenda`
    timers: Array
    reached: Array  # float: the column and the time, for another thread to read


def new_run(floor: Floor, orders: Orders, settings: Settings, reached: Array | None = None) -> Run:
    machines, block = len(floor.stations), int((orders.sources["stop"] - orders.sources["first"]).max(initial=0))
    slots = orders.singles + (orders.most_open + 1) * block
    nodes = 2 << (machines + len(orders.sources) + DELIVERY).bit_length()
    return Run(
        floor,
        orders,
        settings,
        block,
        np.zeros(1, DESK),
        np.zeros(machines, QUEUE),
        np.zeros(machines, CLOCK),
        np.zeros(machines + 1, np.int64),
        np.zeros(slots, SLOT),
        np.zeros(orders.most_open + 1, np.int64),
        np.zeros(slots, np.int64),
        np.zeros(len(orders.sources), SOURCE_STATE),
        np.zeros(nodes),
        np.zeros(nodes, np.int64),
        np.zeros(2) if reached is None else reached,
    )
