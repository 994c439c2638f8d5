"""What the machines of one replication read and write, whoever tells them what to do."""

from typing import NamedTuple

import numpy as np

from sim.accounting.accounts import Accounts
from sim.arrays.shop import Array, ShopArrays, record
from sim.jit import by_reference
from sim.timing.rule import CLOCK_FIELDS
from sim.wear.records import Equipment, Wears

UNREADY, OFF, IDLE, CHANGING, WORKING = range(5)
AWAITING_SPARE, AWAITING_FITTERS, AWAITING_CREW, REPAIRING = range(5, 9)
# In a stop, in the tasks that join a repair, and while its sensors read.
STOPPED, FOLLOWING_REPAIR, SENSING = range(9, 12)
NONE = -1

# The fields have the meanings of their namesakes in `Station` and `MachineProcess`.
STATION = record(
    status="i8",
    **CLOCK_FIELDS,
    clock="f8",
    failure="f8",  # when it will fail if it goes on as it is
    failures="i8",
    recent_failures="i8",  # since its last operation or PM
    failed_at="f8",
    asked_at="f8",  # for a crew for its repair
    has_crew="i8",
    operation="i8",  # that in hand, or NONE
    copy="i8",  # of that operation
    time="f8",  # its true time
    end="f8",
    worked="f8",
    restarts="i8",
    aged="f8",
    exposure="f8",
    conditions="f8",
    stopped_until="f8",
    last_pm="f8",
    serviced="i8",
    stops_in_a_row="i8",
    overtaken="i8",
    state="i8",  # as the accounts have it, and since when
    since="f8",
)
PROGRESS = record(
    now="f8",
    key="i8",
    replication="i8",
    column="i8",  # of the accounts
    warm_up="f8",  # the ends of this replication's measured span
    horizon="f8",
    series_end="f8",
    stays_on="i8",
    is_watched="i8",  # 1 if a policy looks at the believed ages of all machines
    free_crews="i8",
    delivery="f8",  # the time for which the spares' timer is set
    ending="i8",
    culprit="i8",
)
# Endings beside those of `sim.accounting.observed`.
RUNNING, PAUSED, TOO_MANY_FAILURES, TOO_MANY_PMS = -1, -2, -3, -4


@by_reference
class Floor(NamedTuple):
    """The first four are never mutated. The others are one thread's own."""

    truth: ShopArrays
    belief: ShopArrays
    maintenance: Array  # MAINTENANCE, by machine
    fresh: Array  # `memory` as it is at the start
    memory: Array  # int: the words in which the equipment and the stations lie, so that one loop can reset them
    equipment: Equipment
    stations: Array  # STATION, by machine
    progress: Array  # one PROGRESS
    accounts: Accounts


def new_floor(truth: ShopArrays, belief: ShopArrays, maintenance: Array, start: Equipment, accounts: Accounts) -> Floor:
    tables = [*start.truth[:2], *start.known[:2], *start[2:], np.zeros(len(truth.machines), STATION)]
    fresh = np.concatenate([table.view(np.int64) for table in tables])
    memory = fresh.copy()
    parts = np.split(memory, np.cumsum([table.nbytes // memory.itemsize for table in tables])[:-1])
    own = [part.view(table.dtype) for part, table in zip(parts, tables, strict=True)]
    true, known = Wears(own[0], own[1], start.truth.curves), Wears(own[2], own[3], start.known.curves)
    equipment = Equipment._make([true, known, *own[4:-1]])
    return Floor(truth, belief, maintenance, fresh, memory, equipment, own[-1], np.zeros(1, PROGRESS), accounts)
