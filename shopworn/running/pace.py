"""The time left, from the pace so far."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from numba.core import event

# A pace is believed once it has been measured for this long.
MEASURING_SECONDS = 2.0
# A wait for the next piece of work tells something once it is this long. Other processes must first start.
WAITING_SECONDS, REMOTE_WAITING_SECONDS = 4.0, 12.0


class Left(NamedTuple):
    seconds: float
    least: bool  # whether it is a lower limit, and no estimate
    settled: bool  # whether it is free of what starting took


@dataclass
class Pace:
    """Of `total` units of work, begun at `began`, of which `wave` are under way at a time.

    The first wave pays for starting, so the pace is measured from its end as soon as there is a second.
    """

    total: float
    began: float
    wave: float = 0.0
    remote: bool = False  # whether other processes do the work, which may be starting or compiling unseen
    done: float = 0.0
    _timed: float = 0.0  # of `done`, what was not skipped
    _last: float | None = None  # when work last ended
    _warm: tuple[float, float] | None = None  # when the first wave had ended, and `_timed` then

    def advance(self, count: float, now: float) -> None:
        self.done, self._timed, self._last = self.done + count, self._timed + count, now
        if self._warm is None and self._timed >= self.wave * (1 - 1e-9):
            self._warm = now, self._timed

    def creep(self, count: float, now: float) -> None:
        """Count work within pieces that have not ended. It shows that starting is over."""
        self.advance(count, now)
        self._warm = self._warm or (now, self._timed)

    def skip(self, count: float) -> None:
        """Count work that an earlier run did."""
        self.done += count

    def left(self, now: float) -> Left | None:
        """None while nothing can be said."""
        rest, last = self.total - self.done, self.began if self._last is None else self._last
        if rest <= 0:
            return None
        waited, found = now - last, None
        if self._warm and self._timed > 0:
            seconds, count = last - self._warm[0], self._timed - self._warm[1]
            settled = seconds >= MEASURING_SECONDS and count >= self.wave * (1 - 1e-9) and count > 0
            seconds, count = (seconds, count) if settled else (last - self.began, self._timed)
            if seconds >= MEASURING_SECONDS:
                each = seconds / count
                found = Left(max(0.0, rest * each - min(waited, self.wave * each)), False, settled)
        patience = REMOTE_WAITING_SECONDS if self.remote else WAITING_SECONDS
        if self.wave and waited >= patience and not (found and found.settled):
            # The waves to come are taken to last as long as the present one has so far.
            least = waited * (rest / self.wave - 1)
            if least > (found.seconds if found else 0.0):
                return Left(least, True, not self.remote)
        return found


class WorkingClock(event.Listener):
    """Seconds, less those in which this process compiles or loads kernels. It listens from `start` to `stop`."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._depth, self._since, self._lost = 0, 0.0, 0.0

    def __call__(self) -> float:
        with self._lock:
            return (self._since if self._depth else self._clock()) - self._lost

    @property
    def compiling(self) -> bool:
        return self._depth > 0

    def start(self) -> None:
        event.register("numba:compiler_lock", self)

    def stop(self) -> None:
        event.unregister("numba:compiler_lock", self)

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._since, self._depth = self._since if self._depth else self._clock(), self._depth + 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._lost += self._clock() - self._since if self._depth == 1 else 0.0
            self._depth = max(0, self._depth - 1)


def duration(seconds: float) -> str:
    """No more exactly than an estimate deserves."""
    if seconds < 57.5:
        return f"{max(1, round(seconds)) if seconds < 10 else 5 * round(seconds / 5)} s"
    for unit, size, most in (("min", 60, 99.5), ("h", 3600, 47.5)):
        if (count := seconds / size) < most:
            return f"{round(2 * count) / 2 if count < 5 else round(count):g} {unit}"
    return f"{round(seconds / 86400):,} days"
