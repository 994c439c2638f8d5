"""Progress on standard error, with the time left: a bar in a terminal, and a few plain lines elsewhere."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from optimizer.budget import WATCHER, Budget
from scenarios.errors import printable
from shopworn.running.advice import FEWER_REPLICATIONS, SHORTER_SEARCH
from shopworn.running.pace import Left, Pace, WorkingClock, duration

# A stage with this much left is long, and advice is given.
LONG_SECONDS = 120.0
# A log gets its first line of a stage after so long, and then one each fifth of the time so far, within these limits.
FIRST_LINE_SECONDS, SECONDS_BETWEEN_LINES = 5.0, (10.0, 600.0)
TICK_SECONDS = 0.5


class Progress:
    """A thread of its own calls `tick`, so that it goes on while one piece of work takes long. Call `close` when done.

    With a `clock`, there is no such thread.
    """

    _budget: Budget | None  # of the search that the stage is following
    _shorter: str
    _gained: Callable[[], float] | None
    _began: float
    _due: float  # the time of the next line in a log

    def __init__(self, shown: bool, clock: Callable[[], float] | None = None) -> None:
        self.shown, self._ticks, self._clock = shown, clock is None, clock or time.monotonic
        self._working, self._lock = WorkingClock(self._clock), threading.RLock()
        self._ending: threading.Event | None = None
        self._bar: Any = None
        self._advised: set[str] = set()
        self._begin(0, "")

    def stage(self, label: str, total: int = 0, shorter: str = FEWER_REPLICATIONS) -> None:
        """Begin a stage of `total` replications; 0 if it cannot be counted. `shorter` says how to make do with fewer.

        A stage that cannot be counted follows any search that runs in it.
        """
        if not self.shown:
            return
        with self._lock:
            self._open()
            self._begin(total, shorter)
            WATCHER.set(None if total else self._searched)
            if sys.stderr.isatty():
                self._bar = self._bar or _new_bar()
                for task in self._bar.task_ids:
                    self._bar.remove_task(task)
                self._bar.add_task(printable(label), total=total or None, left="")
            else:
                self._say(label)

    def expect(self, wave: float, remote: bool = False, advice: Sequence[str] = ()) -> None:
        """Work is about to be done, `wave` replications at a time. `advice` is how else to shorten it."""
        if self.shown:
            with self._lock:
                WATCHER.set(None)  # Searches from here on are those of policies, within replications.
                if self._budget:
                    self._pace, self._budget = Pace(0, self._working()), None
                self._pace.wave, self._pace.remote, self._advice = wave, remote, [self._shorter, *advice]

    def follow(self, gained: Callable[[], float] | None) -> None:
        """At each tick, `gained` tells how far the work under way has come since it was last asked."""
        with self._lock:
            self._gained = gained

    def advance(self, count: float, timed: bool = True) -> None:
        """So many replications have ended; if not `timed`, in an earlier run."""
        if self.shown and count:
            with self._lock:
                if timed:
                    self._pace.advance(count, self._working())
                else:
                    self._pace.skip(count)

    def tick(self) -> None:
        """Bring the bar up to date, or write a line if one is due; and advise, if the stage proves long."""
        with self._lock:
            now, pace = self._clock(), self._pace
            if self._gained and (gained := self._gained()):
                pace.creep(gained, self._working())
            left = pace.left(self._working())
            words = "compiling, which only a first run needs" if self._is_compiling(now) else _time_left(left)
            if self._bar:
                self._bar.update(self._bar.task_ids[0], total=pace.total or None, completed=pace.done, left=words)
            elif now >= self._due and (words or now - self._began >= 2 * SECONDS_BETWEEN_LINES[0]):
                least, most = SECONDS_BETWEEN_LINES
                self._due = now + min(most, max(least, (now - self._began) / 5))
                self._say("  " + ", ".join(filter(None, (self._so_far(now), words))))
            if left and left.seconds >= LONG_SECONDS and (left.settled or left.least):
                self._advise(left)

    def close(self) -> None:
        with self._lock:
            if self._ending:
                self._ending.set()
                self._ending = None
                self._working.stop()
                WATCHER.set(None)
            if self._bar:
                self._bar.stop()
                self._bar = None

    def _open(self) -> None:
        if not self._ending:
            self._ending = threading.Event()
            self._working.start()
            if self._ticks:
                threading.Thread(target=self._keep_ticking, args=(self._ending,), daemon=True).start()

    def _keep_ticking(self, ending: threading.Event) -> None:
        # Standard error may be closed under it, which is no reason to trouble the run.
        with contextlib.suppress(OSError, ValueError):
            while not ending.wait(TICK_SECONDS):
                with self._lock:
                    if not ending.is_set():
                        self.tick()

    def _begin(self, total: int, shorter: str) -> None:
        self._pace, self._began, self._shorter = Pace(total, self._working()), self._clock(), shorter
        self._budget, self._advice, self._gained = None, [shorter], None
        self._due, self._worked = self._began + FIRST_LINE_SECONDS, self._began

    def _searched(self, budget: Budget, share: float) -> None:
        with self._lock:
            if budget is not self._budget:
                self._budget, self._pace = budget, Pace(1.0, self._working())
                self._pace.skip(share)
                # --effort has no say in a budget that is given outright.
                self._advice = [] if budget.seconds or budget.evaluations else [SHORTER_SEARCH]
            elif share > self._pace.done:
                self._pace.advance(share - self._pace.done, self._working())

    def _is_compiling(self, now: float) -> bool:
        """Whether it has been for longer than loading a kernel takes."""
        self._worked = self._worked if self._working.compiling else now
        return now - self._worked >= 2

    def _so_far(self, now: float) -> str:
        pace = self._pace
        if not pace.total:
            return f"{duration(now - self._began)} so far"
        done = min(pace.total, pace.done + 1e-9)
        if self._budget or self._gained:
            return f"{int(100 * done / pace.total)} %"
        return f"{int(done):,} of {int(pace.total):,}"

    def _advise(self, left: Left) -> None:
        """Once for searches, and once for replications."""
        if not self._advice or (kind := "search" if self._budget else "replications") in self._advised:
            return
        self._advised.add(kind)
        unless = "" if left.settled else ", unless the workers are still starting or compiling"
        self._say(f"This will take {'over' if left.least else 'about'} {duration(left.seconds)} more{unless}.")
        for line in self._advice:
            self._say(f"  - {line}")

    def _say(self, line: str) -> None:
        if self._bar:
            self._bar.console.print(printable(line), markup=False, highlight=False, emoji=False)
        else:
            print(printable(line), file=sys.stderr, flush=True)


def _time_left(left: Left | None) -> str:
    return f"{'over' if left.least else 'about'} {duration(left.seconds)} left" if left else ""


def _new_bar() -> Any:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[left]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.start()
    return bar
