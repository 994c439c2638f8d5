"""How many replications: until a precision is reached, or until the best policy is known."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from shopworn.running.runner import Runner
from shopworn.stats.estimates import ALPHA, half_width
from shopworn.stats.selection import BATCH, FIRST_BATCHES, select_best
from shopworn.studies.experiment import Experiment, Sample, System
from shopworn.studies.long_run.sample import LongSample, sample_of
from shopworn.studies.options import MOST_REPLICATIONS, share, whole
from sim.accounting.metrics import TOTAL_COST
from sim.random.streams import stream

# A first stage smaller than this too often underestimates the spread, and stops too soon.
# A long run is itself a mean, and so needs fewer.
LEAST_FOR_PRECISION, LEAST_LONG_RUNS = 100, 20
DEFAULT_MOST = 10_000_000


def checked(precision: float | str | None, max_replications: int) -> tuple[float | None, int]:
    most = whole("--max-replications", max_replications, 2, MOST_REPLICATIONS)
    return None if precision is None else share("--precision", precision), most


def relative_precision(sample: Sample) -> float:
    """The widest half-interval of a total cost, as a share of its mean."""
    tally = sample.tally
    costs = zip(tally.means[:, TOTAL_COST], tally.variances[:, TOTAL_COST], strict=True)
    return max(half_width(variance, tally.count) / mean if 0 < mean < math.inf else 0.0 for mean, variance in costs)


def refine_all(runner: Runner, samples: Sequence[Sample], precision: float | None, most: int) -> dict[str, Any]:
    """Extend each sample until its total costs are known to within `precision` of their means, or to `most`.

    Returns what the summary says of that.
    """
    if precision is None:
        return {}
    for sample in samples:
        _refine(runner, sample, precision, most)
    reached = max(map(relative_precision, samples))
    return {"precision": {"asked": precision, "reached": reached}}


def _refine(runner: Runner, sample: Sample, precision: float, most: int) -> None:
    least = LEAST_LONG_RUNS if isinstance(sample, LongSample) else LEAST_FOR_PRECISION
    while (count := sample.tally.count) < most and np.isfinite(sample.tally.means).any():
        needed = max(least, *map(sample.tally.enough_for_skew, range(len(sample.names))))
        if count >= least:
            needed = max(needed, math.ceil(count * (relative_precision(sample) / precision) ** 2))
        if needed <= count:
            return
        stop = min(most, 10 * count, math.ceil(1.05 * needed))
        runner.progress.stage(f"Simulating up to {stop:,} replications, for precision", stop - count)
        sample.extend(stop)


def select(
    runner: Runner, systems: tuple[System, ...], seed: int, delta: float, relative: bool, most: int
) -> dict[str, Any]:
    """Choose the best system, on draws of its own. A `relative` delta is a share of the best cost in a pilot run."""
    runner.progress.stage("Selecting the best policy")
    count = FIRST_BATCHES * (1 if systems[0].truth.demand else BATCH)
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
    return {
        "procedure": "Kim and Nelson (2001)",
        "delta": delta,
        "probability": 1 - ALPHA,
        "best": systems[chosen.best].name,
        "complete": chosen.complete,
        "replications": {system.name: spent for system, spent in zip(systems, chosen.replications, strict=True)},
    }
