"""Tunes the options of the paper's rival planners: the same random search for each, on generated shops only.

python -m benchmarks.tune_planners [--trials 24] [--effort 0.05]
"""

import argparse
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from optimizer.budget import Budget
from optimizer.planners.registry import solve
from scenarios.generate import generate
from sim.arrays.shop import shop_arrays

SHARED = {"population": (20, 50, 100, 200, 400), "reassigned": (1, 1.5, 2, 3)}
SPACES: dict[str, dict[str, tuple[float, ...]]] = {
    "dpso": SHARED | {"c1": (0.3, 0.6, 0.9, 1), "c2": (0.01, 0.05, 0.15, 0.4), "kept": (0.1, 0.3, 0.5, 0.8)},
    "ga": SHARED | {"crossover": (0.1, 0.3, 0.6, 0.9), "mutation": (0.2, 0.5, 1), "tournament": (1, 2, 3)},
    "jaya": SHARED | {"towards": (0.02, 0.1, 0.3, 0.6), "away": (0.02, 0.1, 0.4), "mutation": (0.5, 0.9, 1)},
}
# Jobs, machines and operations of each job.
SIZES = ((8, 12, 6), (12, 14, 5), (10, 8, 8), (15, 10, 6))
FINALISTS = 4


def score(spec: str, effort: float, seeds: range) -> float:
    """The geometric mean of the stage-I cost. The added 100 keeps a cost of 0 from deciding alone."""
    values = [
        solve(
            shop_arrays(generate(*size, seed=100 + seed)), spec, budget=Budget(effort=effort), seed=seed, workers=1
        ).value
        for size in SIZES
        for seed in seeds
    ]
    return float(np.exp(np.log(np.add(values, 100)).mean()) - 100)


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--trials", type=int, default=24)
    parser.add_argument("--effort", type=float, default=0.05, help="of the trials; finalists get five times it")
    arguments = parser.parse_args()
    rng = np.random.default_rng(0)
    with ThreadPoolExecutor(2) as threads:
        for name, space in SPACES.items():
            specs = [
                name + "".join(f":{key}={rng.choice(values):g}" for key, values in space.items())
                for _ in range(arguments.trials)
            ]
            scores = list(threads.map(lambda spec: score(spec, arguments.effort, range(2)), specs))
            finalists = [name, *(specs[index] for index in np.argsort(scores)[:FINALISTS])]
            fresh = threads.map(lambda spec: score(spec, 5 * arguments.effort, range(2, 4)), finalists)
            for value, spec in sorted(zip(fresh, finalists, strict=True)):
                print(f"{value:8.0f}  {spec}", flush=True)


if __name__ == "__main__":
    main()
