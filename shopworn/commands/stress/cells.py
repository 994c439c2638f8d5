"""Runs the prepared policies under one truth after another, all on the same draws."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from policies.lookup import Named
from scenarios.errors import InputError
from scenarios.plan import Plan, execution_order
from scenarios.timing import earliest_starts
from shopworn.commands.stress.summary import Cell, Leaders, UnderTruth
from shopworn.running.work import Chunk
from shopworn.stats import estimates, paired
from shopworn.stats.estimates import VOID, Estimate
from shopworn.stats.tally import Tally
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import KEPT, Experiment, Sample, System, evaluation_key
from shopworn.studies.factors import Factor, described, truth
from shopworn.studies.options import Value
from shopworn.studies.regimes import regime_of, sample_of
from sim.accounting.metrics import FAILURES, TOTAL_COST
from sim.arrays.shop import Array

Point = tuple[Value, ...]  # a value for each factor

AS_ASSUMED = "as assumed"


class Costs(Experiment):
    """Of the rows that it keeps, its chunks hold only as much as leads up to the total cost."""

    def summed(self, values: Array, first: int) -> Chunk:
        chunk = super().summed(values, first)
        return chunk | {"rows": chunk["rows"][:, : TOTAL_COST + 1].copy()}


class StressTest:
    """`believed` is the sample of the policies as assumed, and `baseline` the one against which savings are stated."""

    def __init__(
        self, execution: Execution, believed: Sample, factors: Sequence[Factor], baseline: str | None = None
    ) -> None:
        self.execution, self.systems, self.factors = execution, believed.experiment.systems, factors
        self.belief, self.names = self.systems[0].belief, believed.names
        self.base: Point = tuple(factor.base for factor in factors)
        self._believed, self._baseline = believed, None if baseline is None else self.names.index(baseline)
        # For each system, the first one that runs just as it does.
        fixed = [Counter(system.plan) if system.policy is None else place for place, system in enumerate(self.systems)]
        self._first_alike = [fixed.index(plan) for plan in fixed]
        self.distinct = sorted(set(self._first_alike))
        self._tallies: dict[Point, Tally] = {self.base: believed.tally}
        self._cells: dict[Point, Cell] = {}

    def same_plans(self) -> dict[str, list[str]]:
        """By the first of them, the other policies that have the very same plan and do not react."""
        found: dict[str, list[str]] = {}
        for system, first in enumerate(self._first_alike):
            if first != system:
                found.setdefault(self.names[first], []).append(self.names[system])
        return found

    def along(self, factor: Factor, value: Value) -> Point:
        """The belief, but for one factor."""
        return tuple(value if other is factor else other.base for other in self.factors)

    def label(self, point: Point) -> str:
        """As `--vary` writes it."""
        changed = [f"{f.name}={value}" for f, value in zip(self.factors, point, strict=True) if value != f.base]
        return ", ".join(changed) or AS_ASSUMED

    @contextmanager
    def under(self, point: Point) -> Iterator[tuple[System, ...]]:
        """The systems under a truth, which is then named in any error."""
        try:
            world = truth(self.belief, self.factors, point)
            yield tuple(system.under(world, self.execution.options.engine) for system in self.systems)
        except InputError as error:
            raise InputError(f"{error.source or self.belief.name} with {self.label(point)}", error.problems) from error

    def tally(self, point: Point) -> Tally:
        if point not in self._tallies:
            self._tallies[point] = self._sample(point).tally
        return self._tallies[point]

    def leaders(self, point: Point, among: Sequence[int]) -> Leaders:
        tally = self.tally(point)
        best, *others = (system for system in paired.ranking(tally, TOTAL_COST) if system in among)
        if math.isinf(tally.means[best, TOTAL_COST]):
            return Leaders(best=None, tied=[])
        family = paired.family_size(len(among), self._believed.compares_with_best)
        tied = (s for s in others if not paired.excludes_zero(paired.difference(tally, TOTAL_COST, s, best, family)))
        return Leaders(best=self.names[best], tied=[self.names[system] for system in tied])

    def cell(self, point: Point) -> Cell:
        if point not in self._cells:
            sample = self._believed if point == self.base else self._sample(point, kept=KEPT)
            self._tallies[point] = sample.tally
            self._cells[point] = self._cell(point, sample)
        return self._cells[point]

    def price_belief(self, point: Point, entries: Sequence[Named], start: Plan) -> None:
        """Add to a cell what each policy would have saved had it been prepared under that truth."""
        cell, world, informed = self.cell(point), truth(self.belief, self.factors, point), self.systems
        if world is not self.belief:
            start = Plan(earliest_starts(world, execution_order(self.belief, start), "the plan"))
            informed = tuple(self.execution.prepare(entry, world, start, quiet=True) for entry in entries)
        sample, policies, skewed = self._sample(point, informed), dict[str, UnderTruth](), list(cell.skewed)
        for system, (name, own) in enumerate(cell.policies.items()):
            pair = system, system + len(informed)
            price = paired.difference(sample.tally, TOTAL_COST, *pair)
            if own.overloaded:
                policies[name] = replace(own, price_of_belief=VOID, overloaded_by_belief=price.mean > 0)
                continue
            policies[name] = replace(own, price_of_belief=price)
            if name not in skewed and _is_skewed_difference(sample, *pair):
                skewed.append(name)
        self._cells[point] = replace(cell, policies=policies, skewed=skewed)

    def _sample(self, point: Point, more: Sequence[System] = (), kept: int = 0) -> Sample:
        options = self.execution.options
        with self.under(point) as systems:
            experiment = Costs(repr(point), (*systems, *more), evaluation_key(options.seed), kept)
            return sample_of(self.execution.runner, experiment, options.replications)

    def _cell(self, point: Point, sample: Sample) -> Cell:
        leaders = self.leaders(point, self.distinct)
        firsts = [self.names.index(name) for name in (leaders.best, *leaders.tied) if name is not None]
        ranked = paired.ranking(sample.tally, TOTAL_COST)
        return Cell(
            values={factor.name: value for factor, value in zip(self.factors, point, strict=True)},
            truth=described(self.factors, point),
            best=leaders.best,
            tied=[self.names[system] for system in ranked if self._first_alike[system] in firsts][1:],
            skewed=[name for system, name in enumerate(self.names) if _is_doubtful(sample, system, ranked[0])],
            policies={name: self._figures(sample, system) for system, name in enumerate(self.names)},
        )

    def _figures(self, sample: Sample, system: int) -> UnderTruth:
        metrics, overload = regime_of(self.belief).metrics([sample], system), sample.overloads.get(system)
        of_regime = ("cost_rate", "flow_time", "jobs_on_time") if self.belief.demand else ("on_time", "wear_left")
        shown = {name: metrics[name] for name in of_regime}
        return UnderTruth(
            total_cost=metrics["total_cost"],
            on_time=shown.get("on_time"),
            cost_rate=shown.get("cost_rate"),
            flow_time=shown.get("flow_time"),
            jobs_on_time=shown.get("jobs_on_time"),
            failures=metrics["failures"],
            wear_left=shown.get("wear_left"),
            overloaded=overload,
            rising=sample.rises(system),
            unsettled=sample.unsettled(system),
            regret=VOID if overload else paired.regret([sample.tally], TOTAL_COST, system, self.distinct),
            change=self._change(sample, system),
            saving=self._saving(sample, system),
        )

    def _change(self, sample: Sample, system: int) -> Estimate | None:
        """Each replication is held against itself as assumed. The spread is that of those whose rows are kept."""
        believed = self._believed
        if system in sample.overloads or system in believed.overloads:
            return None
        gaps = sample.rows[system, TOTAL_COST] - believed.rows[system, TOTAL_COST]
        if np.abs(gaps).max() <= estimates.ROUNDING * believed.tally.means[system, TOTAL_COST]:
            return Estimate(0.0, 0.0, 0.0)
        mean = sample.tally.means[system, TOTAL_COST] - believed.tally.means[system, TOTAL_COST]
        return estimates.of_mean(mean, gaps.var(ddof=1) if len(gaps) > 1 else math.nan, sample.tally.count)

    def _saving(self, sample: Sample, system: int) -> Estimate | None:
        """With the interval that a ranking under this truth would give for the two."""
        if self._baseline in (None, system) or {system, self._baseline} & sample.overloads.keys():
            return None
        assert self._baseline is not None
        family = paired.family_size(len(self.systems) - len(sample.overloads), sample.compares_with_best)
        return paired.difference(sample.tally, TOTAL_COST, self._baseline, system, family)


def _is_doubtful(sample: Sample, system: int, best: int) -> bool:
    """Whether a system's cost, or its difference from the best, hangs on rare events."""
    never_failed = not sample.tally.means[system, FAILURES]
    return sample.too_skewed(system) or never_failed or _is_skewed_difference(sample, system, best)


def _is_skewed_difference(sample: Sample, first: int, second: int) -> bool:
    """A long run is itself a mean, and the few that there are would look skewed by chance."""
    return sample.normal_from > 1 and paired.too_skewed(sample.tally, first, second)
