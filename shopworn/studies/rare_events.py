"""Which intervals of a summary, beside those of the total costs, rest on too few events to be trusted."""

import itertools
from collections.abc import Sequence

import numpy as np

from shopworn.stats import estimates, paired
from shopworn.stats.estimates import ROUNDING
from shopworn.studies.experiment import Sample, System
from shopworn.summaries.summary import Findings
from shopworn.text import some
from sim.accounting.metrics import (
    CREW_WAIT,
    MAKESPAN,
    METRICS,
    ON_TIME,
    START_DEVIATION,
    TARDINESS_COST,
    TOTAL_COST,
    WEAR_LEFT,
)

CVAR, DIFFERENCE = "CVaR", "difference"
# A lead is beyond doubt if it would hold with an interval so many times as wide.
SAFE_WIDTH = 1.5


def rare_figures(sample: Sample, tail: float) -> dict[str, list[str]]:
    """By figure (a metric, `CVAR` or `DIFFERENCE`), the systems or pairs whose interval may be too narrow."""
    found: dict[str, list[str]] = {}
    for system, rows in zip(sample.experiment.systems, sample.rows, strict=True):
        # The kept rows give a metric's skewness, and all replications narrow its interval.
        figures = [
            name
            for metric, name in enumerate(METRICS)
            if metric not in (TOTAL_COST, ON_TIME) and estimates.too_skewed(rows[metric], sample.tally.count)
        ]
        if np.ptp(rows[MAKESPAN]):
            figures += [METRICS[m] for m in _moved_by_delays(system) if np.ptp(rows[m]) <= ROUNDING * rows[m, 0]]
        if estimates.thin_tail(np.sort(rows[TOTAL_COST]), tail):
            figures.append(CVAR)
        for figure in figures:
            found.setdefault(figure, []).append(system.name)
    costs = zip(sample.names, sample.rows[:, TOTAL_COST], strict=True)
    for (first, a), (second, b) in itertools.combinations(costs, 2):
        if not np.allclose(a, b, rtol=ROUNDING, atol=0) and estimates.too_skewed(a - b, sample.tally.count):
            found.setdefault(DIFFERENCE, []).append(f"{first} against {second}")
    return found


def _moved_by_delays(system: System) -> list[int]:
    """The metrics that a rare delay could change, even if they were the same in every run."""
    shop = system.truth
    possible = {
        TARDINESS_COST: any(job.due is not None and job.tardiness_cost for job in shop.jobs),
        START_DEVIATION: len(system.plan) > 1 and system.kind in ("plan", "rolling"),
        WEAR_LEFT: len(system.plan) > 1 and shop.wear.idle != "paused",
        CREW_WAIT: bool(shop.crews and shop.crews < len(shop.machines)),
    }
    return [metric for metric, can in possible.items() if can]


def rare_event_caveats(samples: Sequence[Sample], tail: float) -> list[str]:
    """Of several plans, the first stands for all."""
    found = rare_figures(samples[0], tail)
    figures = "; ".join(f"{figure} ({some(names, 2)})" for figure, names in found.items())
    return [f"These hang on a few runs or on none, so their intervals may be too narrow: {figures}."] * bool(found)


def doubtful_leads(samples: Sequence[Sample], found: Findings) -> list[str]:
    """A warning if the best is told apart from a rival only narrowly, while it has rare runs that are far dearer."""
    if len(samples) > 1:
        return []
    tally, names, doubted = samples[0].tally, samples[0].names, []
    for name, pair in found.against_best.items():
        best, rival, (gap, low, _) = names.index(pair.first), names.index(name), pair.gap
        is_narrow = pair.different and low is not None and gap < SAFE_WIDTH * (gap - low)
        if is_narrow and paired.too_skewed(tally, rival, best) and paired.third_moment(tally, rival, best) < 0:
            doubted.append(name)
    doubt = f"The lead of {found.best} over {some(doubted)} hangs on a few runs, so its interval may be too narrow."
    return [f"{doubt} Raise --replications."] if doubted else []
