"""The flags that several commands take, and how a result is printed."""

import contextlib
import inspect
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, Protocol, TypeVar

import typer

from scenarios.errors import InputError, printable

F = TypeVar("F", bound=Callable[..., None])

INTERRUPTED = 130


def option(metavar: str, help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help, show_default=False)


ScenarioArgument = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A file or folder, or a bundled name: powertrain, powertrain-large, tiny."),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON and nothing else.")]
Policies = Annotated[str | None, option("A,B", "Each is name, name:key=value or file.py:Class.")]
PlanFile = Annotated[Path | None, option("FILE", "A schedule to use in place of the planner's.")]

# Flags whose default is the public function's own. Each is passed on only if it is given.
FLAGS: dict[str, Any] = {
    "out": Annotated[Path | None, option("DIR", "A folder for the report and the data.")],
    "seed": Annotated[int | None, option("N", "Fixes every random draw. Default: 0.")],
    "replications": Annotated[int | None, option("N", "Default: 1,000; for validate, 10,000.")],
    "workers": Annotated[int | None, option("N", "Default: all cores. No result depends on it.")],
    "engine": Annotated[str | None, option("auto|simpy|compiled", "Default: compiled whenever it can.")],
    "resume": Annotated[bool | None, typer.Option("--resume", help="Continue the broken run in --out.")],
    "scheduler": Annotated[str | None, option("ADDRESS", "Run on a Dask scheduler that you trust.")],
    "draw_parameters": Annotated[
        bool | None, typer.Option("--draw-parameters", help="Draw fitted parameters afresh for each replication.")
    ],
    "precision": Annotated[str | None, option("P%", "Go on until each total cost is known to within this.")],
    "max_replications": Annotated[int | None, option("N", "Where a stopping rule gives up. Default: 10,000,000.")],
    "planner": Annotated[str | None, option("NAME", "dpso-vns (default), dpso, vns, ga, jaya or cp-sat.")],
    "effort": Annotated[float | None, option("X", "Multiplies the length of every search. Default: 1.")],
    "time_limit": Annotated[float | None, option("S", "Seconds for each search. A seed then no longer fixes it.")],
    "maintenance": Annotated[Path | None, option("FILE", "A table of machines' failure and maintenance data.")],
    "due_dates": Annotated[Path | None, option("FILE", "A table of jobs' due dates.")],
    "defaults": Annotated[
        list[str] | None, option("NAME=VALUE", "A value for a field that the shop lacks.", "--default")
    ],
}
SHOP = ("maintenance", "due_dates", "defaults")
SEARCH = ("planner", "effort", "time_limit")
RUN = ("out", "seed", "replications", "workers", "engine", "resume", "scheduler")
STUDY = (*RUN, "draw_parameters", *SHOP)


class Result(Protocol):
    def summary(self) -> dict[str, Any]:
        """What `--json` prints. It holds no NaN or infinity."""


def taking(*names: str) -> Callable[[F], F]:
    """Give a command these of `FLAGS` in place of its `**flags`."""

    def extend(command: Any) -> Any:
        *own, _ = inspect.signature(command).parameters.values()
        kind = inspect.Parameter.KEYWORD_ONLY
        added = [inspect.Parameter(name, kind, default=None, annotation=FLAGS[name]) for name in names]
        command.__signature__ = inspect.Signature([*own, *added])
        command.__annotations__ |= {name: FLAGS[name] for name in names}
        return command

    return extend


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, as keyword arguments."""
    found = {name: value for name, value in flags.items() if value is not None}
    return found | ({"defaults": assignments("--default", found["defaults"])} if "defaults" in found else {})


def run_study(function: Callable[..., Any], *arguments: Any, json: bool, **flags: Any) -> Any:
    """Call a study's public function, print its result, and return it."""
    out = flags.get("out")
    with working(" Finished work is saved; run the command again with --resume." if out else ""):
        result = function(*arguments, progress=True, **given(flags))
    show(result, json, out and out / "report.html")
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


def show(result: Result, as_json: bool, written: Path | None = None) -> None:
    print(json.dumps(result.summary(), indent=1, allow_nan=False) if as_json else result)
    if written and not as_json:
        print(f"\nWrote {printable(str(written))}")


def assignments(flag: str, texts: list[str] | None) -> dict[str, str]:
    """The values of a repeated `NAME=VALUE` flag."""
    values: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not (name and equals and value):
            raise InputError.one(flag, f"{text!r} is not NAME=VALUE", f"Write {flag} NAME=VALUE")
        if name in values:
            raise InputError.one(flag, f"{name} is given twice", "Give it once")
        values[name] = value
    return values
