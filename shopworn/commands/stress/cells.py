"""Runs the prepared policies under one truth after another, all on the same draws."""

from collections.abc import Sequence
from typing import Any

from policies.lookup import Named
from scenarios.errors import InputError
from scenarios.plan import Plan, execution_order
from scenarios.timing import earliest_starts
from shopworn.stats.paired import difference
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import Experiment, Sample, System, evaluation_key
from shopworn.studies.factors import Factor, truth
from shopworn.studies.options import Value
from shopworn.studies.summarising import metric_estimates, standing
from sim.metrics import TOTAL_COST

Point = tuple[Value, ...]  # a value for each factor
Cell = dict[str, Any]

REPORTED = ("total_cost", "on_time", "failures", "wear_left")


class StressTest:
    def __init__(self, execution: Execution, systems: Sequence[System], factors: Sequence[Factor]) -> None:
        self.execution, self.systems, self.factors = execution, systems, factors
        self.belief, self.names = systems[0].belief, [system.name for system in systems]
        self.base: Point = tuple(factor.base for factor in factors)
        self._cells: dict[Point, Cell] = {}

    def cell_along(self, factor: Factor, value: Value) -> Cell:
        """Under the belief, but for one factor."""
        return self.cell(tuple(value if other is factor else other.base for other in self.factors))

    def sample(self, point: Point, count: int, more: Sequence[System] = ()) -> Sample:
        world, options = truth(self.belief, self.factors, point), self.execution.options
        try:
            systems = (*(system.under(world, options.engine) for system in self.systems), *more)
            return Sample(self.execution.runner, Experiment(repr(point), systems, evaluation_key(options.seed)), count)
        except InputError as error:
            raise InputError(f"{error.source} with {self.label(point)}", error.problems) from error

    def cell(self, point: Point) -> Cell:
        """Each policy's figures under one truth, and its `regret` against the best there."""
        if point not in self._cells:
            sample = self.sample(point, self.execution.options.replications)
            tally, order = sample.tally, standing([sample])
            best = self.names.index(order["best"])
            self._cells[point] = {
                "values": {factor.name: value for factor, value in zip(self.factors, point, strict=True)},
                "best": order["best"],
                "tied": order["tied"],
                "skewed": [name for system, name in enumerate(self.names) if tally.too_skewed(system)],
                "policies": {
                    name: metric_estimates([sample], system, REPORTED)
                    | {"regret": difference(tally, TOTAL_COST, system, best)._asdict()}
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
        tally = self.sample(point, execution.options.replications, informed).tally
        for system, policy in enumerate(self.cell(point)["policies"].values()):
            policy["price_of_belief"] = difference(tally, TOTAL_COST, system, system + len(informed))._asdict()

    def label(self, point: Point) -> str:
        changed = [f"{f.name}={value}" for f, value in zip(self.factors, point, strict=True) if value != f.base]
        return ", ".join(changed) or "as assumed"
