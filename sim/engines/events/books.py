"""`sim.engines.simpy.ledger` for kernels."""

from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim.accounting import observed as o
from sim.accounting.accounts import COSTS, OPEN_ORDERS
from sim.accounting.metrics import LATE
from sim.arrays.orders import Orders
from sim.engines.events.calendars import open_between
from sim.engines.events.state import Model, Run
from sim.jit import inlined_kernel

# By a station's status.
_STATES = np.array([o.OFF, o.OFF, o.IDLE, o.CHANGEOVER, o.WORKING, *[o.REPAIRING] * 3, o.MAINTAINING])


@inlined_kernel
def counts(run: Run, time: float) -> bool:
    return run.progress[0].warm_up <= time + TOLERANCE < run.progress[0].horizon


@inlined_kernel
def measured_time(model: Model, run: Run, calendar: int, since: float, until: float) -> float:
    since, until = max(since, run.progress[0].warm_up), min(until, run.progress[0].horizon)
    return open_between(model.truth.rules.plant, calendar, since, until) if until > since else 0.0


@inlined_kernel
def book_state(model: Model, run: Run, k: int, time: float) -> None:
    """A machine has had its present status from `time` on."""
    station = run.stations[k]
    if station.state != _STATES[station.status]:
        if station.state != o.OFF:
            spent = measured_time(model, run, station.calendar, station.since, time)
            run.accounts.machines[run.progress[0].column, station.state, k] += spent
        station.state, station.since = _STATES[station.status], time


@inlined_kernel
def book_crew_wait(model: Model, run: Run, station: Any, since: float, until: float) -> None:
    run.accounts.sums[run.progress[0].column].crew_wait += measured_time(model, run, station.maintenance, since, until)


@inlined_kernel
def charge(orders: Orders, run: Run, cost: float, time: float) -> bool:
    if time + TOLERANCE < orders.horizon < np.inf:
        period = min(int((time + TOLERANCE) / (orders.horizon / o.PERIODS)), o.PERIODS - 1)
        run.accounts.series[run.progress[0].column, COSTS, period] += cost
    return counts(run, time)


@inlined_kernel
def deliver(orders: Orders, run: Run, job: Any, end: float) -> None:
    member, sums = orders.members[job.member], run.accounts.sums[run.progress[0].column]
    due = job.arrival + member.due
    late = end > due * LATE
    cost = member.rate * (end - due) if late else 0.0
    if member.is_order:
        stay(orders, run, job.release, end)
        sums.delivered += counts(run, end)
    if charge(orders, run, cost, job.release):
        sums.tardiness_cost += cost
        sums.late_jobs += late
        if member.is_order:
            sums.orders += 1
            sums.late_orders += late
            sums.flow += end - job.release
            sums.last_end = max(sums.last_end, end)


@inlined_kernel
def stay(orders: Orders, run: Run, since: float, end: float) -> None:
    column, until, period = run.progress[0].column, min(end, orders.horizon), orders.horizon / o.PERIODS
    measured = min(end, run.progress[0].horizon) - max(since, run.progress[0].warm_up)
    if orders.horizon < np.inf and measured > 0:
        run.accounts.sums[column].open_orders += measured
    if orders.horizon < np.inf and until > since:
        for index in range(int(since / period), min(int(until / period) + 1, o.PERIODS)):
            part = min(until, (index + 1) * period) - max(since, index * period)
            run.accounts.series[column, OPEN_ORDERS, index] += part


@inlined_kernel
def book_backlog(run: Run) -> None:
    progress = run.progress[0]
    for k in range(0 if progress.past_horizon else len(run.stations)):
        run.accounts.machines[progress.column, o.BACKLOG, k] = run.stations[k].queued
    progress.past_horizon = 1
