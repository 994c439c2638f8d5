"""`sim.engines.simpy.ledger` for kernels."""

from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim.accounting import observed as o
from sim.accounting.accounts import COSTS, OPEN_ORDERS
from sim.accounting.metrics import LATE
from sim.engines.events.calendars import open_between
from sim.engines.events.state import Floor
from sim.jit import inlined_kernel, inner_kernel
from sim.wear.component import life_used, price_of_age

# By a station's status.
_STATES = np.array([o.OFF, o.OFF, o.IDLE, o.CHANGEOVER, o.WORKING, *[o.REPAIRING] * 4, *[o.MAINTAINING] * 3])


@inlined_kernel
def sums_of(floor: Floor) -> Any:
    return floor.accounts.sums[floor.progress[0].column]


@inlined_kernel
def counts(floor: Floor, time: float) -> bool:
    return floor.progress[0].warm_up <= time + TOLERANCE < floor.progress[0].horizon


@inlined_kernel
def measured_time(floor: Floor, calendar: int, since: float, until: float) -> float:
    since, until = max(since, floor.progress[0].warm_up), min(until, floor.progress[0].horizon)
    return open_between(floor.truth.rules.plant, calendar, since, until) if until > since else 0.0


@inlined_kernel
def book_state(floor: Floor, k: int, time: float) -> None:
    """A machine has had its present status from `time` on."""
    station = floor.stations[np.uint64(k)]
    state = _STATES[np.uint64(station.status)]
    if station.state != state:
        if station.state != o.OFF and time > station.since:
            spent = measured_time(floor, station.calendar, station.since, time)
            floor.accounts.machines[floor.progress[0].column, station.state, k] += spent
            if station.state == o.REPAIRING:
                floor.equipment.tallies[floor.equipment.truth.machines[k].failing].downtime += spent
        station.state, station.since = state, time


@inner_kernel
def book_crew_wait(floor: Floor, station: Any, since: float, until: float) -> None:
    sums_of(floor).crew_wait += measured_time(floor, station.maintenance, since, until)


@inner_kernel
def charge(floor: Floor, cost: float, time: float) -> bool:
    """Add a cost to its period. Returns whether it counts."""
    progress = floor.progress[0]
    if time + TOLERANCE < progress.series_end < np.inf:
        period = min(int((time + TOLERANCE) / (progress.series_end / o.PERIODS)), o.PERIODS - 1)
        floor.accounts.series[progress.column, COSTS, period] += cost
    return counts(floor, time)


@inner_kernel
def deliver(floor: Floor, job: Any, release: float, due: float, is_order: int, is_flawed: int, end: float) -> None:
    """Book the end of a JOB, or of a copy of it."""
    sums, late = sums_of(floor), end > due * LATE
    cost = job.rate * (end - due) if late else 0.0
    holding, quality = job.holding * (end - release), job.flaw_cost * is_flawed
    if is_order:
        stay(floor, release, end)
        sums.delivered += counts(floor, end)
    if charge(floor, cost + holding + quality, release):
        sums.tardiness_cost += cost
        sums.holding_cost += holding
        sums.quality_cost += quality
        sums.flawed_jobs += is_flawed
        sums.late_jobs += late
        if is_order:
            sums.orders += 1
            sums.late_orders += late
            sums.flow += end - release
            sums.last_end = max(sums.last_end, end)


@inner_kernel
def stay(floor: Floor, since: float, end: float) -> None:
    """Book an order as work in progress."""
    progress = floor.progress[0]
    if progress.series_end == np.inf:
        return
    sums_of(floor).open_orders += max(0.0, min(end, progress.horizon) - max(since, progress.warm_up))
    until, period = min(end, progress.series_end), progress.series_end / o.PERIODS
    for index in range(int(since / period), min(int(until / period) + 1, o.PERIODS) if until > since else 0):
        part = min(until, (index + 1) * period) - max(since, index * period)
        floor.accounts.series[progress.column, OPEN_ORDERS, index] += part


@inner_kernel
def book_equipment(floor: Floor, k: int) -> None:
    """What a machine has done in the whole replication, and the wear that it is left with."""
    equipment, accounts, column = floor.equipment, floor.accounts, floor.progress[0].column
    machine, sums = equipment.truth.machines[k], sums_of(floor)
    for c in range(machine.first, machine.stop):
        sums.wear_left += life_used(equipment.truth.components[c])
        sums.wear_cost += price_of_age(equipment.truth.components[c])
        accounts.machines[column, o.FAILED, k] += equipment.tallies[c].failures
        accounts.components[column, c] = equipment.tallies[c]
    accounts.machines[column, o.MAINTAINED, k] = machine.pms
    accounts.machines[column, o.STOPS, k] = machine.stops
    accounts.machines[column, o.AGE_AT_PMS, k] = machine.age_at_pms
    accounts.workloads[column, k] = floor.stations[k].load
