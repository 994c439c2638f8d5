"""The accounts of one replication with arriving work, kept as things happen."""

from math import inf

from scenarios.hours import TOLERANCE, Hours
from scenarios.shop import Job
from sim.accounting import observed as o
from sim.accounting.accounts import COSTS, OPEN_ORDERS, SUMS, Accounts
from sim.accounting.metrics import LATE
from sim.arrays.orders import Orders
from sim.engines.simpy.arrivals import OpenJob
from sim.wear.records import TALLY, Equipment, as_array


class Ledger:
    """Its size does not depend on the length of the run."""

    def __init__(self, orders: Orders, hours: list[Hours], equipment: Equipment, replication: int) -> None:
        delay = float(orders.delays[replication % len(orders.delays)])
        self.warm_up, self.horizon, self.deadline = (
            orders.warm_up + delay,
            orders.horizon + delay,
            orders.deadline + delay,
        )
        self._hours, self._equipment, self._series_end = hours, equipment, orders.horizon
        self.sums = dict.fromkeys(SUMS.names or (), 0.0)
        self.machines = [[0.0] * len(hours) for _ in o.MACHINE_FIGURES]
        self._series = [[0.0] * o.PERIODS for _ in o.SERIES]
        self._period = orders.horizon / o.PERIODS
        self._states = [(o.OFF, 0.0)] * len(hours)

    def counts(self, time: float) -> bool:
        """Whether `time` is in the measured span."""
        return self.warm_up <= time + TOLERANCE < self.horizon

    def before_horizon(self, time: float) -> bool:
        return time + TOLERANCE < self.horizon

    def open_time(self, hours: Hours, since: float, until: float) -> float:
        """The part of a stretch that is open, and in the measured span."""
        since, until = max(since, self.warm_up), min(until, self.horizon)
        return hours.open_time(since, until) if until > since else 0.0

    def enter(self, machine: int, state: int, time: float) -> None:
        left, since = self._states[machine]
        if left != o.OFF and time > since:
            self.machines[left][machine] += (spent := self.open_time(self._hours[machine], since, time))
            if left == o.REPAIRING:
                self._equipment.tallies[self._equipment.truth.machines[machine].failing].downtime += spent
        self._states[machine] = state, time

    def charge(self, cost: float, time: float) -> bool:
        """Add a cost to its period. Returns whether it counts."""
        if time + TOLERANCE < self._series_end < inf:
            self._series[COSTS][min(int((time + TOLERANCE) / self._period), o.PERIODS - 1)] += cost
        return self.counts(time)

    def deliver(self, job: OpenJob, given: Job, is_flawed: bool, end: float) -> float:
        """Book the end of a job that is, or is a copy of, `given`. Returns the cost of its lateness that counts."""
        sums, is_order, late = self.sums, job.member["is_order"], end > job.due * LATE
        cost = job.member["rate"] * (end - job.due) if late else 0.0
        holding, quality = given.holding_cost * (end - job.release), given.flaw_cost * is_flawed
        if is_order:
            self.stay(job, end)
            sums["delivered"] += self.counts(end)
        if not self.charge(cost + holding + quality, job.release):
            return 0.0
        sums["tardiness_cost"] += cost
        sums["holding_cost"] += holding
        sums["quality_cost"] += quality
        sums["flawed_jobs"] += is_flawed
        sums["late_jobs"] += late
        if is_order:
            sums["orders"] += 1
            sums["late_orders"] += late
            sums["flow"] += end - job.release
            sums["last_end"] = max(sums["last_end"], end)
        return cost

    def stay(self, job: OpenJob, end: float) -> None:
        """Book an order as work in progress from its release to `end`."""
        since, until, period = job.release, min(end, self._series_end), self._period
        if self.horizon < inf:
            self.sums["open_orders"] += max(0.0, min(end, self.horizon) - max(since, self.warm_up))
        if self.horizon < inf and until > since:
            for index in range(int(since / period), min(int(until / period) + 1, o.PERIODS)):
                self._series[OPEN_ORDERS][index] += min(until, (index + 1) * period) - max(since, index * period)

    def close(self, time: float, accounts: Accounts, column: int) -> None:
        tallies = self._equipment.tallies
        for k, series in enumerate(self._equipment.truth.machines):
            self.enter(k, o.OFF, time)
            self.machines[o.FAILED][k] = sum(tally.failures for tally in tallies[series.first : series.stop])
            self.machines[o.MAINTAINED][k], self.machines[o.STOPS][k] = series.pms, series.stops
            self.machines[o.AGE_AT_PMS][k] = series.age_at_pms
        accounts.components[column] = as_array(tallies, TALLY)
        accounts.sums[column] = tuple(self.sums.values())
        accounts.machines[column], accounts.series[column] = self.machines, self._series
