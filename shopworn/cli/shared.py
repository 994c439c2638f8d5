"""The arguments that several commands take, and how a result is printed."""

import json
from pathlib import Path
from typing import Annotated, Any, Protocol

import typer

from scenarios.errors import InputError

ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A file or folder, or a bundled name: powertrain, powertrain-large, tiny."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON and nothing else.")]
Maintenance = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A table of machines' failure and maintenance data.")
]
DueDates = Annotated[Path | None, typer.Option(metavar="FILE", help="A table of jobs' due dates.")]
Defaults = Annotated[
    list[str] | None,
    typer.Option("--default", metavar="NAME=VALUE", help="A value for a field that the shop's file lacks."),
]


class Result(Protocol):
    def summary(self) -> dict[str, Any]:
        """What `--json` prints. It holds no NaN or infinity."""


def show(result: Result, as_json: bool) -> None:
    print(json.dumps(result.summary(), indent=1, allow_nan=False) if as_json else result)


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
