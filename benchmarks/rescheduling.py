"""The policies that reschedule after a failure, against a revision: the speed of a replication, and its cost.

python -m benchmarks.rescheduling [REVISION] [--seeds 8] [--replications 20] [--only TEXT]

Each seed is a schedule, and for generated shops also a shop, which both revisions prepare and run on the same draws.
They take turns, each in a process of its own. Intervals are 95 %, over the seeds.
"""

import argparse
import contextlib
import json
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import shopworn
from benchmarks.revisions import RELEASE, WORKING_TREE, environment, exported, python
from shopworn.stats.estimates import of_values

POLICIES = ("feedback", "partial-reschedule")
# The shop for a seed, and its replications as a multiple of those asked for.
SHOPS: dict[str, tuple[Callable[[int], Any], int]] = {
    "800 operations": (lambda seed: shopworn.generate(100, 15, 8, seed), 1),
    "powertrain": (lambda _: "powertrain", 15),
    "plant": (lambda _: "plant", 5),
}
PLANNING_EFFORT = 0.1


@contextlib.contextmanager
def revision(root: Path) -> Iterator[Callable[..., Any]]:
    """A function that runs a study there. It gives None if the revision cannot read the shop."""
    command, pipe = python("timed_reactions.py"), subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment(root)) as process:

        def study(*arguments: object) -> Any:
            print(json.dumps(arguments), file=process.stdin, flush=True)
            if line := process.stdout.readline():
                return json.loads(line)
            raise SystemExit("The timed program failed.")

        yield study


def files(source: Any, seed: int, folder: Path) -> tuple[str, str]:
    scenario, plan = source, str(folder / f"plan-{seed}.json")
    if not isinstance(source, str):
        shopworn.write_scenario(source, scenario := str(folder / f"shop-{seed}.json"))
    shopworn.plan(scenario, plan, effort=PLANNING_EFFORT, seed=seed, check=False)
    return scenario, plan


def show(what: str, turns: np.ndarray) -> None:
    """`turns` is (seeds, revisions, seconds and cost)."""
    (old, new), (old_cost, new_cost) = turns.T
    change = of_values(100 * (new_cost - old_cost) / old_cost.mean())
    print(
        f"{what}: {old.sum() / new.sum():.1f} times as fast ({1000 * old.mean():.0f} to {1000 * new.mean():.0f} ms; "
        f"by seed {min(old / new):.1f} to {max(old / new):.1f}). "
        f"Cost {change.mean:+.1f} % ({change.low:+.1f} to {change.high:+.1f}) of {old_cost.mean():,.0f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("revision", nargs="?", default=RELEASE)
    parser.add_argument("--seeds", type=int, default=8, help="at least 2")
    parser.add_argument("--replications", type=int, default=20, help="for each seed at 800 operations")
    parser.add_argument("--only", default="", metavar="TEXT", help="run only the shops whose name holds this")
    arguments = parser.parse_args()
    with revision(exported(arguments.revision)) as old, revision(WORKING_TREE) as new:
        for name, (make, more) in SHOPS.items():
            if arguments.only not in name:
                continue
            with tempfile.TemporaryDirectory() as folder:
                first = files(make(0), 0, Path(folder))
                # This loads or compiles the kernels, and does not count.
                if not all(study(*first, policy, 0, 4) for study in (old, new) for policy in POLICIES):
                    print(f"{name}: the revision does not have it")
                    continue
                inputs = [first, *(files(make(seed), seed, Path(folder)) for seed in range(1, arguments.seeds))]
                for policy in POLICIES:
                    count = more * arguments.replications
                    turns = [
                        [study(*pair, policy, seed, count) for study in (old, new)] for seed, pair in enumerate(inputs)
                    ]
                    show(f"{name}, {policy}", np.array(turns))


if __name__ == "__main__":
    main()
