"""The command line. A public function is imported only when a command calls it, so that `--help` is quick."""

import atexit
import gc
import sys
from typing import Annotated, NoReturn

import typer

from scenarios.errors import InputError, printable
from scenarios.questions import answering_command
from shopworn.cli import commands
from shopworn.cli.advance import advance
from shopworn.cli.benchmark import benchmark
from shopworn.cli.fit import fit
from shopworn.cli.flags import GroupedCommand
from shopworn.cli.interrupts import interruptible
from shopworn.cli.plan import plan
from shopworn.cli.programme import programme, whatif
from shopworn.cli.validate import validate
from shopworn.version import __version__

COMMANDS = (
    "compare",
    "validate",
    "plan",
    "advance",
    "programme",
    "whatif",
    "intervals",
    "stress",
    "fit",
    "tune",
    "run",
    "benchmark",
    "report",
    "convert",
    "init",
)
BAD_INPUT = 2


def _show_version(asked: bool) -> None:
    if asked:
        print(f"shopworn {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Plan, simulate and compare flexible job shops whose machines wear out."""


def build() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    own = {
        "advance": advance,
        "benchmark": benchmark,
        "fit": fit,
        "plan": plan,
        "validate": validate,
        "programme": programme,
        "whatif": whatif,
    }
    for name in COMMANDS:
        app.command(name, cls=GroupedCommand)(own.get(name) or getattr(commands, name))
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Numba and Matplotlib make many lasting objects. Collecting among them slows the start and, by a second, the exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        with interruptible():
            build()(prog_name="shopworn")
    except InputError as error:
        command = answering_command(error, ["shopworn", *sys.argv[1:]])
        _leave("\n".join(filter(None, (f"Error: {error}", command))), BAD_INPUT)
    except RuntimeError as error:
        from sim.protocol.policy import PolicyError

        if not isinstance(error, PolicyError):
            raise
        _leave(f"Error: {printable(str(error))}", BAD_INPUT)


def _leave(message: str, status: int) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)
