"""Progress on standard error: a bar in a terminal, and a few plain lines elsewhere."""

import sys
import time
from typing import Any

from scenarios.errors import printable

SECONDS_BETWEEN_LINES = 10


class Progress:
    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._bar: Any = None
        self._label, self._total, self._done, self._told = "", 0, 0, 0.0

    def stage(self, label: str, total: int = 0) -> None:
        """Begin a stage of `total` replications; 0 if it cannot be counted."""
        self._label, self._total, self._done, self._told = printable(label), total, 0, time.monotonic()
        if self._shown and sys.stderr.isatty():
            self._bar = self._bar or _new_bar()
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._bar.add_task(self._label, total=total or None)
        elif self._shown:
            print(self._label, file=sys.stderr, flush=True)

    def advance(self, count: int) -> None:
        self._done += count
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=self._done)
        elif self._shown and self._total and time.monotonic() > self._told + SECONDS_BETWEEN_LINES:
            self._told = time.monotonic()
            print(f"  {self._done:,} of {self._total:,}", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


def _new_bar() -> Any:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.start()
    return bar
