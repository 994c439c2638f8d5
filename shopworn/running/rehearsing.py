"""On a first run, other processes compile the kernels that a command will need later.

Numba compiles one kernel at a time in a process, but processes share the cache. A rehearsal is a moment's use of some
kernels, whose result is thrown away. None starts until a kernel is missing, so a later run pays nothing for them.
"""

import contextlib
import os
from collections.abc import Callable, Iterable
from typing import Any

from shopworn.running.worker import serve
from sim.jit.claims import on_miss

Rehearsal = Callable[[], object]


class Rehearsals:
    """Up to `processes` work through `rehearsals` in their order. Call `close` when the kernels have been used."""

    def __init__(self, rehearsals: Iterable[Rehearsal], processes: int) -> None:
        self._waiting = list(rehearsals)
        self._processes = min(processes, len(self._waiting))
        self._executor: Any = None
        if self._processes > 0:
            on_miss.append(self._start)

    def close(self) -> None:
        self._stop_listening()
        if self._executor:
            self._executor.shutdown(kill_workers=True)

    def _start(self) -> None:
        import loky

        self._stop_listening()
        # A rehearsal that fails is not missed: the command compiles that kernel itself, and reports any fault.
        with contextlib.suppress(OSError, RuntimeError):
            self._executor = loky.ProcessPoolExecutor(self._processes, initializer=serve, initargs=(os.getpid(),))
            for rehearsal in self._waiting:
                self._executor.submit(rehearsal)

    def _stop_listening(self) -> None:
        with contextlib.suppress(ValueError):
            on_miss.remove(self._start)
