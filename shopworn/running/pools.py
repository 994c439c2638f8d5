"""The places where chunks can run."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from functools import partial
from multiprocessing import Pipe
from typing import Any

from scenarios.errors import InputError
from shopworn.running.under_way import Place, readings
from shopworn.running.work import Chunk, Work
from shopworn.running.worker import packed, run_packed, serve
from shopworn.version import __version__

Task = Callable[[int, int], Chunk]
CONNECTION_SECONDS = 10


class Pool(ABC):
    size: int

    def task(self, work: Work) -> Task:
        """`work` in the form that `submit` takes: by default, packed for another process."""
        return partial(run_packed, __version__, packed(work))

    @abstractmethod
    def submit(self, task: Task, first: int, count: int) -> Future[Chunk]: ...

    def under_way(self) -> dict[Place, float]:
        """The replications that running chunks have done, as far as they tell."""
        return {}

    def died(self, error: BaseException) -> bool:
        """Whether a chunk failed only because its worker died."""
        return isinstance(error, BrokenExecutor)

    @abstractmethod
    def close(self) -> None: ...


class Threads(Pool):
    """With one worker, chunks run in the caller's own thread."""

    def __init__(self, workers: int) -> None:
        self.size = workers
        self._threads = ThreadPoolExecutor(workers)

    def task(self, work: Work) -> Task:
        return work

    def submit(self, task: Task, first: int, count: int) -> Future[Chunk]:
        if self.size > 1:
            return self._threads.submit(task, first, count)
        future: Future[Chunk] = Future()
        future.set_result(task(first, count))
        return future

    def under_way(self) -> dict[Place, float]:
        return readings()

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)


class Processes(Pool):
    """Local workers, reached through pipes. They open no port."""

    def __init__(self, workers: int) -> None:
        self.size = workers
        self._reports, self._reporting = Pipe(duplex=False)
        self._start()

    def _start(self) -> None:
        import loky

        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        given = os.getpid(), self._reporting
        self._executor = loky.ProcessPoolExecutor(self.size, initializer=serve, initargs=given, env=one_thread)

    def submit(self, task: Task, first: int, count: int) -> Future[Chunk]:
        try:
            return self._executor.submit(task, first, count)
        except BrokenExecutor:
            self._executor.shutdown(kill_workers=True)
            self._start()
            return self._executor.submit(task, first, count)

    def under_way(self) -> dict[Place, float]:
        found: dict[Place, float] = {}
        while self._reports.poll():
            found |= self._reports.recv()
        return found

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)
        self._reports.close()
        self._reporting.close()


class Cluster(Pool):
    """A Dask scheduler. It is sent code to run and its answers are unpickled, so it must be trusted."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError as error:
            mend = "Install Shopworn with its extra `dask`"
            raise InputError.one("--scheduler", "it needs Dask, which is not installed", mend) from error
        self._address, self._killed = address, KilledWorker
        try:
            self._client: Any = Client(address, timeout=CONNECTION_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            mend = "Check the address, such as tcp://127.0.0.1:8786, and that the scheduler runs"
            raise InputError.one(address, "no Dask scheduler answers there", mend) from error
        self._executor = self._client.get_executor(pure=False)
        self.size = 1

    def task(self, work: Work) -> Task:
        try:
            self.size = max(2, sum(self._client.nthreads().values()))
        except OSError as error:
            raise self._lost() from error
        return super().task(work)

    def submit(self, task: Task, first: int, count: int) -> Future[Chunk]:
        if self._client.status != "running":
            raise self._lost()
        return self._executor.submit(task, first, count)

    def died(self, error: BaseException) -> bool:
        return isinstance(error, self._killed | CancelledError | OSError)

    def close(self) -> None:
        self._client.close()

    def _lost(self) -> InputError:
        return InputError.one(self._address, "the scheduler was lost", "Start it again, and run with --resume")
