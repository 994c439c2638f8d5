"""Global sensitivity indices, through SALib."""

import importlib.util
from collections.abc import Sequence
from typing import Any

import numpy as np

from scenarios.errors import InputError
from shopworn.commands.stress.cells import StressTest
from shopworn.studies.factors import Factor
from shopworn.studies.options import Value
from sim.metrics import TOTAL_COST
from sim.streams import stream

# All points share their draws, so a few replications already order them well.
MOST_REPLICATIONS = 500


def check_sobol(factors: Sequence[Factor], samples: int) -> None:
    if importlib.util.find_spec("SALib") is None:
        raise InputError.one(
            "--sobol", "it needs SALib, which is not installed", "Install Shopworn with its extra `sobol`"
        )
    if len(factors) < 2:
        raise InputError.one("--sobol", "it needs two or more factors with two or more values each", "Add a --vary")
    if samples & (samples - 1):
        raise InputError.one("--sobol-samples", f"it is {samples}", "Give a power of two, such as 128")


def sobol_indices(test: StressTest, factors: Sequence[Factor], samples: int) -> dict[str, Any]:
    """Of each policy's mean cost, with each factor uniform between its least and greatest value, or on its values."""
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    options = test.execution.options
    problem = {"num_vars": len(factors), "names": [f.name for f in factors], "bounds": [[0, 1]] * len(factors)}
    seed, count = 1 + stream(options.seed, "sobol") % 2**31, min(options.replications, MOST_REPLICATIONS)
    design = sample(problem, samples, calc_second_order=False, seed=seed)
    test.execution.progress.stage(f"Running {len(design):,} points for the Sobol indices", len(design) * count)
    costs = []
    for row in design:
        drawn = {factor.name: _value(factor, u) for factor, u in zip(factors, row.tolist(), strict=True)}
        point = tuple(drawn.get(factor.name, factor.base) for factor in test.factors)
        costs.append(test.sample(point, count).tally.means[:, TOTAL_COST])
    policies = {}
    for name, values in zip(test.names, np.array(costs).T, strict=True):
        varies = np.ptp(values) > 1e-9 * np.abs(values).max()
        found = analyze(problem, values, calc_second_order=False, seed=seed) if varies else None
        policies[name] = {
            factor.name: {
                title: _estimate(found, key, index) for title, key in (("first_order", "S1"), ("total", "ST"))
            }
            for index, factor in enumerate(factors)
        }
    return {"samples": samples, "replications": count, "policies": policies}


def _value(factor: Factor, u: float) -> Value:
    if not factor.continuous:
        return factor.values[min(len(factor.values) - 1, int(u * len(factor.values)))]
    low, high = float(min(factor.values)), float(max(factor.values))
    return low + u * (high - low)


def _estimate(found: Any, key: str, index: int) -> dict[str, float]:
    mean, half = (
        (0.0, 0.0) if found is None else np.nan_to_num([found[key][index], found[f"{key}_conf"][index]]).tolist()
    )
    return {"mean": mean, "low": mean - half, "high": mean + half}
