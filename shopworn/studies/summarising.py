"""From samples to the part of a summary that every study has."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

import numpy as np

from scenarios.plan import Plan
from shopworn.stats import estimates, paired
from shopworn.stats.estimates import Estimate
from shopworn.stats.tally import Tally
from shopworn.studies.experiment import Sample
from shopworn.studies.rare_events import rare_event_warnings
from shopworn.studies.schedules import Changes, schedule_changes
from sim.accounting.metrics import AVAILABILITY, JOBS_ON_TIME, METRICS, ON_TIME, TOTAL_COST
from sim.accounting.planned import planned_metrics

TAIL = 0.95


def basis(samples: Sequence[Sample]) -> Tally:
    """What intervals rest on: the replications of one plan, or the means of several, each on its own draws."""
    if len(samples) == 1:
        return samples[0].tally
    return Tally.of(np.stack([sample.tally.means for sample in samples], axis=2), TOTAL_COST)


def metric_estimates(samples: Sequence[Sample], system: int, metrics: Sequence[str] = METRICS) -> dict[str, Any]:
    """As a summary holds them: by name, and with each interval inside the range of its metric."""
    tally = basis(samples)
    return {name: _estimate(samples, tally, system, METRICS.index(name))._asdict() for name in metrics}


def _estimate(samples: Sequence[Sample], tally: Tally, system: int, metric: int) -> Estimate:
    found = tally.estimate(system, metric)
    if metric == ON_TIME:
        wilson = estimates.of_chance(found.mean, sum(sample.tally.count for sample in samples))
        if len(samples) == 1:
            return wilson
        found = Estimate(
            wilson.mean, min(found.low or 0.0, wilson.low or 0.0), max(found.high or 0.0, wilson.high or 0.0)
        )
    if found.low is None or found.high is None:
        return found
    highest = 1.0 if metric in (ON_TIME, JOBS_ON_TIME, AVAILABILITY) else np.inf
    return Estimate(found.mean, min(found.mean, max(0.0, found.low)), max(found.mean, min(highest, found.high)))


def standing(samples: Sequence[Sample]) -> dict[str, Any]:
    """The ranking, every paired comparison, and who cannot be told apart from the best, if any keeps up."""
    tally, names = basis(samples), samples[0].names
    order = [names[index] for index in paired.ranking(tally, TOTAL_COST)]
    # Long runs are few, and a correction for all pairs would tell none apart.
    pairs = paired.all_pairs(tally, TOTAL_COST, names, with_best=bool(samples[0].experiment.systems[0].truth.demand))
    tied = [pair["second"] for pair in pairs if pair["first"] == order[0] and not pair["different"]]
    best = order[0] if np.isfinite(tally.means[:, TOTAL_COST]).any() else None
    return {"ranking": order, "best": best, "tied": tied, "comparisons": pairs}


def summarise(samples: Sequence[Sample]) -> dict[str, Any]:
    """Each sample is of the same policies, on another stage-I plan."""
    tally, names, scenario = basis(samples), samples[0].names, samples[0].experiment.systems[0].belief
    policies, warnings = {}, []
    for index, name in enumerate(names):
        systems = [sample.experiment.systems[index] for sample in samples]
        planned = [planned_metrics(system.belief, system.plan) for system in systems]
        costs = np.sort(np.concatenate([sample.rows[index, TOTAL_COST] for sample in samples]))
        policies[name] = {
            "engine": systems[0].engine,
            "planned": {metric: fmean(each[metric] for each in planned) for metric in METRICS},
            "metrics": metric_estimates(samples, index),
            "tail": _tail(samples, index, costs),
        }
        if not systems[0].follows_plan:
            policies[name]["kind"] = systems[0].kind
        if len(samples) > 1:
            policies[name] |= _across_plans(samples, index)
        elif tally.too_skewed(index):
            warnings.append(
                f"The cost of {name} hangs on rare events, so its interval may be too narrow below about "
                f"{tally.enough_for_skew(index):,} replications."
            )
        if not tally.means[index, METRICS.index("failures")] and planned[0]["failures"] > 0:
            warnings.append(f"No machine failed in any replication of {name}, so its interval leaves failures out.")
    return {
        "scenario": {"name": scenario.name, "time_unit": scenario.time_unit},
        "replications": max(sample.tally.count for sample in samples),
        "plans": len(samples),
        "policies": policies,
        **standing(samples),
        "warnings": warnings + rare_event_warnings(samples, TAIL),
    }


def most_changes(schedules: Sequence[Plan], samples: Sequence[Sample], system: int) -> dict[str, int]:
    """How far a system's plan is from the schedule that it was prepared from. Of several plans, the furthest."""
    systems = [sample.experiment.systems[system] for sample in samples]
    pairs = zip(schedules, systems, strict=True)
    each = (schedule_changes(s.belief, schedule, s.plan) for schedule, s in pairs if s.follows_plan)
    return max(each, key=sum, default=Changes(0, 0))._asdict() | {"operations": systems[0].belief.operation_count}


def _tail(samples: Sequence[Sample], system: int, ordered: np.ndarray) -> dict[str, Any]:
    """From the kept replications. Over several plans, it is the mean of each plan's own figure."""

    def figure(method: Any) -> dict[str, Any]:
        if len(samples) == 1:
            return method(ordered, TAIL)._asdict()
        each = [method(np.sort(sample.rows[system, TOTAL_COST]), TAIL) for sample in samples]
        return estimates.over_samples(each)._asdict()

    return {"replications": len(ordered), "p95": figure(estimates.of_quantile), "cvar95": figure(estimates.of_cvar)}


def _across_plans(samples: Sequence[Sample], system: int) -> dict[str, Any]:
    """The variance of one run's cost, split as in a one-way analysis of variance with random effects."""
    means = [float(sample.tally.means[system, TOTAL_COST]) for sample in samples]
    within = [float(np.nan_to_num(sample.tally.variances[system, TOTAL_COST])) for sample in samples]
    noise = fmean(variance / sample.tally.count for variance, sample in zip(within, samples, strict=True))
    planner, failures = max(0.0, float(np.var(means, ddof=1)) - noise), fmean(within)
    share = planner / (planner + failures) if planner + failures else 0.0
    return {"plan_means": means, "variance": {"planner": planner, "failures": failures, "planner_share": share}}
