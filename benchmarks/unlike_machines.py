"""How often `fit` warns that machines differ, in fleets of like machines and in fleets that do differ.

python -m benchmarks.unlike_machines [--fleets 200] [--seed 0]
"""

import argparse
from typing import NamedTuple

import numpy as np
import pandas

import shopworn
from shopworn import text


class Fleet(NamedTuple):
    machines: int
    shape: float
    failures: float  # that a machine expects in the longest watch
    until: str  # "end", "first", "second", "last" (its last failure), or "after first" (an end row just after it)
    variance: float = 0.0  # of a gamma factor with mean 1 on each machine's hazard


FLEETS = {
    "70 alike, each to its first failure": Fleet(70, 1.0, 0.3, "first"),
    "70 alike, with an end row after it": Fleet(70, 1.0, 0.3, "after first"),
    "40 alike, each to its second failure": Fleet(40, 2.0, 4, "second"),
    "70 alike, few failures": Fleet(70, 2.0, 0.8, "end"),
    "8 alike, to the end": Fleet(8, 2.0, 12, "end"),
    "8 alike, each to its last failure": Fleet(8, 2.0, 12, "last"),
    "8 that differ, to the end": Fleet(8, 2.0, 12, "end", 0.5),
    "8 that differ, each to its last failure": Fleet(8, 2.0, 12, "last", 0.5),
    "70 that differ, few failures": Fleet(70, 2.0, 2, "end", 1.0),
}


def log(fleet: Fleet, rng: np.random.Generator) -> pandas.DataFrame:
    """Each machine is watched for 100 to 1,000 hours, unless a failure ends that."""
    rows = []
    for id in range(fleet.machines):
        end = rng.uniform(100, 1000)
        factor = rng.gamma(1 / fleet.variance, fleet.variance) if fleet.variance else 1.0
        count = rng.poisson(factor * fleet.failures * (end / 1000) ** fleet.shape)
        ages = np.sort(end * rng.random(count) ** (1 / fleet.shape))
        most = {"first": 1, "after first": 1, "second": 2, "last": max(count, 1)}.get(fleet.until, count + 1)
        rows += [(id, age, "failure") for age in ages[:most]]
        if count < most:
            rows.append((id, end, "end"))
        elif fleet.until == "after first":
            rows.append((id, ages[0] + 1, "end"))
    return pandas.DataFrame(rows, columns=["machine", "hours", "event"])


def warned(fleet: Fleet, fleets: int, seed: int) -> float:
    """The share of the fleets that can be fitted."""
    rng, found = np.random.default_rng(seed), []
    for _ in range(fleets):
        try:
            found.append(any("machines differ" in line for line in shopworn.fit(log(fleet, rng)).warnings))
        except shopworn.InputError:
            continue
    return float(np.mean(found))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--fleets", type=int, default=200, help="of each kind")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rows = [[name, text.percent(warned(fleet, arguments.fleets, arguments.seed))] for name, fleet in FLEETS.items()]
    print(text.table(["Fleet", "Warned"], rows))


if __name__ == "__main__":
    main()
