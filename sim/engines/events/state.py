"""What one replication reads, and what it writes."""

from typing import NamedTuple

import numpy as np

from sim.accounting.accounts import Accounts
from sim.arrays.orders import Orders
from sim.arrays.shop import Array, ShopArrays, record
from sim.jit import by_reference
from sim.protocol.dispatching import Settings
from sim.timing.rule import CLOCK, CLOCK_FIELDS

UNREADY, OFF, IDLE, CHANGING, WORKING, AWAITING_FITTERS, AWAITING_CREW, REPAIRING, MAINTAINING = range(9)
NONE = -1

# The fields have the meanings of their namesakes in `MachineProcess` and `DispatchedMachine`.
STATION = record(
    status="i8",
    **CLOCK_FIELDS,
    clock="f8",
    key="u8",
    left="f8",
    failure="f8",  # when it will fail if it goes on as it is
    failures="i8",
    recent_failures="i8",
    failed_at="f8",
    asked_at="f8",  # for a crew for its repair
    has_crew="i8",
    job="i8",  # the slot of the job in hand
    time="f8",  # its true time
    end="f8",
    worked="f8",
    restarts="i8",
    changing="f8",
    aged="f8",
    exposure="f8",
    conditions="f8",
    pms="i8",
    last_pm="f8",
    queued="f8",
    expected="i8",
    stirred="i8",
    promised="i8",
    serviced="i8",
    pms_in_a_row="i8",
    refused_at="f8",
    overtaken="i8",
    state="i8",  # as the accounts have it, and since when
    since="f8",
)
WEAR = record(
    age="f8",
    level="f8",
    shape="f8",
    scale="f8",
    weight="f8",
    held="f8",
    pm_anchor="f8",
    repair_anchor="f8",
    hazard="f8",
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
PROGRESS = record(
    now="f8",
    key="i8",
    replication="i8",
    column="i8",  # of the accounts
    stirred="i8",
    free_crews="i8",
    broken="i8",  # the machines that wait for a crew for a repair
    singles="i8",  # those known so far
    blocks="i8",  # of slots, one for each order: how many have ever been used, and how many of those are free
    free_blocks="i8",
    travelling="i8",
    followed="i8",
    warm_up="f8",  # the ends of this replication's measured span
    horizon="f8",
    past_horizon="i8",
    ending="i8",
    culprit="i8",
)
# Endings beside those of `sim.accounting.observed`.
RUNNING, TOO_MANY_FAILURES, TOO_MANY_PMS = -1, -2, -3
# After the machines and the rows of `demand`, the agenda has these timers.
SINGLE, TRAVEL, HORIZON = range(3)


@by_reference
class Model(NamedTuple):
    """Never mutated."""

    truth: ShopArrays
    belief: ShopArrays
    orders: Orders
    settings: Settings
    maintenance: Array  # MAINTENANCE, by machine
    block: int  # the most members of an order


@by_reference
class Run(NamedTuple):
    """One thread's own."""

    progress: Array  # one PROGRESS
    stations: Array  # STATION, by machine
    wears: Array  # WEAR, by machine
    beliefs: Array  # the same as a policy sees it
    tails: Array  # CLOCK, by machine: its family after the operation sent to it last
    heads: Array  # int: the first slot in each machine's queue, and then of the jobs that are to be routed
    slots: Array  # SLOT: the jobs that happen once, then the blocks
    free_blocks: Array  # int
    travelling: Array  # int: a heap of the slots that wait for their `ready`
    sources: Array  # SOURCE_STATE
    times: Array  # the agenda; see `agenda`
    timers: Array
    accounts: Accounts


def new_run(model: Model, accounts: Accounts) -> Run:
    machines, orders = len(model.truth.machines), model.orders
    slots = orders.singles + (orders.most_open + 1) * model.block
    nodes = 2 << (machines + len(orders.sources) + HORIZON).bit_length()
    return Run(
        np.zeros(1, PROGRESS),
        np.zeros(machines, STATION),
        np.zeros(machines, WEAR),
        np.zeros(machines, WEAR),
        np.zeros(machines, CLOCK),
        np.zeros(machines + 1, np.int64),
        np.zeros(slots, SLOT),
        np.zeros(orders.most_open + 1, np.int64),
        np.zeros(slots, np.int64),
        np.zeros(len(orders.sources), SOURCE_STATE),
        np.zeros(nodes),
        np.zeros(nodes, np.int64),
        accounts,
    )
