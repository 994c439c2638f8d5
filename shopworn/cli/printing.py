"""Calling a public function, and printing its result."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterator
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
    show(result, flags["json"], out and out / "report.html")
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


def show(result: Any, as_json: bool, written: Path | None = None) -> None:
    """A result's `summary()` holds no NaN or infinity."""
    print(json.dumps(result.summary(), indent=1, allow_nan=False) if as_json else result)
    if written and not as_json:
        print(f"\nWrote {printable(str(written))}")
