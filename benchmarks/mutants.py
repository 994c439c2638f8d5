"""The share of a seeded sample of small faults that a revision's own tests catch.

python -m benchmarks.mutants --revision HEAD --seed 1 --count 75

One run of the suite finds which tests reach each line. A mutant then meets those tests, the quickest and narrowest
first, until one fails or `--cap` is spent. All findings are kept, so the same command continues a stopped run.
"""

import argparse
import json
import math
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from benchmarks.mutation.changes import Mutant, mutants
from benchmarks.mutation.testing import Covering, Trying, run_pytest
from benchmarks.revisions import exported

PACKAGES = ("scenarios", "sim", "optimizer", "policies", "shopworn")
UNFINISHED = 3


class Test(NamedTuple):
    name: str
    seconds: float
    fixtures: dict[str, float]  # the seconds of those that it shares with other tests
    lines: dict[str, set[int]]


def sample(root: Path, seed: int, count: int) -> list[Mutant]:
    """The packages take turns, and a larger sample starts with the smaller one."""
    every = mutants(root, PACKAGES)
    shuffled = [[mutant for mutant in every if mutant.file.startswith(f"{package}/")] for package in PACKAGES]
    for package, some in zip(PACKAGES, shuffled, strict=True):
        random.Random(f"{seed} {package}").shuffle(some)
    return [mutant for turn in zip(*shuffled, strict=False) for mutant in turn][:count]


def covered(root: Path, kept: Path, deadline: float) -> list[Test] | None:
    """The tests that pass with no mutant, or None if the deadline came first."""
    path = kept / "coverage.json"
    covering = Covering(path, deadline)
    if not covering.known["complete"] and run_pytest(root, kept / "kernels", [], covering) not in (0, 1):
        sys.exit(f"The tests could not be run: see {kept / 'pytest.log'}")
    known = json.loads(path.read_text())
    parts, tests = known["parts"], []
    for name, test in known["tests"].items():
        if test["passed"]:
            lines: dict[str, set[int]] = {}
            for part in (name, *test["fixtures"]):
                for file, numbers in parts[part]["lines"].items():
                    lines.setdefault(file, set()).update(numbers)
            tests.append(Test(name, parts[name]["seconds"], {f: parts[f]["seconds"] for f in test["fixtures"]}, lines))
    return tests if known["complete"] else None


def reaching(mutant: Mutant, tests: list[Test]) -> list[Test]:
    """The tests that may notice the mutant, the most promising first."""
    if mutant.lines:
        tests = [test for test in tests if mutant.lines & test.lines.get(mutant.file, set())]
    cases: Counter[str] = Counter()

    def rank(test: Test) -> tuple[bool, float]:
        function = test.name.partition("[")[0]
        cases[function] += 1  # so that the many cases of one test do not crowd out the others
        seconds = 0.05 + test.seconds + sum(test.fixtures.values())
        breadth = math.sqrt(1 + sum(map(len, test.lines.values())))
        return mutant.file not in test.lines, seconds * breadth * cases[function]

    return sorted(tests, key=rank)


def within(cap: float, tests: list[Test]) -> list[Test]:
    """The first test and those that fit, with each file's together so that they share their fixtures."""
    by_file: dict[str, list[Test]] = {}
    paid: dict[str, float] = {}
    for test in tests:
        more = paid | test.fixtures | {test.name: test.seconds}
        if not paid or sum(more.values()) <= cap:
            paid = more
            by_file.setdefault(test.name.partition("::")[0], []).append(test)
    return [test for some in by_file.values() for test in some]


def first_failure(root: Path, kept: Path, tests: list[Test], mutant: Mutant | None) -> str | None:
    """The test that fails or hangs, or "import" if none can be collected."""
    seconds = {test.name: test.seconds + sum(test.fixtures.values()) for test in tests}
    files = sorted({name.partition("::")[0] for name in seconds})
    with tempfile.TemporaryDirectory() as folder:
        # A copy, because a mutant may have a kernel compiled anew.
        kernels, current = shutil.copytree(kept / "kernels", Path(folder, "kernels")), Path(folder, "current")
        trying = Trying(seconds, current, mutant and (mutant.file, mutant.source(root)))
        status = run_pytest(root, kernels, ["-x", *files], trying)
        hung = " (hangs)" if -status in (signal.SIGPROF, signal.SIGALRM) else ""
        return (current.read_text() or "import") + hung if status else None


def outcome(root: Path, kept: Path, tests: list[Test], mutant: Mutant, cap: float, sound: list[str]) -> str:
    """A failure counts only if that test passes here with no mutant. `sound` lists those known to."""
    candidates = reaching(mutant, tests)
    chosen = within(cap, candidates)
    while chosen and (failure := first_failure(root, kept, chosen, mutant)):
        test = next((test for test in chosen if test.name == failure.removesuffix(" (hangs)")), chosen[0])
        if test.name in sound or not first_failure(root, kept, [test], None):
            sound.append(test.name)
            return f"caught by {failure}"
        chosen.remove(test)
    return f"survived {len(chosen)} of the {len(candidates)} tests that reach it"


def report(outcomes: dict[str, str]) -> None:
    for mutant, found in sorted(outcomes.items()):
        if found.startswith("survived"):
            print(f"{mutant}\n    {found}")
    for package in (*PACKAGES, ""):
        caught = [found.startswith("caught") for mutant, found in outcomes.items() if mutant.startswith(package)]
        if caught:
            print(f"{package or 'all'}: {sum(caught)} of {len(caught)} caught, {sum(caught) / len(caught):.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--revision", default="HEAD")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=75, help="shared equally among the five packages")
    parser.add_argument("--cap", type=float, default=20, help="seconds of tests for a mutant, as timed with coverage")
    parser.add_argument(
        "--seconds", type=float, default=math.inf, help="start nothing after this long, and exit with 3"
    )
    arguments = parser.parse_args()
    deadline, root = time.monotonic() + arguments.seconds, exported(arguments.revision)
    kept = root.parent / "mutants"
    (kept / "kernels").mkdir(parents=True, exist_ok=True)
    path = kept / f"outcomes-{arguments.cap:g}.json"
    known = json.loads(path.read_text()) if path.exists() else {"outcomes": {}, "sound": []}
    outcomes, chosen = known["outcomes"], sample(root, arguments.seed, arguments.count)
    tests = covered(root, kept, deadline)
    for mutant in chosen:
        if tests and str(mutant) not in outcomes and time.monotonic() < deadline:
            outcomes[str(mutant)] = outcome(root, kept, tests, mutant, arguments.cap, known["sound"])
            print(f"{mutant.file}:{mutant.node.lineno}: {outcomes[str(mutant)]}", file=sys.stderr)
            path.with_suffix(".new").write_text(json.dumps(known, indent=1))
            path.with_suffix(".new").replace(path)
    done = {name: outcomes[name] for name in map(str, chosen) if name in outcomes}
    report(done)
    if left := len(set(map(str, chosen))) - len(done):
        print(f"{left} mutants are left. Run the same command again.")
        sys.exit(UNFINISHED)


if __name__ == "__main__":
    main()
