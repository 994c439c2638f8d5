"""A finished plan under failures, on draws that no search has seen."""

from dataclasses import dataclass

import numpy as np

from optimizer.planners.scheduling import objective_value
from policies.preparing import Prepared
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.commands.plan.changes import changes, moved
from shopworn.commands.plan.given import Given
from shopworn.commands.plan.method import Method
from shopworn.commands.plan.summary import Improvement, Simulated
from shopworn.running.runner import Runner
from shopworn.stats.estimates import of_cvar
from shopworn.stats.paired import difference
from shopworn.studies.batch import Batch
from shopworn.studies.experiment import KEPT, Experiment, Sample, System, affordable, evaluation_key
from shopworn.studies.options import Options
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.planned import check_hazard

# The share of a time limit that is kept for the final estimate, and the seconds that it takes with no limit.
ESTIMATE_SHARE, ESTIMATE_SECONDS = 0.02, 2.0
MADE, GIVEN = 0, -1  # places in the sample, which are one if the given plan is kept


@dataclass(frozen=True)
class Judged:
    """The plan that was `made`. `sample` is of it, and of the given plan if that is another."""

    shop: Scenario
    method: Method
    made: Plan
    given: Given | None
    sample: Sample | None

    @property
    def value(self) -> float:
        """The objective of the planner."""
        if self.sample and self.method.robust:
            return self._simulated_value(MADE)
        return objective_value(self.shop, self.made, self.method.objective)

    def figures(self) -> tuple[Simulated | None, list[str], list[str]]:
        """Those under failures, and the warnings and the caveats about them."""
        if self.sample is None:
            return None, [], []
        findings = Batch(self.shop).findings([self.sample.only([MADE])])
        own = findings.policies["plan"]
        assert own.tail
        figures = Simulated(engine=own.engine, planned=own.planned, metrics=own.metrics, tail=own.tail)
        return figures, findings.warnings, findings.caveats

    def improvement(self, frozen: int) -> Improvement | None:
        shop, method, given, sample = self.shop, self.method, self.given, self.sample
        if given is None:
            return None
        kept, changed = self.made is given.plan, changes(shop, given.plan, self.made, given.new)
        if sample and method.has_stage_two:
            value, given_value = self._simulated_value(MADE), self._simulated_value(GIVEN)
        else:
            value, given_value = (objective_value(shop, each, method.objective) for each in (self.made, given.plan))
        return Improvement(
            kept=kept,
            judged_by="simulation" if method.has_stage_two else "stage_one",
            cvar=method.cvar or 0.0,
            given_value=given_value,
            value=value,
            saving=difference(sample.tally, TOTAL_COST, 1, 0) if sample and not kept else None,
            freeze=given.freeze,
            move_cost=given.move_cost,
            moved=moved(changed),
            new_orders=given.new,
            dropped_orders=given.gone,
            changes=changed,
            frozen=frozen,
        )

    def _simulated_value(self, place: int) -> float:
        assert self.sample
        return of_cvar(np.sort(self.sample.rows[place, TOTAL_COST]), self.method.cvar or 0.0).mean


def sample_plans(
    runner: Runner, shop: Scenario, method: Method, made: Plan, given: Given | None, options: Options, count: int | None
) -> Sample:
    """With no `count`, as many replications as are affordable. Raises `InputError` if a run would hardly end."""
    plans = {"plan": made} | ({"given": given.plan} if given and made is not given.plan else {})
    for each in plans.values():
        check_hazard(shop, each)
    systems = tuple(
        System.of(Prepared(*entry, method.programme_policy), shop, options.engine) for entry in plans.items()
    )
    allowed = ESTIMATE_SHARE * options.time_limit if options.time_limit else ESTIMATE_SECONDS
    experiment = Experiment("plan", systems, evaluation_key(options.seed), KEPT)
    return Sample(runner, experiment, count or affordable(experiment, KEPT, allowed))
