"""From samples to the parts of a summary that both regimes have."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scenarios.plan import Plan
from shopworn.stats import paired
from shopworn.stats.estimates import ROUNDING, Estimate
from shopworn.stats.tally import Tally
from shopworn.studies.experiment import Sample
from shopworn.studies.schedules import Changes, schedule_changes
from shopworn.summaries.policy import PolicyFigures, ScheduleChanges
from shopworn.summaries.standing import Pair, Standing
from shopworn.summaries.summary import Findings, ScenarioFacts
from sim.accounting.metrics import FAILURES, FLOW_TIME, MAKESPAN, PMS, TOTAL_COST

TAIL = 0.95
# The metrics that cannot exceed 1.
SHARES = ("on_time", "jobs_on_time", "availability", "utilisation", "busy")
# Policies did the same thing if they agree in these, and in the cost of each run.
CONDUCT = [TOTAL_COST, FAILURES, PMS, MAKESPAN, FLOW_TIME]


def basis(samples: Sequence[Sample]) -> Tally:
    """What intervals rest on: the replications of one plan, or the means of several, each on its own draws."""
    if len(samples) == 1:
        return samples[0].tally
    return Tally.of(np.stack([sample.tally.means for sample in samples], axis=2), TOTAL_COST)


def in_range(found: Estimate, name: str = "") -> Estimate:
    """With limits that the figure of this name can take."""
    if found.low is None or found.high is None:
        return found
    highest = 1.0 if name in SHARES else math.inf
    return Estimate(found.mean, min(found.mean, max(0.0, found.low)), max(found.mean, min(highest, found.high)))


def findings_of(
    samples: Sequence[Sample], policies: dict[str, PolicyFigures], warnings: Sequence[str] = ()
) -> Findings:
    """`policies`, ranked. Those that did the same thing are marked so."""
    tally, names, shop = basis(samples), list(policies), samples[0].experiment.systems[0].belief
    marked = {}
    for system, (name, figures) in enumerate(policies.items()):
        alike = (names[earlier] for earlier in range(system) if did_the_same(tally, earlier, system))
        marked[name] = replace(figures, same_as=next(alike, None))
    return Findings(
        **vars(standing_of(samples)),
        policies=marked,
        scenario=ScenarioFacts(shop.name, shop.time_unit, shop.currency or ""),
        replications=max(sample.tally.count for sample in samples),
        plans=len(samples),
        warnings=list(warnings),
    )


def did_the_same(tally: Tally, a: int, b: int) -> bool:
    """Whether two systems keep up, and no replication tells them apart."""
    ours, theirs = tally.means[a, CONDUCT], tally.means[b, CONDUCT]
    if not (np.isfinite(ours).all() and np.allclose(ours, theirs, rtol=ROUNDING, atol=0)):
        return False
    return tally.count == 1 or tally.difference_variance(a, b) <= ROUNDING * tally.variances[a, TOTAL_COST]


def standing_of(samples: Sequence[Sample]) -> Standing:
    """The ranking, every paired comparison, and who cannot be told apart from the best, if any keeps up."""
    tally, names = basis(samples), samples[0].names
    order = [names[index] for index in paired.ranking(tally, TOTAL_COST)]
    pairs = all_pairs(tally, TOTAL_COST, names, with_best=samples[0].compares_with_best)
    tied = [pair.second for pair in pairs if pair.first == order[0] and not pair.different]
    best = order[0] if np.isfinite(tally.means[:, TOTAL_COST]).any() else None
    return Standing(ranking=order, best=best, tied=tied, comparisons=pairs)


def all_pairs(tally: Tally, metric: int, names: Sequence[str], with_best: bool = False) -> list[Pair]:
    """Every pair with finite means, the cheaper system first.

    `with_best` corrects the pairs of the cheapest system only for their own number. The truly cheapest is then still
    told apart from it, wrongly, with a chance below 5 %, as in Hsu's comparisons with the best.
    """
    finite = [system for system in paired.ranking(tally, metric) if math.isfinite(tally.means[system, metric])]
    found = []
    for a, b in itertools.combinations(finite, 2):
        family = paired.family_size(len(finite), with_best and a == finite[0])
        gap = paired.difference(tally, metric, b, a, family)
        pair = Pair(
            first=names[a],
            second=names[b],
            gap=gap,
            p_value=paired.p_value(tally, metric, b, a, family),
            different=paired.excludes_zero(gap),
            pairing_gain=paired.pairing_gain(tally, metric, a, b),
        )
        found.append(pair)
    return found


def schedule_changes_of(schedules: Sequence[Plan], samples: Sequence[Sample], system: int) -> ScheduleChanges:
    """How far a system's plan is from the schedule that it was prepared from. Of several plans, the furthest."""
    systems = [sample.experiment.systems[system] for sample in samples]
    pairs = zip(schedules, systems, strict=True)
    each = (schedule_changes(own.belief, schedule, own.plan) for schedule, own in pairs if own.follows_plan)
    furthest = max(each, key=sum, default=Changes(0, 0))
    return ScheduleChanges(furthest.reassigned, furthest.resequenced, systems[0].belief.operation_count)
