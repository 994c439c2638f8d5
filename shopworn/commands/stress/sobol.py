"""Global sensitivity indices, through SALib."""

import importlib.util
from collections.abc import Sequence
from typing import Any

import numpy as np

from scenarios.errors import InputError
from shopworn.commands.stress.cells import StressTest
from shopworn.commands.stress.summary import Sobol, SobolIndex
from shopworn.running.runner import Runner
from shopworn.running.work import Chunk
from shopworn.stats.estimates import ROUNDING, Estimate, half_width
from shopworn.studies.experiment import Experiment, evaluation_key
from shopworn.studies.factors import Factor
from shopworn.studies.long_run.sample import LongSample
from shopworn.studies.options import Value
from sim.accounting.metrics import TOTAL_COST
from sim.arrays.shop import Array
from sim.random.streams import stream

# All points share their draws, so a few replications already order them well.
MOST_REPLICATIONS = 500
BATCHES, RESAMPLES = 10, 100


class Batches(Experiment):
    """Its chunks hold only each system's `batch_sums` of the total cost."""

    def __call__(self, first: int, count: int) -> Chunk:
        costs = np.stack([engine.run(self.key, first, count).metrics[TOTAL_COST] for engine in self._engines])
        return {"sums": batch_sums(costs, first)}


def check_sobol(factors: Sequence[Factor], samples: int) -> None:
    if importlib.util.find_spec("SALib") is None:
        raise InputError.one(
            "--sobol", "it needs SALib, which is not installed", "Install Shopworn with its extra `sobol`"
        )
    if len(factors) < 2:
        raise InputError.one("--sobol", "it needs two or more factors with two or more values each", "Add a --vary")
    if samples & (samples - 1):
        raise InputError.one("--sobol-samples", f"it is {samples}", "Give a power of two, such as 128")


def sobol_indices(test: StressTest, factors: Sequence[Factor], samples: int) -> Sobol:
    """Of each policy's mean cost, with each factor uniform between its least and greatest value, or on its values."""
    options = test.execution.options
    seed, count = 1 + stream(options.seed, "sobol") % 2**31, min(options.replications, MOST_REPLICATIONS)
    rows = design(len(factors), samples, seed)
    test.execution.progress.stage(f"Running {len(rows):,} points for the Sobol indices", len(rows) * count)
    means = []
    for row in rows:
        drawn = {factor.name: _value(factor, u) for factor, u in zip(factors, row.tolist(), strict=True)}
        point = tuple(drawn.get(factor.name, factor.base) for factor in test.factors)
        with test.under(point) as systems:
            batches = Batches(f"Sobol {point!r}", systems, evaluation_key(options.seed), count)
            means.append(jackknifed(_sums(test.execution.runner, batches, count), count))
    policies = {
        name: None
        if np.isnan(costs).any()
        else dict(zip((factor.name for factor in factors), indices(costs, len(factors), seed), strict=True))
        for name, costs in zip(test.names, np.stack(means, axis=2), strict=True)
    }
    return Sobol(samples=samples, replications=count, policies=policies)


def _sums(runner: Runner, batches: Batches, count: int) -> Array:
    """NaN for a system that is overloaded."""
    if not batches.systems[0].truth.demand:
        return np.sum([chunk["sums"] for chunk in runner.chunks(batches, 0, count, count)], axis=0)
    sample = LongSample(runner, batches, count)
    sums = batch_sums(sample.rows[:, TOTAL_COST])
    sums[list(sample.overloads)] = np.nan
    return sums


def design(factors: int, samples: int, seed: int) -> Array:
    """Points of the unit cube."""
    from SALib.sample.sobol import sample

    return sample(_problem(factors), samples, calc_second_order=False, seed=seed)


def batch_sums(costs: Array, first: int = 0) -> Array:
    """The sums of each row of replications, which are dealt to the batches in turn."""
    return np.stack([costs[:, (batch - first) % BATCHES :: BATCHES].sum(axis=1) for batch in range(BATCHES)], axis=1)


def jackknifed(sums: Array, count: int) -> Array:
    """From the `batch_sums` of `count` replications, each row's mean, and then its mean without each batch."""
    total = sums.sum(axis=1)
    sizes = np.bincount(np.arange(count) % BATCHES).tolist() if count > 1 else []
    return np.stack([total / count, *((total - sums[:, b]) / (count - size) for b, size in enumerate(sizes))], axis=1)


def indices(costs: Array, factors: int, seed: int) -> list[SobolIndex]:
    """Each factor's indices, from the `jackknifed` means (rows) at the design's points (columns).

    SALib's bootstrap gives the error that comes from the points. All points share their draws, so it cannot see the
    error that comes from those, which the jackknife adds.
    """
    from SALib.analyze.sobol import analyze

    def analysed(values: Array, resamples: int) -> Array:
        """(indices and their half-widths, orders, factors)."""
        if np.ptp(values) <= ROUNDING * np.abs(values).max():
            return np.zeros((2, 2, factors))
        found = analyze(_problem(factors), values, calc_second_order=False, num_resamples=resamples, seed=seed)
        return np.nan_to_num([[found[key + suffix] for key in ("S1", "ST")] for suffix in ("", "_conf")])

    means, halves = analysed(costs[0], RESAMPLES)
    if (batches := len(costs) - 1) > 1:
        variances = (batches - 1) * np.var([analysed(values, 2)[0] for values in costs[1:]], axis=0)
        halves = np.hypot(halves, half_width(batches, batches) * np.sqrt(variances))
    return [
        SobolIndex(
            *(Estimate(mean, mean - half, mean + half) for mean, half in zip(own_means, own_halves, strict=True))
        )
        for own_means, own_halves in zip(means.T.tolist(), halves.T.tolist(), strict=True)
    ]


def _problem(factors: int) -> dict[str, Any]:
    return {"num_vars": factors, "names": list(map(str, range(factors))), "bounds": [[0, 1]] * factors}


def _value(factor: Factor, u: float) -> Value:
    if not factor.continuous:
        return factor.values[min(len(factor.values) - 1, int(u * len(factor.values)))]
    low, high = float(min(factor.values)), float(max(factor.values))
    return low + u * (high - low)
