"""Runs the prepared policies under one truth after another, all on the same draws."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from policies.lookup import Named
from scenarios.errors import InputError
from scenarios.plan import Plan, execution_order
from scenarios.timing import earliest_starts
from shopworn.stats import paired
from shopworn.stats.tally import Tally
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import Experiment, Sample, System, evaluation_key
from shopworn.studies.factors import Factor, truth
from shopworn.studies.long_run.sample import LongSample, sample_of
from shopworn.studies.long_run.summary import long_run_estimates, unsettled
from shopworn.studies.options import Value
from shopworn.studies.summarising import metric_estimates
from sim.accounting.metrics import FAILURES, TOTAL_COST

Point = tuple[Value, ...]  # a value for each factor
Cell = dict[str, Any]

REPORTED = ("total_cost", "on_time", "failures", "wear_left")
REPORTED_LONG = ("total_cost", "cost_rate", "flow_time", "jobs_on_time", "failures")


class StressTest:
    def __init__(self, execution: Execution, systems: Sequence[System], factors: Sequence[Factor]) -> None:
        self.execution, self.systems, self.factors = execution, systems, factors
        self.belief, self.names = systems[0].belief, [system.name for system in systems]
        self.base: Point = tuple(factor.base for factor in factors)
        # For each system, the first one that runs just as it does.
        fixed = [Counter(system.plan) if system.policy is None else index for index, system in enumerate(systems)]
        self._first_alike = [fixed.index(plan) for plan in fixed]
        self.distinct = sorted(set(self._first_alike))
        self._tallies: dict[Point, Tally] = {}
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

    @contextmanager
    def under(self, point: Point) -> Iterator[tuple[System, ...]]:
        """The systems under a truth, which is then named in any error."""
        world = truth(self.belief, self.factors, point)
        try:
            yield tuple(system.under(world, self.execution.options.engine) for system in self.systems)
        except InputError as error:
            raise InputError(f"{error.source} with {self.label(point)}", error.problems) from error

    def sample(self, point: Point, more: Sequence[System] = ()) -> Sample:
        options = self.execution.options
        with self.under(point) as systems:
            experiment = Experiment(repr(point), (*systems, *more), evaluation_key(options.seed))
            return sample_of(self.execution.runner, experiment, options.replications)

    def tally(self, point: Point) -> Tally:
        if point not in self._tallies:
            self._tallies[point] = self.sample(point).tally
        return self._tallies[point]

    def leaders(self, point: Point, among: Sequence[int]) -> dict[str, Any]:
        """The `best` of these systems under one truth, and those `tied` with it. It is None if none keeps up."""
        tally = self.tally(point)
        best, *others = (system for system in paired.ranking(tally, TOTAL_COST) if system in among)
        if math.isinf(tally.means[best, TOTAL_COST]):
            return {"best": None, "tied": []}
        pairs = math.comb(len(among), 2)
        tied = (s for s in others if not paired.excludes_zero(paired.difference(tally, TOTAL_COST, s, best, pairs)))
        return {"best": self.names[best], "tied": [self.names[system] for system in tied]}

    def cell(self, point: Point) -> Cell:
        """Each policy's figures under one truth, and its `regret` against the best there."""
        if point not in self._cells:
            sample = self.sample(point)
            tally = self._tallies[point] = sample.tally
            leaders = self.leaders(point, self.distinct)
            firsts = [self.names.index(name) for name in (leaders["best"], *leaders["tied"]) if name is not None]
            tied = [s for s in paired.ranking(tally, TOTAL_COST) if self._first_alike[s] in firsts and s != firsts[0]]
            self._cells[point] = {
                "values": {factor.name: value for factor, value in zip(self.factors, point, strict=True)},
                "best": leaders["best"],
                "tied": [self.names[system] for system in tied],
                "skewed": [name for system, name in enumerate(self.names) if _doubtful(sample, system, firsts)],
                "policies": {
                    name: _figures(sample, system)
                    | {"regret": paired.regret([tally], TOTAL_COST, system, self.distinct)._asdict()}
                    for system, name in enumerate(self.names)
                },
            }
        return self._cells[point]

    def price_belief(self, point: Point, entries: Sequence[Named], start: Plan) -> None:
        """Add to a cell what each policy would have saved had it been prepared under that truth."""
        world, execution = truth(self.belief, self.factors, point), self.execution
        informed = self.systems
        if world is not self.belief:
            start = Plan(earliest_starts(world, execution_order(self.belief, start), "the plan"))
            informed = [execution.prepare(entry, world, start, quiet=True) for entry in entries]
        tally = self.sample(point, informed).tally
        cell = self.cell(point)
        for system, (name, policy) in enumerate(cell["policies"].items()):
            pair = system, system + len(informed)
            policy["price_of_belief"] = paired.difference(tally, TOTAL_COST, *pair)._asdict()
            if policy.get("overloaded"):
                policy["overloaded_by_belief"] = policy["price_of_belief"]["mean"] > 0
            elif not world.demand and name not in cell["skewed"] and paired.too_skewed(tally, *pair):
                cell["skewed"].append(name)

    def label(self, point: Point) -> str:
        changed = [f"{f.name}={value}" for f, value in zip(self.factors, point, strict=True) if value != f.base]
        return ", ".join(changed) or "as assumed"


def _doubtful(sample: Sample, system: int, leaders: Sequence[int]) -> bool:
    """Whether a system's cost, or in a batch its difference from the best, hangs on rare events."""
    if sample.too_skewed(system) or not sample.tally.means[system, FAILURES]:
        return True
    return not isinstance(sample, LongSample) and paired.too_skewed(sample.tally, system, leaders[0])


def _figures(sample: Sample, system: int) -> dict[str, Any]:
    if not isinstance(sample, LongSample):
        return metric_estimates([sample], system, REPORTED)
    overload = sample.overloads.get(system)
    flags = {"overloaded": overload and overload._asdict(), "rising": not overload and sample.course(system).rises}
    flags["unsettled"] = not overload and unsettled(sample.course(system))
    return long_run_estimates(sample, system, REPORTED_LONG) | flags


def bounded(found: Any) -> Any:
    """As a summary has it: with None for each figure that an overloaded policy makes infinite or void."""
    if isinstance(found, dict):
        void = {"regret", "price_of_belief"} if found.get("overloaded") else set()
        return {key: dict.fromkeys(part) if key in void else bounded(part) for key, part in found.items()}
    if isinstance(found, list):
        return list(map(bounded, found))
    return None if isinstance(found, float) and math.isinf(found) else found
