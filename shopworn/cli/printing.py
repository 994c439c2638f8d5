"""Calling a public function, and printing its result."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import typer

from scenarios.errors import printable
from shopworn.cli.flags import given
from shopworn.cli.interrupts import INTERRUPTED


def run_study(function: Callable[..., Any], *arguments: Any, **flags: Any) -> Any:
    """Call a study's public function, print its result, and return it."""
    out = flags["out"]
    with working(" Finished work is saved; run the command again with --resume." if out else ""):
        result = function(*arguments, progress=True, **given(flags))
    show(result, flags, out and out / "report.html", "" if out else "--out DIR writes a report with charts.")
    return result


@contextlib.contextmanager
def working(if_interrupted: str = "") -> Iterator[None]:
    """While it lasts, what a policy prints goes to standard error."""
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    except KeyboardInterrupt:
        print(f"\nInterrupted.{if_interrupted}", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None


def show(result: Any, flags: Mapping[str, Any], written: Path | str | None = None, remark: str = "") -> None:
    """Print a result as `flags` ask, then what was `written`, and one line with a `remark` on what else there is.

    A result's `summary()` holds no NaN or infinity.
    """
    if flags["json"]:
        print(json.dumps(result.summary(), indent=1, allow_nan=False))
        return
    has_more = hasattr(result, "details")
    print(result.details() if has_more and flags["details"] else result)
    more = "--details prints the rest." * (has_more and not flags["details"])
    if closing := [line for line in (written and f"Wrote {written}", f"{remark} {more}".strip()) if line]:
        print("", *map(printable, closing), sep="\n")
