"""How a system's runs went over time."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scenarios.equipment import Component
from scenarios.shop import Demand, Scenario
from scenarios.values import LARGEST
from shopworn.stats.estimates import ROUNDING
from shopworn.stats.warm_up import differ
from shopworn.studies.run_times import order_counts
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.observed import FAILED, IDLE, KEPT_UP, MAINTAINED, MAINTAINING, PERIODS, Observed
from sim.arrays.shop import Array
from sim.wear.failures import wears_without_end
from sim.wear.records import COMPONENT_FIGURES

COST, WORK = range(2)  # the rows of a series
# A cost rate rises if it gains this share over the span. Failing proof of that, the repairs of the components that
# age without end must make up the second share of it.
LEAST_RISE, AGEING_SHARE = 0.02, 0.1
# A series is unsettled if it clearly moves by this share over the span.
LEAST_DRIFT = 0.15
# A machine that is busy for this share of its open time has none to spare.
NO_TIME_TO_SPARE = 0.985
# Work grows if it gains so many open orders over the span, and this share of what it began with.
LEAST_GAIN, LEAST_GAINED_SHARE = 1.0, 0.25


def demand_of(scenario: Scenario) -> Demand:
    assert scenario.demand
    return scenario.demand


def span_of(demand: Demand) -> float:
    return demand.horizon - (demand.warm_up or 0.0)


def lengthened(demand: Demand, horizon: float) -> Demand:
    """Orders that would only have begun after the old horizon still do not come."""
    coming = (order if order.first < demand.horizon else replace(order, first=LARGEST) for order in demand.orders)
    return replace(demand, horizon=horizon, orders=tuple(coming))


@dataclass(frozen=True)
class Part:
    """A component of the machine at the place `machine`, with its mean failures and PMs in a run."""

    machine: int
    component: Component
    failures: float
    pms: float


@dataclass(frozen=True)
class Course:
    """The runs of `observed` that have their series, under `truth`."""

    truth: Scenario
    observed: Observed

    @property
    def demand(self) -> Demand:
        return demand_of(self.truth)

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

    def measured(self, series: int) -> Array:
        """(periods, runs): a series after the warm-up. It has at least three periods."""
        warm_up = PERIODS * (self.demand.warm_up or 0.0) / self.demand.horizon
        return self.observed.series[series, min(PERIODS - 3, math.ceil(warm_up - ROUNDING)) :]

    def thirds(self, series: int) -> Array:
        """(3, runs): the mean of a series in each third of the measured span; for the cost, as a rate."""
        means = np.array([part.mean(axis=0) for part in np.array_split(self.measured(series), 3)])
        return means * PERIODS / self.demand.horizon if series == COST else means

    @cached_property
    def early_work(self) -> float:
        """The mean open orders in the first third of the span."""
        return float(self.thirds(WORK)[0].mean())

    @cached_property
    def growth(self) -> float:
        """The open orders gained from the first third of the span to the last."""
        return float(self.thirds(WORK)[2].mean()) - self.early_work

    @property
    def work_grows(self) -> bool:
        return self.growth > LEAST_GAIN + LEAST_GAINED_SHARE * self.early_work

    @cached_property
    def parts(self) -> list[Part]:
        """Every component of every machine."""
        counts = self.observed.machines[[FAILED, MAINTAINED]]
        if any(machine.components for machine in self.truth.machines):
            counts = self.observed.components[[COMPONENT_FIGURES.index("failures"), COMPONENT_FIGURES.index("pms")]]
        means = (counts.sum(axis=2) / max(1, self.count)).T.tolist()
        every = ((k, each) for k, own in enumerate(self.truth.machines) for each in self.truth.components_of(own.id))
        return [Part(*place, *own) for place, own in zip(every, means, strict=True)]

    @cached_property
    def ageing_parts(self) -> list[Part]:
        """Those whose hazard grows without end: nothing that they got holds their age down."""

        def is_held_down(part: Part) -> bool:
            by_pms = part.component.pm_restores if part.pms else 0.0
            restored = max(part.component.repair_restores or 0.0, by_pms or 0.0)
            return restored == 1 if self.truth.wear.kijima == 1 else restored > 0

        return [part for part in self.parts if wears_without_end(part.component) and not is_held_down(part)]

    @property
    def ageing(self) -> list[int]:
        """The machines on which such a component failed."""
        return list(dict.fromkeys(part.machine for part in self.ageing_parts if part.failures))

    @property
    def rises(self) -> bool:
        """Whether those machines make the cost rate go on rising."""
        early, _, late = self.thirds(COST)
        if not self.ageing or late.mean() <= (1 + LEAST_RISE) * early.mean():
            return False
        repairs = sum(part.failures * part.component.repair_cost for part in self.ageing_parts)
        return bool(repairs >= AGEING_SHARE * self.metrics[TOTAL_COST].mean()) or differ(early, late)

    @property
    def unsettled(self) -> bool:
        """Whether the cost rate or the work in progress clearly moves over the span, with no known cause."""
        # The series are not staggered, so a cost that comes in a few cycles moves with their phase.
        if self._drifts(WORK, floor=LEAST_GAIN) or (self._drifts(COST) and not self.demand.stagger):
            return not self.rises
        return bool(self.busy.max() >= NO_TIME_TO_SPARE) and self.work_grows

    def _drifts(self, series: int, floor: float = 0.0) -> bool:
        early, _, late = self.thirds(series)
        return differ(early, late) and abs(late.mean() - early.mean()) > LEAST_DRIFT * max(early.mean(), floor)
