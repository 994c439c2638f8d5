"""Processes that share the cache compile each kernel once: the first claims it, and the others wait for its code."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path

from sim.jit.interrupts import hear_signals

# Past this, the other process is taken to be stuck, and this one compiles for itself.
MOST_WAITING_SECONDS = 300.0
_POLL_SECONDS = 0.05

# Each is called when this process needs a kernel that the cache lacks.
on_miss: list[Callable[[], None]] = []


class Claim:
    """Waits until no other process has claimed `path`. The system frees the claim of one that dies."""

    def __init__(self, path: Path) -> None:
        import filelock

        self._file = path.with_suffix(".lock")
        self._lock = filelock.FileLock(self._file)
        deadline = time.monotonic() + MOST_WAITING_SECONDS
        while not self._lock.is_locked and not path.exists() and time.monotonic() < deadline:
            hear_signals()
            with contextlib.suppress(filelock.Timeout):
                self._lock.acquire(timeout=_POLL_SECONDS)

    def release(self) -> None:
        if self._lock.is_locked:
            self._lock.release()
            with contextlib.suppress(OSError):
                self._file.unlink()
