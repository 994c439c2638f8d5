"""Ctrl-C during a compilation."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

from numba.core import event

_HOLDING: list["_HeldSignals"] = []


@contextlib.contextmanager
def interrupted_between_passes() -> Iterator[None]:
    """Hold Ctrl-C back until the compiler starts its next pass, or ends.

    LLVM calls back into Python, where a `KeyboardInterrupt` would be printed and lost, and the code with it.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    _HOLDING.append(held := _HeldSignals())
    try:
        for number in held.handlers:
            signal.signal(number, lambda number, _: held.arrived.append(number))
        with event.install_listener("numba:run_pass", held):
            yield
    finally:
        for number, handler in held.handlers.items():
            signal.signal(number, handler)
        _HOLDING.pop().deliver()


def hear_signals() -> None:
    """Deliver what is being held back, as the start of a pass does."""
    for held in _HOLDING:
        held.deliver()


class _HeldSignals(event.Listener):
    def __init__(self) -> None:
        handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
        self.handlers: dict[int, Any] = {number: handler for number, handler in handlers.items() if callable(handler)}
        self.arrived: list[int] = []

    def deliver(self) -> None:
        while self.arrived and threading.current_thread() is threading.main_thread():
            number = self.arrived.pop(0)
            self.handlers[number](number, None)

    def on_start(self, event: Any) -> None:
        self.deliver()

    def on_end(self, event: Any) -> None: ...
