"""From a sample of long runs to its summary."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from policies.dispatch import Dispatch
from policies.run_to_failure import RunToFailure
from shopworn import text
from shopworn.reports.long_run.units import cost_period
from shopworn.stats import estimates, paired
from shopworn.stats.estimates import Estimate, half_width
from shopworn.stats.warm_up import differ
from shopworn.studies.experiment import System
from shopworn.studies.long_run.course import COST, WORK, Course, span_of
from shopworn.studies.long_run.load import least_load
from shopworn.studies.long_run.sample import LongSample
from shopworn.studies.summarising import TAIL, standing
from sim.accounting import observed as o
from sim.accounting.metrics import AVAILABILITY, FAILURES, FLOW_TIME, JOBS_ON_TIME, ON_TIME, TOTAL_COST
from sim.accounting.observed import LONG_RUN_METRICS, PERIODS
from sim.arrays.shop import Array

NONE = dict.fromkeys(Estimate._fields)
# With fewer orders than this in the span, a run's means are too much those of its ends.
FEW_ORDERS = 20


def summarise_long_run(sample: LongSample, labels: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Its `long_run` still lacks how the warm-up was chosen, and what was tuned. `labels` are by name."""
    course, ranked = sample.course(0), standing([sample])
    shop, demand = course.truth, course.demand
    shown = [(labels or {}).get(name, name) for name in sample.names]
    policies = {name: {"label": shown[place], **_policy(sample, place)} for place, name in enumerate(sample.names)}
    load = least_load(shop)
    return {
        "scenario": {"name": shop.name, "time_unit": shop.time_unit},
        "replications": max(policy["replications"] for policy in policies.values()),
        "plans": 1,
        "policies": policies,
        **ranked,
        "warnings": list(_warnings(sample, shown)),
        "long_run": {
            "horizon": demand.horizon,
            "warm_up": demand.warm_up,
            "span": span_of(demand),
            "period": demand.horizon / PERIODS,
            "per": cost_period(shop)._asdict(),
            "orders": course.orders,
            "least_load": {"load": load.load, "machines": load.machines},
            "savings": {
                "run_to_failure": _saving(sample, policies, ranked, _runs_to_failure),
                "dispatch": _saving(sample, policies, ranked, lambda system: system.kind == "dispatch"),
            },
        },
    }


def long_run_estimates(sample: LongSample, place: int, metrics: Sequence[str] = LONG_RUN_METRICS) -> dict[str, Any]:
    """By name, each inside the range of its metric. An overloaded system has None for all."""
    if place in sample.overloads:
        return {name: dict(NONE) for name in metrics}
    return {name: _estimate(sample, place, LONG_RUN_METRICS.index(name))._asdict() for name in metrics}


def rising(course: Course) -> dict[str, Any] | None:
    if not course.rises:
        return None
    early, _, late = course.thirds(COST)
    ids = [course.truth.machines[k].id for k in course.ageing]
    has_pms = bool(course.observed.machines[o.MAINTAINED, course.ageing].any())
    reason = f"with {'PMs that do not renew' if has_pms else 'no PM on'} {text.some(ids)}"
    return {"early": _figure(early), "late": _figure(late), "machines": ids, "reason": reason}


def unsettled(course: Course) -> bool:
    """Whether the cost rate or the work in progress clearly moves over the span, though no cause for it is known."""
    for series in (COST, WORK):
        early, _, late = course.thirds(series)
        if differ(early, late) and abs(late.mean() - early.mean()) > 0.15 * max(early.mean(), series == WORK):
            return not course.rises
    return bool(course.busy.max() >= 0.985 and course.growth > 1 + 0.25 * course.thirds(WORK)[0].mean())


def _estimate(sample: LongSample, place: int, metric: int) -> Estimate:
    found = sample.tally.estimate(place, metric)
    if metric == ON_TIME:
        return estimates.of_chance(found.mean, sample.tally.count)
    if metric in (FLOW_TIME, JOBS_ON_TIME) and found.low is not None and sample.experiment.kept:
        # A run with more orders has longer queues, so the mean of the runs' own means is too low. The limits are
        # those of the mean over all orders.
        values, weights = sample.rows[place, [metric, o.THROUGHPUT]]
        if weights.any() and (pooled := estimates.of_ratio(values * weights, weights)).high is not None:
            centre = found.mean + pooled.mean - values.mean()
            half = (pooled.high - pooled.mean) * math.sqrt(len(values) / sample.tally.count)
            found = Estimate(found.mean, float(centre - half), float(centre + half))
    return _bounded(found, 1.0 if metric in (JOBS_ON_TIME, AVAILABILITY, o.UTILISATION) else math.inf)


def _bounded(found: Estimate, highest: float = math.inf) -> Estimate:
    if found.low is None or found.high is None:
        return found
    return Estimate(found.mean, min(found.mean, max(0.0, found.low)), max(found.mean, min(highest, found.high)))


def _figure(values: Array, highest: float = math.inf) -> dict[str, Any]:
    return _bounded(estimates.of_values(values), highest)._asdict()


