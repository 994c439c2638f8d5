"""Runs the default comparison of each bundled case and the examples, and holds each to the limits of an answer.

It prints what a user would see. Its status is 1 if any answer is too long or not plain, or comes with a warning.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import shopworn
from benchmarks.browser import chromium
from scenarios.bundled import BUNDLED
from tests.answering import keeps_to_answers
from tests.reports.screens import check_report

EXAMPLES = Path(__file__).parent.parent / "examples"


def cases(workers: int | None) -> dict[str, Callable[[], Any]]:
    compare = partial(shopworn.compare, workers=workers)
    return (
        {name: partial(compare, name) for name in BUNDLED}
        | risks(workers)
        | {
            "shop.fjs": partial(compare, EXAMPLES / "shop.fjs"),
            "stress": partial(shopworn.stress, "tiny", {"scale": [0.7, 1, 1.3]}, workers=workers),
            "tune": partial(shopworn.tune, "tiny", workers=workers),
            "study.toml": partial(shopworn.run, EXAMPLES / "study.toml", workers=workers),
            "failure-log.csv": partial(shopworn.fit, EXAMPLES / "failure-log.csv", conditions=["load", "speed"]),
        }
    )


def risks(workers: int | None) -> dict[str, Callable[[], Any]]:
    """`validate`, `stress` and `tune`, each as it runs by default."""

    def validated(name: str) -> Any:
        return shopworn.validate(name, shopworn.plan(name, workers=workers).plan, workers=workers)

    found: dict[str, Callable[[], Any]] = {}
    for name in BUNDLED:
        is_batch = not shopworn.read_scenario(name).demand
        found |= {f"validate-{name}": partial(validated, name)} if is_batch else {}
        found[f"stress-{name}"] = partial(shopworn.stress, name, workers=workers)
        policy = "periodic" if is_batch else "dispatch:rule=atc:pm=age"
        found[f"tune-{name}"] = partial(shopworn.tune, name, policy, workers=workers)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("names", nargs="*", help="By default, all.")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="A folder in which to keep each result.")
    parser.add_argument("--screens", action="store_true", help="Also check each report in Chromium.")
    arguments = parser.parse_args()
    every, failed = cases(arguments.workers), []
    for name in arguments.names or every:
        began = time.perf_counter()
        result = every[name]()
        print(f"== {name}, in {time.perf_counter() - began:.0f} s\n{result}\n", flush=True)
        if arguments.out:
            result.save(arguments.out / name)
        try:
            keeps_to_answers(result)
            if arguments.screens:
                with chromium() as browser, tempfile.TemporaryDirectory() as folder:
                    check_report(browser, result, Path(folder), most_pages=6 if name == "powertrain" else None)
        except AssertionError as error:
            failed.append(f"{name}: {error}")
    sys.exit("\n".join(failed) or None)


if __name__ == "__main__":
    main()
