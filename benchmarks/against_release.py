"""The working tree's time over that of a revision, for the engines and the planners. Below 1 is faster.

python -m benchmarks.against_release [REVISION] [--compilation]

Each has a process of its own that runs `timed_work.py` on one core. They take turns, so that a slow spell of the
machine meets both. With --compilation, each runs the demo on all cores, with an empty cache and then with a full one,
and the difference in wall-clock time counts.
"""

import argparse
import contextlib
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import DATA
from benchmarks.revisions import LATEST_RELEASE, WORKING_TREE, environment, exported, python


class Timer:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self.process = process
        self.pieces = self.answer().split("\t")

    def seconds(self, piece: str) -> float:
        print(piece, file=self.process.stdin, flush=True)
        return float(self.answer())

    def answer(self) -> str:
        if line := self.process.stdout.readline():
            return line.strip()
        raise SystemExit("The timed program failed.")


@contextlib.contextmanager
def timer(root: Path, **variables: str) -> Iterator[Timer]:
    command, pipe = python("timed_work.py", DATA / "plan-with-pm.json"), subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment(root, **variables)) as process:
        yield Timer(process)


def compilation(root: Path) -> float:
    """The seconds that an empty cache adds to the demo."""
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for run in ("first", "second"):
            demo = [sys.executable, "-P", "-m", "shopworn", "compare", "powertrain", "--out", f"{folder}/{run}"]
            began = time.perf_counter()
            subprocess.run(demo, check=True, capture_output=True, env=environment(root, NUMBA_CACHE_DIR=folder))
            seconds.append(time.perf_counter() - began)
    print(f"{root}: the first demo takes {seconds[0]:.1f} s, and the second {seconds[1]:.1f} s", flush=True)
    return seconds[0] - seconds[1]


def show(what: str, turns: list[tuple[float, float]]) -> None:
    ratios = [new / old for old, new in turns]
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}; " if len(ratios) > 1 else ""
    print(f"{what}: {median(ratios):.2f} ({spread}the revision takes {median(t[0] for t in turns):.2f} s)", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("revision", nargs="?", default=LATEST_RELEASE)
    parser.add_argument("--turns", type=int, help="3, or 1 for the compilation")
    parser.add_argument("--only", default="", metavar="PATTERN", help="time only the work whose name matches")
    parser.add_argument("--compilation", action="store_true", help="time the first compilation instead")
    arguments = parser.parse_args()
    root = exported(arguments.revision)
    if arguments.compilation:
        turns = [(compilation(root), compilation(WORKING_TREE)) for _ in range(arguments.turns or 1)]
        show("What compiling adds to the first demo", turns)
        return
    with timer(root) as old, timer(WORKING_TREE) as new:
        for piece in (piece for piece in old.pieces if re.search(arguments.only, piece)):
            # The first turn loads or compiles the kernels, and does not count.
            turns = [(old.seconds(piece), new.seconds(piece)) for _ in range(1 + (arguments.turns or 3))]
            show(piece, turns[1:])


if __name__ == "__main__":
    main()
