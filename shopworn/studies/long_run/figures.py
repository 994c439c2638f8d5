"""One policy's figures in a long run."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from shopworn import text
from shopworn.stats import estimates
from shopworn.stats.estimates import VOID, Estimate, half_width
from shopworn.studies.components import by_component, tallied
from shopworn.studies.long_run.course import COST, Course, span_of
from shopworn.studies.long_run.sample import LongSample
from shopworn.studies.summarising import TAIL, in_range
from shopworn.summaries.long_run import MachineFigures, Rising, Series
from shopworn.summaries.policy import Metrics, PolicyFigures, Tail
from sim.accounting import observed as o
from sim.accounting.metrics import FLOW_TIME, JOBS_ON_TIME, TOTAL_COST
from sim.accounting.observed import LONG_RUN_METRICS, PERIODS
from sim.arrays.shop import Array


def policy_figures(sample: LongSample, place: int, label: str) -> PolicyFigures:
    system, course, overload = sample.experiment.systems[place], sample.course(place), sample.overloads.get(place)
    costs = np.sort(sample.rows[place, TOTAL_COST])
    tail = Tail(len(costs), estimates.of_quantile(costs, TAIL), estimates.of_cvar(costs, TAIL))
    of_components = course.observed.components
    return PolicyFigures(
        label=label,
        kind=system.kind,
        engine=system.engine,
        planned={},
        replications=course.observed.endings.shape[1] if overload else sample.tally.count,
        metrics=metrics_of(sample, place),
        tail=None if overload else tail,
        components=by_component(system.truth, [tallied(of_components)]) if of_components.size and not overload else {},
        machines={} if overload else dict(_machines(course)),
        series=_series(course),
        overloaded=overload,
        rising=_rising(course) if sample.rises(place) else None,
    )


def metrics_of(sample: LongSample, place: int, names: Sequence[str] = LONG_RUN_METRICS) -> Metrics:
    if place in sample.overloads:
        return dict.fromkeys(names, VOID)
    return {name: in_range(_estimate(sample, place, LONG_RUN_METRICS.index(name)), name) for name in names}


def known(values: Array) -> Array:
    return values[~np.isnan(values)]


def _estimate(sample: LongSample, place: int, metric: int) -> Estimate:
    found = sample.estimate(place, metric)
    if metric not in (FLOW_TIME, JOBS_ON_TIME) or found.low is None or not sample.experiment.kept:
        return found
    # A run with more orders has longer queues, so the mean of the runs' own means is too low. The limits are those of
    # the mean over all orders. Runs that miss a queue's rare peaks look both short and alike, so the upper limit allows
    # for skew.
    rows = sample.rows[place]
    values, weights = rows[[metric, o.THROUGHPUT]][:, ~np.isnan(rows[metric])]
    if not weights.any() or (pooled := estimates.of_ratio(values * weights, weights)).high is None:
        return found
    centre = found.mean + pooled.mean - values.mean()
    half = (pooled.high - pooled.mean) * math.sqrt(rows.shape[1] / sample.tally.count)
    skew = estimates.skew_allowance((values - pooled.mean) * weights, sample.tally.count)
    return Estimate(found.mean, float(centre - half), float(centre + half * (1 + skew)))


def _rising(course: Course) -> Rising:
    early, _, late = course.thirds(COST)
    ids = [course.truth.machines[k].id for k in course.ageing]
    has_pms = any(part.pms for part in course.ageing_parts)
    reason = f"with {'PMs that do not renew' if has_pms else 'no PM on'} {text.some(ids)}"
    return Rising(early=_mean(early), late=_mean(late), machines=ids, reason=reason)


def _machines(course: Course) -> Iterator[tuple[str, MachineFigures]]:
    figures, span = course.observed.machines, np.full(course.count, span_of(course.demand))
    working, down = course.share(o.WORKING), course.share(o.REPAIRING, o.MAINTAINING)
    busy = course.share(o.CHANGEOVER, o.WORKING, o.REPAIRING, o.MAINTAINING)
    for k, machine in enumerate(course.truth.machines):
        pms = figures[o.MAINTAINED, k]
        own = MachineFigures(
            utilisation=_mean(working[k], "utilisation"),
            availability=_mean(1 - down[k], "availability"),
            busy=_mean(busy[k], "busy"),
            failures=_mean(figures[o.FAILED, k]),
            pms=_mean(pms),
            pm_interval=_for_each(pms, figures[o.AGE_AT_PMS, k]),
            pm_every=_for_each(pms, span),
        )
        yield machine.id, own


def _mean(values: Array, name: str = "") -> Estimate:
    return in_range(estimates.of_values(values), name)


def _for_each(counts: Array, sums: Array) -> Estimate | None:
    return in_range(estimates.of_ratio(sums, counts)) if counts.any() else None


def _series(course: Course) -> dict[str, Series]:
    """Up to where the first run was given up."""
    period = course.demand.horizon / PERIODS
    until = course.given_up_at.min(initial=2 * course.demand.horizon) if course.count else 0.0
    costs, work = course.observed.series[:, : int(until / period)]
    return {"cost_rate": _over_runs(costs / period), "work_in_progress": _over_runs(work)}


def _over_runs(values: Array) -> Series:
    """`values` is (periods, runs)."""
    runs = values.shape[1]
    means = values.sum(axis=1) / max(1, runs)
    if runs < 2:
        return Series(_rounded(means), None, None)
    halves = half_width(1, runs) * values.std(axis=1, ddof=1)
    return Series(_rounded(means), _rounded(np.maximum(0, means - halves)), _rounded(means + halves))


def _rounded(values: Array) -> list[float]:
    return [float(f"{value:.6g}") for value in values]
