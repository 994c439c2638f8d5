"""The regime of a scenario without `demand`: each replication makes all its jobs once."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.results.comparison import plan_files
from shopworn.results.replication import Run
from shopworn.stats import estimates
from shopworn.stats.estimates import Estimate
from shopworn.stats.tally import Tally
from shopworn.studies.components import by_component
from shopworn.studies.doubts import Doubt, with_doubts
from shopworn.studies.experiment import Sample
from shopworn.studies.rare_events import doubtful_leads, rare_event_caveats
from shopworn.studies.regime import Kept, Regime, StageOne, Tuned
from shopworn.studies.summarising import TAIL, basis, findings_of, in_range, schedule_changes_of
from shopworn.summaries.policy import Metrics, PolicyFigures, Tail, Variance
from shopworn.summaries.summary import Findings
from sim.accounting.metrics import FAILURES, METRICS, ON_TIME, TOTAL_COST
from sim.accounting.planned import planned_metrics
from sim.arrays.shop import Array

# The runs that a report shows, by the share of replications that cost no more.
SHOWN = {"typical": 0.5, "bad": 0.95}


class Batch(Regime):
    def measured(self, world: Scenario) -> Scenario:
        return world

    def metrics(self, samples: Sequence[Sample], system: int, names: Sequence[str] | None = None) -> Metrics:
        tally = basis(samples)
        return {name: _estimate(samples, tally, system, name) for name in names or METRICS}

    def findings(
        self, samples: Sequence[Sample], starts: Sequence[StageOne] = (), tuned: Tuned | None = None
    ) -> Findings:
        labels, files, policies = tuned.labels if tuned else {}, plan_files(samples[0].names), {}
        for system, name in enumerate(samples[0].names):
            policies[name] = replace(self._figures(samples, system), label=labels.get(name, ""))
            if starts:
                changes = schedule_changes_of([start.plan for start in starts], samples, system)
                policies[name] = replace(policies[name], plan_file=files[name], schedule_changes=changes)
        found = findings_of(samples, policies)
        found = replace(found, warnings=doubtful_leads(samples, found), caveats=rare_event_caveats(samples, TAIL))
        return with_doubts(found, _doubts(samples, found))

    def kept(self, samples: Sequence[Sample], starts: Sequence[StageOne]) -> Kept:
        others = dict[str, Plan]()
        for repeat, (start, sample) in enumerate(zip(starts, samples, strict=True)):
            if start.facts:
                others[f"stage-one/{repeat}.json"] = start.plan
            if repeat:
                files = plan_files(sample.names, f"more-plans/{repeat}")
                others |= {files[system.name]: system.plan for system in sample.experiment.systems}
        plans = {system.name: system.plan for system in samples[0].experiment.systems}
        return Kept(plans, _shown_runs(samples[0]), others)

    def _figures(self, samples: Sequence[Sample], system: int) -> PolicyFigures:
        on_each_plan = [sample.experiment.systems[system] for sample in samples]
        planned = [planned_metrics(own.belief, own.plan) for own in on_each_plan]
        tallies = [sample.components[system] for sample in samples if system in sample.components]
        figures = PolicyFigures(
            kind=on_each_plan[0].kind,
            engine=on_each_plan[0].engine,
            planned={metric: fmean(each[metric] for each in planned) for metric in METRICS},
            metrics=self.metrics(samples, system),
            tail=_tail(samples, system),
            components=by_component(on_each_plan[0].truth, tallies) if tallies else {},
        )
        if len(samples) == 1:
            return figures
        means = [float(sample.tally.means[system, TOTAL_COST]) for sample in samples]
        return replace(figures, plan_means=means, variance=_variance(samples, system, means))


def _estimate(samples: Sequence[Sample], tally: Tally, system: int, name: str) -> Estimate:
    found = tally.estimate(system, metric := METRICS.index(name))
    if metric == ON_TIME:
        wilson = estimates.of_chance(found.mean, sum(sample.tally.count for sample in samples))
        if len(samples) == 1:
            return wilson
        low, high = min(found.low or 0.0, wilson.low or 0.0), max(found.high or 0.0, wilson.high or 0.0)
        found = Estimate(wilson.mean, low, high)
    return in_range(found, name)


def _tail(samples: Sequence[Sample], system: int) -> Tail:
    """From the kept replications. Over several plans, it is the mean of each plan's own figure."""
    costs = [np.sort(sample.rows[system, TOTAL_COST]) for sample in samples]

    def figure(method: Callable[[Array, float], Estimate]) -> Estimate:
        each = [method(own, TAIL) for own in costs]
        return each[0] if len(each) == 1 else estimates.over_samples(each)

    return Tail(sum(map(len, costs)), figure(estimates.of_quantile), figure(estimates.of_cvar))


def _variance(samples: Sequence[Sample], system: int, means: Sequence[float]) -> Variance:
    """The variance of one run's cost, split as in a one-way analysis of variance with random effects."""
    within = [float(np.nan_to_num(sample.tally.variances[system, TOTAL_COST])) for sample in samples]
    noise = fmean(variance / sample.tally.count for variance, sample in zip(within, samples, strict=True))
    planner, failures = max(0.0, float(np.var(means, ddof=1)) - noise), fmean(within)
    return Variance(planner, failures, planner / (planner + failures) if planner + failures else 0.0)


def _doubts(samples: Sequence[Sample], found: Findings) -> Iterator[Doubt]:
    tally, places = basis(samples), {name: system for system, name in enumerate(found.policies)}

    def skewed(names: Sequence[str]) -> str:
        enough = max(tally.enough_for_skew(places[name]) for name in names)
        return (
            f"The cost of {text.some(names)} hangs on rare events, so its interval may be too narrow below about "
            f"{enough:,} replications."
        )

    def lucky(names: Sequence[str]) -> str:
        return f"No machine failed in any replication of {text.some(names)}, so its interval leaves failures out."

    yield Doubt([name for name, system in places.items() if len(samples) == 1 and tally.too_skewed(system)], skewed)
    may_fail = [name for name, own in found.policies.items() if own.planned["failures"] > 0]
    yield Doubt([name for name in may_fail if not tally.means[places[name], FAILURES]], lucky)


def _shown_runs(sample: Sample) -> dict[str, dict[str, Run]]:
    """A typical and a bad run of each system."""
    runs = {}
    for system, costs in zip(sample.experiment.systems, sample.rows[:, TOTAL_COST], strict=True):
        # In single precision both engines put equal costs in the same order.
        order = np.argsort(costs.astype(np.float32), kind="stable")
        picked = {kind: int(order[math.ceil(level * len(order)) - 1]) for kind, level in SHOWN.items()}
        runs[system.name] = {kind: system.trace(sample.experiment.key, number) for kind, number in picked.items()}
    return runs
