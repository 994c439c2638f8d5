"""Runs the prepared policies under one truth after another, all on the same draws."""

from collections.abc import Sequence
from typing import Any

from policies.lookup import Named
from scenarios.errors import InputError
from scenarios.plan import Plan, execution_order
from scenarios.timing import earliest_starts
from shopworn.stats.paired import difference
from shopworn.stressing.factors import Factor, truth
from shopworn.stressing.truths import Value
from shopworn.studies.comparing import evaluation_key
from shopworn.studies.contest import Arm, Contest, Sample
from shopworn.studies.execution import Execution
from shopworn.studies.summarising import metric_estimate, standing
from sim.metrics import METRICS, TOTAL_COST

Point = tuple[Value, ...]  # a value for each factor
Cell = dict[str, Any]

REPORTED = ("total_cost", "on_time", "failures", "wear_left")


class Bench:
    def __init__(self, execution: Execution, arms: Sequence[Arm], factors: Sequence[Factor]) -> None:
        self.execution, self.arms, self.factors = execution, arms, factors
        self.belief, self.names = arms[0].belief, [arm.name for arm in arms]
        self.base: Point = tuple(factor.base for factor in factors)
        self._cells: dict[Point, Cell] = {}

    def along(self, factor: Factor, value: Value) -> Point:
        """The belief, but for one factor."""
        return tuple(value if other is factor else other.base for other in self.factors)

    def sample(self, point: Point, count: int, more: Sequence[Arm] = ()) -> Sample:
        world, options = truth(self.belief, self.factors, point), self.execution.options
        try:
            arms = (*(arm.under(world, options.engine) for arm in self.arms), *more)
            return Sample(self.execution.runner, Contest(repr(point), arms, evaluation_key(options.seed)), count)
        except InputError as error:
            raise InputError(f"{error.source} with {self.label(point)}", error.problems) from error

    def cell(self, point: Point) -> Cell:
        """Each policy's figures under one truth, and its `regret` against the best there."""
        if point not in self._cells:
            sample = self.sample(point, self.execution.options.replications)
            tally, order = sample.tally, standing(sample.tally, self.names)
            best = self.names.index(order["best"])
            self._cells[point] = {
                "values": {factor.name: value for factor, value in zip(self.factors, point, strict=True)},
                "best": order["best"],
                "tied": order["tied"],
                "skewed": [name for arm, name in enumerate(self.names) if 1 < tally.count < tally.enough_for_skew(arm)],
                "policies": {
                    name: {m: metric_estimate([sample], tally, arm, METRICS.index(m))._asdict() for m in REPORTED}
                    | {"regret": difference(tally, TOTAL_COST, arm, best)._asdict()}
                    for arm, name in enumerate(self.names)
                },
            }
        return self._cells[point]

    def price_belief(self, point: Point, entries: Sequence[Named], start: Plan) -> None:
        """Add to a cell what each policy would have saved had it been prepared under that truth."""
        world, execution = truth(self.belief, self.factors, point), self.execution
        if world is self.belief:
            informed = list(self.arms)
        else:
            start = Plan(earliest_starts(world, execution_order(self.belief, start), "the plan"))
            informed = [
                Arm.of(execution.prepare(e, world, start, quiet=True), world, execution.options.engine) for e in entries
            ]
        tally = self.sample(point, execution.options.replications, informed).tally
        for arm, policy in enumerate(self.cell(point)["policies"].values()):
            policy["price_of_belief"] = difference(tally, TOTAL_COST, arm, arm + len(informed))._asdict()

    def label(self, point: Point) -> str:
        changed = [f"{f.name}={value}" for f, value in zip(self.factors, point, strict=True) if value != f.base]
        return ", ".join(changed) or "as assumed"
