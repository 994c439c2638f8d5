"""How long a search may run."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

# Told of a search's budget and the share of it that is spent, whenever the search asks. It lets a command show the time
# left of a search that is several calls below it.
WATCHER: ContextVar[Callable[["Budget", float], None] | None] = ContextVar("watcher", default=None)
_COUNTED: ContextVar[dict["Budget", int] | None] = ContextVar("counted", default=None)


@dataclass(frozen=True)
class Budget:
    """A count of evaluations, so that a seed fixes the result, or seconds from the budget's creation.

    With neither, a planner uses its default count, times `effort`. With both, the first reached ends it.
    """

    evaluations: int | None = None
    seconds: float | None = None
    effort: float = 1.0
    began: float = field(default_factory=time.perf_counter)

    def spent(self, evaluations: int, default: int) -> float:
        """The share used, from 0 to 1 and beyond, after `evaluations` by a planner with that `default`."""
        share = (time.perf_counter() - self.began) / self.seconds if self.seconds else 0.0
        if self.evaluations or not self.seconds:
            share = max(share, evaluations / (self.evaluations or max(1.0, default * self.effort)))
        if (counted := _COUNTED.get()) is not None:
            counted[self] = evaluations
        if watcher := WATCHER.get():
            watcher(self, share)
        return share


@contextmanager
def counting() -> Iterator[dict[Budget, int]]:
    """The evaluations that each search within has made, as of the last time that it asked its budget."""
    token = _COUNTED.set(counted := dict[Budget, int]())
    try:
        yield counted
    finally:
        _COUNTED.reset(token)
