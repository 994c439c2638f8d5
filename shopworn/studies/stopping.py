"""How many replications: until a precision is reached, or until the best policy is known."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shopworn.running.runner import Runner
from shopworn.stats import paired
from shopworn.stats.estimates import ALPHA, half_width
from shopworn.stats.selection import FIRST_BATCHES, select_best
from shopworn.studies.experiment import Experiment, Sample
from shopworn.studies.options import MOST_REPLICATIONS, amount, positive, share, whole
from shopworn.studies.regimes import sample_of
from shopworn.summaries.standing import Selection
from shopworn.summaries.summary import Precision
from sim.accounting.metrics import TOTAL_COST
from sim.random.streams import stream

DEFAULT_MOST = 10_000_000
# Against skew, a default count grows to this multiple of what seems enough, within a multiple of itself and a time.
SKEW_MARGIN, MOST_FOR_SKEW, SKEW_SECONDS = 1.5, 4, 120.0


def checked(precision: float | str | None, max_replications: int) -> tuple[float | None, int]:
    most = whole("--max-replications", max_replications, 2, MOST_REPLICATIONS)
    return None if precision is None else share("--precision", precision), most


class Rules(NamedTuple):
    """What a comparison is asked for beyond its replications. Both give up at `most` of them."""

    precision: float | None
    delta: tuple[float, bool] | None  # the least difference that matters, and whether it is a share
    most: int

    @classmethod
    def checked(cls, precision: float | str | None, select_best: float | str | None, max_replications: int) -> "Rules":
        wanted, most = checked(precision, max_replications)
        delta = None if select_best is None else amount("--select-best", select_best)
        if delta:
            positive("--select-best", delta[0])
        return cls(wanted, delta, most)

    def select(self, runner: Runner, ranked: Sample, seed: int) -> Selection | None:
        return select(runner, ranked, seed, *self.delta, self.most) if self.delta else None


def relative_precision(sample: Sample) -> float:
    """The widest half-interval of a total cost, as a share of its mean."""
    tally = sample.tally
    costs = zip(tally.means[:, TOTAL_COST], tally.variances[:, TOTAL_COST], strict=True)
    return max(half_width(variance, tally.count) / mean if 0 < mean < math.inf else 0.0 for mean, variance in costs)


def refine(runner: Runner, samples: Sequence[Sample], precision: float | None, most: int) -> Precision | None:
    """Extend each sample until its total costs are known to within `precision` of their means, or to `most`."""
    if precision is None or all(len(sample.overloads) == len(sample.names) for sample in samples):
        return None
    for sample in samples:
        _refine(runner, sample, precision, most)
    return Precision(precision, max(map(relative_precision, samples)))


def outrun_skew(runner: Runner, sample: Sample) -> None:
    """Add replications to a default count, if a few times as many make the cheapest system's interval sound."""
    count, cheapest = sample.tally.count, paired.ranking(sample.tally, TOTAL_COST)[0]
    if cheapest in sample.overloads or not sample.too_skewed(cheapest):
        return
    stop = math.ceil(SKEW_MARGIN * sample.tally.enough_for_skew(cheapest))
    if stop <= MOST_FOR_SKEW * count and sample.experiment.effort(stop - count) <= SKEW_SECONDS:
        runner.progress.stage(f"Simulating up to {stop:,} replications, for rare events", stop - count)
        sample.extend(stop)


def _refine(runner: Runner, sample: Sample, precision: float, most: int) -> None:
    least = sample.least_for_precision  # A smaller first stage too often underestimates the spread, and stops too soon.
    while (count := sample.tally.count) < most and np.isfinite(sample.tally.means).any():
        needed = max(least, *map(sample.tally.enough_for_skew, range(len(sample.names))))
        if count >= least:
            needed = max(needed, math.ceil(count * (relative_precision(sample) / precision) ** 2))
        if needed <= count:
            return
        stop = min(most, 10 * count, math.ceil(1.05 * needed))
        runner.progress.stage(f"Simulating up to {stop:,} replications, for precision", stop - count)
        sample.extend(stop)


def select(runner: Runner, ranked: Sample, seed: int, delta: float, relative: bool, most: int) -> Selection | None:
    """Choose the best of the systems that keep up in `ranked`, on draws of its own.

    A `relative` delta is a share of the best cost in a pilot run.
    """
    systems = tuple(system for place, system in enumerate(ranked.experiment.systems) if place not in ranked.overloads)
    if not systems:
        return None
    runner.progress.stage("Selecting the best policy")
    count = FIRST_BATCHES * ranked.normal_from
    if relative:
        pilot = sample_of(runner, Experiment("pilot", systems, stream(seed, "selection", "pilot")), count // 2)
        delta *= float(pilot.tally.means[:, TOTAL_COST].min()) or 1.0
    experiment = Experiment("selection", systems, stream(seed, "selection"), kept=count)

    def more(alive: list[int], first: int, stop: int) -> np.ndarray:
        left = replace(experiment, systems=tuple(systems[index] for index in alive), kept=0)
        return sample_of(runner, left, stop, first).tally.means[:, TOTAL_COST]

    sample = sample_of(runner, experiment, count)
    costs = np.where(np.isinf(sample.tally.means[:, TOTAL_COST, None]), np.inf, sample.rows[:, TOTAL_COST])
    chosen = select_best(costs, more, delta, most)
    return Selection(
        procedure="Kim and Nelson (2001)",
        delta=delta,
        probability=1 - ALPHA,
        best=systems[chosen.best].name,
        complete=chosen.complete,
        replications={system.name: spent for system, spent in zip(systems, chosen.replications, strict=True)},
    )
