"""How a system's runs went over time, and what that says of whether the shop keeps up."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.shop import Demand, Scenario
from shopworn.stats.warm_up import differ
from shopworn.studies.run_times import order_counts
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.observed import (
    BACKLOG,
    FAILED,
    IDLE,
    KEPT_UP,
    MAINTAINED,
    MAINTAINING,
    PERIODS,
    THROUGHPUT,
    Observed,
)
from sim.arrays.shop import Array

COST, WORK = range(2)  # the rows of a series
# The repairs of machines that age without end matter from this share of the cost on.
AGEING_SHARE = 0.1


def span_of(demand: Demand) -> float:
    return demand.horizon - (demand.warm_up or 0.0)


@dataclass(frozen=True)
class Course:
    """The runs of `observed` that have their series, under `truth`."""

    truth: Scenario
    observed: Observed

    @property
    def demand(self) -> Demand:
        assert self.truth.demand
        return self.truth.demand

    @property
    def count(self) -> int:
        return self.observed.series.shape[-1]

    @cached_property
    def metrics(self) -> Array:
        return self.observed.metrics[:, : self.count]

    @cached_property
    def given_up(self) -> Array:
        """The endings of the runs that were given up, of all runs."""
        return self.observed.endings[:, self.observed.endings[0] != KEPT_UP]

    @property
    def given_up_at(self) -> Array:
        return self.given_up[2]

    @cached_property
    def orders(self) -> float:
        """Those expected in the measured span."""
        return sum(count for _, count in order_counts(self.truth, self.demand.warm_up or 0.0))

    @cached_property
    def open_time(self) -> Array:
        """(machines, runs)."""
        return self.observed.machines[IDLE : MAINTAINING + 1].sum(axis=0)

    def share(self, *states: int) -> Array:
        """(machines, runs): the share of open time in these states."""
        time = self.observed.machines[list(states)].sum(axis=0)
        return np.divide(time, self.open_time, out=np.zeros_like(time), where=self.open_time > 0)

    @cached_property
    def busy(self) -> Array:
        """Each machine's share of open time that was not idle, over all runs."""
        time = self.open_time.sum(axis=1)
        idle = self.observed.machines[IDLE].sum(axis=1)
        return 1 - np.divide(idle, time, out=np.ones_like(time), where=time > 0)

    def thirds(self, series: int) -> Array:
        """(3, runs): the mean of a series in each third of the measured span; for the cost, as a rate."""
        first = min(PERIODS - 3, math.ceil(PERIODS * (self.demand.warm_up or 0.0) / self.demand.horizon - 1e-9))
        parts = np.array_split(self.observed.series[series, first:], 3)
        return np.array([part.mean(axis=0) for part in parts]) * (
            PERIODS / self.demand.horizon if series == COST else 1
        )

    @cached_property
    def growth(self) -> float:
        """The open orders gained from the first third of the span to the last."""
        early, _, late = self.thirds(WORK).mean(axis=1)
        return float(late - early)

    @property
    def may_pile_up(self) -> bool:
        """Whether longer runs should be looked at. A few runs can hide a growth."""
        crowded = self.busy.max() > (0.85 if self.count < 8 else 0.995)
        return crowded or self.growth > 0.5 + 0.1 * self.thirds(WORK)[0].mean()

    @property
    def has_room(self) -> bool:
        """Whether these runs are long enough to leave no doubt that the shop keeps up, and do so."""
        enough = self.orders >= 2_000 and self.orders * self.count >= 6_000
        return enough and self.busy.max() < 0.975 and self.growth < 0.25 * math.sqrt(self.orders)

    @property
    def piles_up(self) -> bool:
        """Whether work grows as it cannot in a shop that keeps up.

        Chance alone, at a load of just 100 %, makes a queue of about the square root of the orders so far.
        """
        early, middle, late = work = self.thirds(WORK)
        root, busiest = math.sqrt(self.orders), self.busy.max()
        if busiest >= 0.995 and self.orders >= 20_000:
            start = self.observed.series[WORK, PERIODS // 100 : PERIODS // 25].mean()
            if work.mean() > max(2 * start, 3 if busiest >= 0.999 else 0.25 * root):
                return True
        # The busy time that all orders would take, in each run. It is free of the luck in how many came.
        k, delivered = self.busy.argmax(), np.maximum(1.0, self.metrics[THROUGHPUT] * span_of(self.demand))
        needed = (1 - self.share(IDLE)[k]) * self.orders / delivered
        waiting = self.observed.machines[BACKLOG, k].sum() >= 0.015 * self.open_time[k].sum()
        if busiest >= 0.95 and waiting and needed.mean() >= 1.02 and differ(np.ones(self.count), needed, 0.02):
            return True
        if self.growth <= 1 + 0.25 * early.mean():
            return False
        if busiest >= 0.985 and needed.mean() >= 0.995 and (self.growth > 0.5 * root or differ(early, late, 0.01)):
            return True
        # Also a shop whose machines wait for a crew or a plan. One that is only filling up grows ever more slowly.
        steady = (late - middle).mean() >= 0.75 * (middle - early).mean() and late.mean() > 2 + 1.5 * early.mean()
        beyond_chance = self.growth > root * (0.5 + 1.5 / math.sqrt(self.count)) and bool((late > early).all())
        return steady and (beyond_chance or (differ(early, middle) and differ(middle, late)))

    @cached_property
    def ageing(self) -> list[int]:
        """The machines that failed, and whose hazard grows without end: nothing that they got holds their age down."""
        wear, figures, found = self.truth.wear, self.observed.machines.sum(axis=2), []
        for k, machine in enumerate(self.truth.machines):
            pm = wear.pm_restores if machine.pm_restores is None else machine.pm_restores
            repair = wear.repair_restores if machine.repair_restores is None else machine.repair_restores
            restores = max(repair, pm if figures[MAINTAINED, k] else 0.0)
            if machine.shape > 1 and figures[FAILED, k] and (restores < 1 if wear.kijima == 1 else not restores):
                found.append(k)
        return found

    @property
    def rises(self) -> bool:
        """Whether those machines make the cost rate go on rising."""
        early, _, late = self.thirds(COST)
        if not self.ageing or late.mean() <= 1.02 * early.mean():
            return False
        failures, machines = self.observed.machines[FAILED].mean(axis=1), self.truth.machines
        repairs = sum(failures[k] * machines[k].repair_cost for k in self.ageing)
        return bool(repairs >= AGEING_SHARE * self.metrics[TOTAL_COST].mean()) or differ(early, late)

    @property
    def unsettled(self) -> bool:
        """Whether the cost rate or the work in progress clearly moves over the span, with no known cause."""
        for series in (COST, WORK):
            early, _, late = self.thirds(series)
            if differ(early, late) and abs(late.mean() - early.mean()) > 0.15 * max(early.mean(), series == WORK):
                return not self.rises
        return bool(self.busy.max() >= 0.985 and self.growth > 1 + 0.25 * self.thirds(WORK)[0].mean())
