"""Replications of long runs. A system that is found overloaded is run no further."""

import math

import numpy as np

from shopworn.running.runner import Runner
from shopworn.stats.estimates import VOID, Estimate, beyond_noise, of_chance
from shopworn.stats.tally import Tally
from shopworn.studies.experiment import Experiment, Sample
from shopworn.studies.long_run.course import Course
from shopworn.studies.long_run.overload import Judge, by_load
from shopworn.studies.long_run.runs import joined, observe
from sim.accounting.accounts import new_accounts, observed
from sim.accounting.metrics import FLOW_TIME, JOBS_ON_TIME, MAKESPAN, ON_TIME
from sim.accounting.observed import AGE_AT_PMS, COST_RATE, KEPT_UP, LONG_RUN_METRICS, MAINTAINED
from sim.arrays.shop import Array

# Overload is looked for after so many runs on the slow engine, and settled after this many.
EARLY_LOOKS, SCREENED = (1, 4), 16
# Where rows are kept, so are the machines' figures and the series of this many runs.
DETAILED = 1000
BLOCK = 4096
# What is measured on orders, and so is unknown in a run that measures none.
OF_ORDERS = [FLOW_TIME, JOBS_ON_TIME, ON_TIME]


class LongSample(Sample):
    """In its `tally` an overloaded system has infinite means, and its `rows` mean nothing."""

    # Long runs are few, and a correction for all pairs would tell none apart. Each is itself a mean.
    compares_with_best, normal_from, least_for_precision = True, 1, 20

    def __init__(self, runner: Runner, experiment: Experiment, stop: int, first: int = 0) -> None:
        systems = experiment.systems
        self._observed = [observed(system.truth, new_accounts(system.truth, 0)) for system in systems]
        self._detailed, self._probed = DETAILED if experiment.kept else SCREENED, False
        self._sums: Tally | None = None
        self._with_orders: dict[int, Tally] = {}
        super().__init__(runner, experiment, stop, first)

    def course(self, system: int) -> Course:
        """Its first runs."""
        return Course(self.experiment.systems[system].truth, self._observed[system])

    def too_skewed(self, system: int) -> bool:
        return self.tally.count < beyond_noise(self.tally.enough_for_skew(system), self.tally.count)

    def estimate(self, system: int, metric: int) -> Estimate:
        """What is measured on orders rests on the runs that had any."""
        if metric not in OF_ORDERS:
            return self.tally.estimate(system, metric)
        if (tally := self._with_orders.get(system)) is None:
            return VOID
        found = tally.estimate(0, OF_ORDERS.index(metric))
        return of_chance(found.mean, tally.count) if metric == ON_TIME else found

    def cost(self, system: int) -> Estimate:
        """The cost rate, which is infinite if the system is overloaded."""
        return Estimate(math.inf, None, None) if system in self.overloads else self.tally.estimate(system, COST_RATE)

    def rises(self, system: int) -> bool:
        return system not in self.overloads and self.course(system).rises

    def unsettled(self, system: int) -> bool:
        return system not in self.overloads and self.course(system).unsettled

    def pm_interval(self, system: int) -> float | None:
        pms, ages = self._observed[system].machines[[MAINTAINED, AGE_AT_PMS]].sum(axis=(1, 2)).tolist()
        return ages / pms if pms and system not in self.overloads else None

    def extend(self, stop: int) -> None:
        systems = self.experiment.systems
        self.overloads |= {place: found for place, own in enumerate(systems) if (found := by_load(own.truth))}
        looks = (SCREENED,) if self.experiment.compiled else (*EARLY_LOOKS, SCREENED)
        while self._stop < stop:
            until = min(stop, self._stop + BLOCK, *(at for look in looks if (at := self._first + look) > self._stop))
            self._run(until, last=until == stop)
            if len(self.overloads) == len(systems):
                break
        assert self._sums
        self.tally = self._sums.unbounded(self.overloads)

    def _run(self, until: int, last: bool) -> None:
        experiment, runner, first = self.experiment, self._runner, self._stop
        places = [place for place in range(len(experiment.systems)) if place not in self.overloads]
        systems, label = [experiment.systems[place] for place in places], f"{experiment.label} {places}"
        found = observe(runner, label, systems, experiment.key, range(first, until), self._first + self._detailed, True)
        values = np.zeros((len(experiment.systems), len(LONG_RUN_METRICS), until - first))
        fresh = []
        for place, own in zip(places, found, strict=True):
            kept_up = (own.endings[0] == KEPT_UP).all()
            values[place] = own.metrics if kept_up else 0.0
            if own.series.size or not kept_up:
                self._observed[place] = joined([self._observed[place], own])
                fresh.append(place)
        probe = not self._probed and not self._first and (last or until >= SCREENED)
        runs = {place: (experiment.systems[place], self.course(place)) for place in fresh}
        self.overloads |= Judge(runner, f"{label} {until}", experiment.key, experiment.rough).overloads(runs, probe)
        part = Tally.of(values, experiment.compared)
        self._sums = self._sums.merged(part, experiment.compared) if self._sums else part
        self._stop, self._probed = until, self._probed or probe
        self._count_orders(values)
        if first < experiment.kept:
            self._rows.append(values[:, :, : experiment.kept - first])

    def _count_orders(self, values: Array) -> None:
        """Tally the runs that measured an order, and leave NaN in the others."""
        for system, own in enumerate(values):
            has_orders = own[MAKESPAN] > 0
            if has_orders.any():
                part, before = Tally.of(own[None, OF_ORDERS][:, :, has_orders], 0), self._with_orders.get(system)
                self._with_orders[system] = before.merged(part, 0) if before else part
            own[np.ix_(OF_ORDERS, ~has_orders)] = np.nan