def _policy(sample: LongSample, place: int) -> dict[str, Any]:
    system, course, overload = sample.experiment.systems[place], sample.course(place), sample.overloads.get(place)
    costs = np.sort(sample.rows[place, TOTAL_COST])
    tail = {"p95": estimates.of_quantile(costs, TAIL)._asdict(), "cvar95": estimates.of_cvar(costs, TAIL)._asdict()}
    return {
        "kind": system.kind,
        "engine": system.engine,
        "planned": {},
        "plan_file": None,
        "replications": course.observed.endings.shape[1] if overload else sample.tally.count,
        "metrics": long_run_estimates(sample, place),
        "tail": None if overload else {"replications": len(costs), **tail},
        "machines": {} if overload else dict(_machines(course)),
        "series": _series(course),
        "overloaded": overload._asdict() if overload else None,
        "rising": None if overload else rising(course),
    }


def _machines(course: Course) -> Iterator[tuple[str, dict[str, Any]]]:
    figures, span = course.observed.machines, np.full(course.count, span_of(course.demand))
    shares = {
        "utilisation": course.share(o.WORKING),
        "availability": 1 - course.share(o.REPAIRING, o.MAINTAINING),
        "busy": course.share(o.CHANGEOVER, o.WORKING, o.REPAIRING, o.MAINTAINING),
    }
    for k, machine in enumerate(course.truth.machines):
        own: dict[str, Any] = {name: _figure(values[k], 1.0) for name, values in shares.items()}
        own |= {"failures": _figure(figures[o.FAILED, k]), "pms": _figure(pms := figures[o.MAINTAINED, k])}
        for name, sums in (("pm_interval", figures[o.AGE_AT_PMS, k]), ("pm_every", span)):
            own[name] = _bounded(estimates.of_ratio(sums, pms))._asdict() if pms.any() else None
        yield machine.id, own


def _series(course: Course) -> dict[str, Any]:
    """Up to where the first run was given up."""
    period = course.demand.horizon / PERIODS
    whole = int(course.given_up[2].min(initial=math.inf).clip(0, 2 * course.demand.horizon) / period)
    found = {}
    for name, values in zip(("cost_rate", "work_in_progress"), course.observed.series, strict=True):
        values = values[: whole if course.count else 0] / (period if name == "cost_rate" else 1)
        means = values.sum(axis=1) / max(1, course.count)
        found[name] = {"mean": _rounded(means), "low": None, "high": None}
        if course.count > 1:
            halves = half_width(1, course.count) * values.std(axis=1, ddof=1)
            found[name] |= {"low": _rounded(np.maximum(0, means - halves)), "high": _rounded(means + halves)}
    return found


def _rounded(values: Array) -> Any:
    return [float(f"{value:.6g}") for value in values]


def _runs_to_failure(system: System) -> bool:
    policy = getattr(system.policy, "policy", None) if system.kind == "rolling" else system.policy
    return type(policy) is RunToFailure or (type(policy) is Dispatch and policy.pm == "none")


def _saving(
    sample: LongSample, policies: dict[str, Any], ranked: dict[str, Any], among: Callable[[System], bool]
) -> dict[str, Any] | None:
    """What the best saves against the cheapest of its kind. The limits are those of this pair alone.

    `different` is the verdict of the ranking, which allows for the number of policies.
    """
    best, *_ = places = [sample.names.index(name) for name in ranked["ranking"]]
    rival = next((place for place in places if among(sample.experiment.systems[place])), None)
    if rival is None or rival == best or best in sample.overloads:
        return None
    own = policies[sample.names[rival]]
    facts = {"against": sample.names[rival], "overloaded": bool(own["overloaded"]), "rising": bool(own["rising"])}
    if own["overloaded"]:
        return facts | {"rate": None, "share": None, "different": True}
    gap, span = paired.difference(sample.tally, TOTAL_COST, rival, best), span_of(sample.course(0).demand)
    rate = {key: value and value / span for key, value in gap._asdict().items()}
    share = paired.share_saved(sample.tally, TOTAL_COST, rival, best)
    different = facts["against"] not in ranked["tied"]
    return facts | {"rate": rate, "share": share and share._asdict(), "different": different}


def _warnings(sample: LongSample, names: Sequence[str]) -> Iterator[str]:
    tally = sample.tally
    kept = [place for place in range(len(names)) if place not in sample.overloads]
    for metric, figure in ((TOTAL_COST, "cost"), (FLOW_TIME, "flow time")):
        rows = {names[place]: sample.rows[place, metric] for place in kept}
        needed = {name: estimates.beyond_noise(estimates.enough_values(own), len(own)) for name, own in rows.items()}
        if skewed := [name for name, count in needed.items() if count > tally.count]:
            yield (
                f"The {figure} of {text.some(skewed)} hangs on rare events, so its interval may be too narrow below "
                f"about {max(needed.values()):,} replications."
            )
    if moving := [names[place] for place in kept if unsettled(sample.course(place))]:
        yield (
            f"Under {text.some(moving)}, the cost rate or the work in progress still moves after the warm-up, so the "
            "means depend on the horizon. The shop may be close to its capacity; a longer horizon would tell."
        )
    lucky = [names[place] for place in kept if not tally.means[place, FAILURES]]
    if lucky and sample.course(0).truth.wear.alpha:
        yield f"No machine failed in any replication of {text.some(lucky)}, so its interval leaves failures out."
    if kept and (orders := sample.course(0).orders) < FEW_ORDERS:
        yield f"Only about {orders:.0f} orders arrive in the measured span, which is too few to call a long run."
