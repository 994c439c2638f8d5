"""How far the chunks that are running have come, for work whose single replications take long."""

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Any

REPORT_SECONDS = 0.5
# A chunk is known by its work's identity and its first replication.
Place = tuple[str, int]

_GAUGES: dict[Place, Callable[[], float]] = {}


@contextlib.contextmanager
def gauged(identity: str, first: int, done: Callable[[], float]) -> Iterator[None]:
    """While a chunk runs. `done` gives its replications so far, with a share of the one in hand, to any thread."""
    _GAUGES[identity, first] = done
    try:
        yield
    finally:
        _GAUGES.pop((identity, first), None)


def readings() -> dict[Place, float]:
    """Of the chunks that run in this process."""
    return {place: done() for place, done in _GAUGES.copy().items()}


def keep_reporting(pipe: Any) -> None:
    """In a worker process, until its parent stops listening. A message is short, so those of workers do not mix."""
    with contextlib.suppress(OSError):
        while True:
            time.sleep(REPORT_SECONDS)
            if found := readings():
                pipe.send(found)
