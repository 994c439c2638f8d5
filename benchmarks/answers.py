"""Runs the default comparison of each bundled case and the examples, and holds each to the limits of an answer.

It prints what a user would see. Its status is 1 if any answer is too long or not plain, or comes with a warning.
"""

import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import shopworn
from scenarios.bundled import BUNDLED
from tests.answering import keeps_to_answers

EXAMPLES = Path(__file__).parent.parent / "examples"


def cases(workers: int | None) -> dict[str, Callable[[], Any]]:
    compare = partial(shopworn.compare, workers=workers)
    return (
        {name: partial(compare, name) for name in BUNDLED}
        | risks(workers)
        | {
            "shop.fjs": partial(compare, EXAMPLES / "shop.fjs"),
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
        except AssertionError as error:
            failed.append(f"{name}: {error}")
    sys.exit("\n".join(failed) or None)


if __name__ == "__main__":
    main()
