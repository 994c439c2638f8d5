"""Measure the coverage of every kind of interval.

python -m benchmarks.guarantees [--experiments 1000] [--only PART,PART]
"""

import argparse
from collections.abc import Callable
from functools import partial

from benchmarks.guarantees import Coverage, comparisons, risks, stresses

PARTS: dict[str, Callable[[int], Coverage]] = {
    "summary": comparisons.summaries,
    "summary-200": partial(comparisons.summaries, replications=200),
    "precision": partial(comparisons.summaries, precision=0.02),
    "plans": comparisons.over_plans,
    "savings": comparisons.savings,
    "equal": comparisons.equal_policies,
    "selection": comparisons.selections,
    "tune": comparisons.tuning,
    "run": comparisons.studies,
    "jobs": risks.jobs,
    "machines": risks.machines,
    "suggestions": risks.suggestions,
    "powertrain": stresses.on_powertrain,
    "one-machine": stresses.on_one_machine,
    "regret": stresses.equal_regrets,
    "belief": stresses.belief_prices,
    "sobol": stresses.sobol_indices,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--experiments", type=int, default=1000)
    parser.add_argument("--only", default=",".join(PARTS), help=f"any of {', '.join(PARTS)}")
    arguments = parser.parse_args()
    print("| What | Intervals | Experiments | Held | Warned | Held or warned, at least |\n|---|" + "---:|" * 5)
    for part in arguments.only.split(","):
        print(*PARTS[part](arguments.experiments).rows(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
