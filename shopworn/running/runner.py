"""Hands chunks out, saves them as they finish, and gives them back in order."""

import contextlib
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from functools import partial
from queue import Empty, SimpleQueue

from loky import cpu_count

from shopworn.running import advice
from shopworn.running.journal import Journal
from shopworn.running.pools import Cluster, Pool, Processes, Threads
from shopworn.running.progress import Progress
from shopworn.running.work import Chunk, Work, split
from sim.protocol.policy import PolicyError

# Chunks out at a time, for each worker. It bounds the coordinator's memory.
WINDOW = 4
MOST_DEATHS = 4
# Unless workers are asked for, work shorter than this does not repay starting them.
PROCESS_SECONDS = 3.0


class Runner:
    """`workers` of None means all cores. `resumable` says that the command has --out and --resume.

    Call `close` when done.
    """

    def __init__(
        self,
        workers: int | None,
        scheduler: str | None = None,
        journal: Journal | None = None,
        progress: bool = False,
        resumable: bool = False,
    ) -> None:
        self.workers, self._asked = workers or cpu_count(), workers is not None
        self.journal, self.progress = journal, Progress(progress)
        self._pools: dict[str, Pool] = {"cluster": Cluster(scheduler)} if scheduler else {}
        self._interpreted, self._resumable = 0.0, resumable

    def chunks(
        self, work: Work, first: int, stop: int, most: int, counted: Callable[[int, float], float] | None = None
    ) -> Iterator[Chunk]:
        """Replications `first` to `stop - 1`, in order, at most `most` at a time.

        `counted(first, count)` is how far a chunk advances the progress; by default, its count. With it, the
        progress also follows chunks while they run, and `count` may be a fraction.
        """
        pool, spans = self._pool(work, stop - first), split(work, first, stop, most)
        task, prefix = pool.task(work), work.identity if self.journal else ""
        finished: SimpleQueue[tuple[int, Future[Chunk]]] = SimpleQueue()
        ready: dict[int, Chunk | BaseException] = {}
        deaths: Counter[int] = Counter()
        worth = counted or (lambda _, count: count)
        credit = _Credit(worth)
        if self.progress.shown:
            wave = sum(worth(*span) for span in spans[: pool.size])
            self.progress.expect(wave, not isinstance(pool, Threads), self._advice(work))
            self.progress.follow(partial(credit.for_running, pool, work.identity) if counted else None)

        def send(index: int) -> None:
            pool.submit(task, *spans[index]).add_done_callback(lambda future: finished.put((index, future)))

        def receive() -> None:
            index, future = _next(finished)
            error = CancelledError() if future.cancelled() else future.exception()
            if error is None:
                ready[index] = future.result()
                self.progress.advance(credit.up_to(*spans[index]))
                if self.journal:
                    self.journal.write(f"{prefix} {spans[index]}", future.result())
            elif not pool.died(error):
                ready[index] = error  # Raised in its turn, so that it is the same error for any workers.
            elif deaths[index] < MOST_DEATHS:
                deaths[index] += 1
                send(index)
            else:
                ready[index] = _kept_dying(*spans[index])

        sent = 0
        for index in range(len(spans)):
            while sent < min(len(spans), index + (WINDOW * pool.size if pool.size > 1 else 1)):
                if self.journal and (saved := self.journal.read(f"{prefix} {spans[sent]}")):
                    ready[sent] = saved
                    self.progress.advance(worth(*spans[sent]), timed=False)
                else:
                    send(sent)
                sent += 1
            while index not in ready:
                receive()
            if isinstance(chunk := ready.pop(index), BaseException):
                raise chunk
            yield chunk

    def close(self) -> None:
        self.progress.close()
        while self._pools:
            self._pools.popitem()[1].close()

    def _advice(self, work: Work) -> list[str]:
        lines = advice.for_systems(getattr(work, "systems", ()))
        lines += advice.for_workers(self.workers, cpu_count()) if "cluster" not in self._pools else []
        return lines + [advice.KEEP_WORK] * (self._resumable and not self.journal)

    def _pool(self, work: Work, count: int) -> Pool:
        if "cluster" in self._pools:
            return self._pools["cluster"]
        self._interpreted += 0 if work.compiled else work.effort(count)
        if work.compiled:
            kind, workers, name = Threads, self.workers, "threads"
        elif self.workers > 1 and (self._asked or self._interpreted > PROCESS_SECONDS):
            kind, workers, name = Processes, self.workers, "processes"  # type: ignore[assignment]
        else:
            kind, workers, name = Threads, 1, "here"
        if name not in self._pools:
            self._pools[name] = kind(workers)
        return self._pools[name]


class _Credit:
    """Gives each chunk's progress once, whether it is seen while the chunk runs or at its end."""

    def __init__(self, worth: Callable[[int, float], float]) -> None:
        self._worth, self._given, self._lock = worth, dict[int, float](), threading.Lock()

    def up_to(self, first: int, done: float) -> float:
        with self._lock:
            more = max(0.0, self._worth(first, done) - self._given.get(first, 0.0))
            self._given[first] = self._given.get(first, 0.0) + more
        return more

    def for_running(self, pool: Pool, identity: str) -> float:
        return sum(self.up_to(first, done) for (work, first), done in pool.under_way().items() if work == identity)


def _next(finished: SimpleQueue[tuple[int, Future[Chunk]]]) -> tuple[int, Future[Chunk]]:
    """On Windows, Ctrl-C is heard only between waits."""
    while True:
        with contextlib.suppress(Empty):
            return finished.get(timeout=0.2)


def _kept_dying(first: int, count: int) -> PolicyError:
    return PolicyError(
        f"workers died {MOST_DEATHS + 1} times near replications {first} to {first + count - 1}. The likely cause "
        "is a policy that ends its process, or too little memory; mend that, and run again with --resume"
    )
