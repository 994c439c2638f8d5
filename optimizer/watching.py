"""Lets a command follow a search that is several calls below it."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

# Told of a search's `Budget` and the share of it that is spent, whenever the search asks for that.
WATCHER: ContextVar[Callable[[Any, float], None] | None] = ContextVar("watcher", default=None)


def watched(budget: Any, share: float) -> float:
    """`share`, once any watcher has been told of it."""
    if watcher := WATCHER.get():
        watcher(budget, share)
    return share
