"""The decorators for compiled kernels."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from sim.jit.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}

# Numba compiles a kernel once more for each constant that it is called with. `plain(1)` is no constant to it.
plain: Callable[[int], int] = np.int64  # type: ignore[assignment]


def kernel(function: F) -> F:
    """Compile `function` at its first call, and keep the code on disk. It runs without the GIL.

    It creates no array and returns none, and so skips reference counting, whose atomic updates would otherwise
    dominate a short call that is handed a tuple of arrays.
    """
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        compiled._cache = KernelCache(function, compiled.targetoptions)
        compiled.compile = _interrupted_between_passes()(compiled.compile)
    return compiled


def inner_kernel(function: F, inline: bool = False) -> F:
    """A kernel that only kernels call. It is cached with its caller, and compiles in half the time."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, **_OPTIONS}
    return numba.njit(forceinline=inline, **options)(function)


def inlined_kernel(function: F) -> F:
    """An inner kernel that becomes part of its caller."""
    return inner_kernel(function, inline=True)


@contextlib.contextmanager
def _interrupted_between_passes() -> Iterator[None]:
    """Hold Ctrl-C back until the compiler starts its next pass, or ends.

    LLVM calls back into Python, where a `KeyboardInterrupt` would be printed and lost, and the code with it.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held = _HeldSignals()
    try:
        for number in held.handlers:
            signal.signal(number, lambda number, _: held.arrived.append(number))
        with event.install_listener("numba:run_pass", held):
            yield
    finally:
        for number, handler in held.handlers.items():
            signal.signal(number, handler)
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
