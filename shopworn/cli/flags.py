"""How flags are declared and grouped in `--help`, and those that several commands take.

No flag has a default here. One that is not given is not passed on, so the public function's own default holds.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand

from scenarios.errors import InputError


class Flag(NamedTuple):
    kind: Any
    metavar: str | None
    help: str
    spellings: tuple[str, ...] = ()  # by default, the keyword with dashes


def group(title: str, **flags: Flag) -> Callable[[Any], Any]:
    """A decorator that gives a command these flags as its `**flags`, above those that it has."""

    def add(command: Any) -> Any:
        had, added = inspect.signature(command).parameters.values(), []
        for name, flag in flags.items():
            spellings = flag.spellings or [f"--{name.replace('_', '-')}"]
            option = typer.Option(*spellings, metavar=flag.metavar, help=flag.help, rich_help_panel=title)
            command.__annotations__[name] = kind = Annotated[flag.kind | None, option]
            added.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind))
        arguments = [p for p in had if p.kind == p.POSITIONAL_OR_KEYWORD]
        command.__signature__ = inspect.Signature([*arguments, *added, *(p for p in had if p.kind == p.KEYWORD_ONLY)])
        return command

    return add


class GroupedCommand(TyperCommand):
    """Typer groups flags only in the help that Rich draws, which is slower to load and reads brackets as markup."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                other = "Arguments" if parameter.param_type_name == "argument" else "Help"
                sections.setdefault(getattr(parameter, "rich_help_panel", None) or other, []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, as keyword arguments of a public function."""
    found = {name: value for name, value in flags.items() if value is not None and name not in PRINTING}
    parsers = {"defaults": assignments, "columns": choices, "tables": choices}
    if "read_as" in found:
        found["read_as"] = assignments("--read", found["read_as"])
    return found | {name: parse(f"--{name[:-1]}", found[name]) for name, parse in parsers.items() if name in found}


def choices(flag: str, texts: list[str]) -> dict[str, list[str]]:
    """The values of a repeated `NAME=TITLE` flag, where a name may come again, and a title may hold `=`."""
    values: dict[str, list[str]] = {}
    for text in texts:
        name, _, title = (part.strip() for part in text.partition("="))
        if not (name and title):
            raise InputError.one(flag, f"{text!r} is not NAME=TITLE", f"Write {flag} NAME=TITLE")
        values.setdefault(name, []).append(title)
    return values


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


Scenario = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A file or folder, or a bundled name such as powertrain or plant.")
]
JSON = Flag(bool, None, "Print the result as JSON and nothing else.")
PRINTING = {"details": Flag(bool, None, "Print every table and note, not only the answer."), "json": JSON}
POLICIES = Flag(str, "A,B", "Each is name, name:key=value or file.py:Class.")
PLANNERS = Flag(str, "A,B", "Each is name, name:key=value or file.py:Class.")
OBJECTIVE = Flag(str, "cost|makespan", "What stage I minimises. Default: cost.")
PLAN = Flag(Path, "FILE", "A schedule to use in place of the planner's.")
RETIME = Flag(bool, None, "Keep the plan's order, and move the starts that are too early.")
EFFORT = Flag(float, "X", "Multiplies the length of every search. Default: 1.")
TIME_LIMIT = Flag(float, "S", "Seconds for each search. A seed then no longer fixes it.")
SEED = Flag(int, "N", "Fixes every random draw. Default: 0.")
ENGINE = Flag(str, "auto|simpy|compiled", "Default: compiled whenever it can.")
WORKERS = Flag(int, "N", "Default: all cores. No result depends on it.")
TABLES = {
    "columns": Flag(list[str], "FIELD=HEADER", "The column that holds a field, such as job=Order.", ("--column",)),
    "ignore_columns": Flag(list[str], "HEADER", "A column to leave out.", ("--ignore-column",)),
    "encoding": Flag(str, "NAME", "Of text files that are not Unicode, such as gbk."),
    "clock": Flag(str, "h:mm|m:ss", "What a length of time such as 1:30 means."),
}
SHOP = {
    "maintenance": Flag(Path, "FILE", "A table of machines' failure and maintenance data."),
    "due_dates": Flag(Path, "FILE", "A table of jobs' due dates."),
    "programme": Flag(Path, "FILE", "Maintenance tasks, as JSON or a table, in place of the shop's own."),
    "defaults": Flag(list[str], "NAME=VALUE", "A value for a field that the shop lacks.", ("--default",)),
    **TABLES,
    "wide": Flag(str, "alternatives|route", "What a column of times for each machine means."),
    "read_as": Flag(list[str], "WHAT=MEANING", "What a column or a value means, such as due=dates.", ("--read",)),
    "tables": Flag(
        list[str], "KIND=TITLE", "The sheet or file that holds a table, such as jobs=Backlog.", ("--table",)
    ),
    "ignore_tables": Flag(list[str], "TITLE", "A sheet or file to leave out.", ("--ignore-table",)),
}

shop = group("The shop", **SHOP)
simulated_shop = group(
    "The shop", **SHOP, draw_parameters=Flag(bool, None, "Draw fitted parameters afresh for each replication.")
)
planning = group(
    "Planning",
    planner=Flag(str, "NAME", "dpso-vns (default), robust, dpso, vns, ga, jaya, cp-sat or file.py:Class."),
    effort=EFFORT,
    time_limit=TIME_LIMIT,
)
simulation = group(
    "Simulation",
    replications=Flag(int, "N", "Default: 1,000; for validate, 10,000; fewer where work arrives."),
    seed=SEED,
    engine=ENGINE,
)
stopping = group(
    "Simulation",
    precision=Flag(str, "P%", "Go on until each total cost is known to within this."),
    max_replications=Flag(int, "N", "Where a stopping rule gives up. Default: 10,000,000."),
)
long_runs = group(
    "Large studies",
    workers=WORKERS,
    scheduler=Flag(str, "ADDRESS", "Run on a Dask scheduler that you trust."),
    resume=Flag(bool, None, "Continue the broken run in --out."),
)
output = group("Output", out=Flag(Path, "DIR", "A folder for the report and the data."), **PRINTING)
