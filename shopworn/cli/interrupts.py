"""Ctrl-C, wherever it lands, ends the command with status 130 and no traceback."""

import contextlib
import os
import signal
import sys
from collections.abc import Iterator
from typing import Any, NoReturn

INTERRUPTED = 130


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """The first Ctrl-C or polite kill unwinds, so that workers stop and finished work is kept.

    A second does not wait for that, nor for a thread that is compiling. It does no more harm than a kill.
    """
    heard = False

    def interrupt(*_: object) -> NoReturn:
        nonlocal heard
        if heard:
            _leave_at_once()
        heard = True
        raise KeyboardInterrupt

    def unraisable(report: Any) -> None:
        # Python would print and then drop one that lands in a finalizer.
        if isinstance(report.exc_value, KeyboardInterrupt):
            _leave_at_once()
        elif not heard:
            previous(report)

    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)
    previous, sys.unraisablehook = sys.unraisablehook, unraisable
    try:
        yield
    except (KeyboardInterrupt, Exception):
        # A library that is being imported may turn the interrupt into an error of any kind.
        if not heard:
            raise
        print("\nInterrupted.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    finally:
        sys.unraisablehook = previous


def _leave_at_once() -> NoReturn:
    with contextlib.suppress(OSError):
        # A progress bar hides the cursor.
        os.write(2, b"\x1b[?25h" * (os.isatty(2) and sys.platform != "win32") + b"\nInterrupted.\n")
    os._exit(INTERRUPTED)
