"""The search's pure functions as work for the runner, so that they are shared out and journaled like replications."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from shopworn.running.runner import Runner
from shopworn.running.work import Chunk

# Long enough that no two calls are handed out together.
CALL_SECONDS = 5.0


@dataclass(frozen=True)
class Calls:
    identity: str
    calls: tuple[Callable[[], Any], ...]
    compiled, width = True, 1

    def effort(self, count: int) -> float:
        return count * CALL_SECONDS

    def __call__(self, first: int, count: int) -> Chunk:
        results = [call() for call in self.calls[first : first + count]]
        return {"json": np.frombuffer(json.dumps(results).encode(), np.uint8)}


class RunnerWorkers:
    """A search asks for the same work in the same order each time, so a count tells its pieces apart."""

    def __init__(self, runner: Runner) -> None:
        self._runner, self._asked, self._stage = runner, 0, ""
        self.subject = ""  # what progress says the stages are for

    def __call__(self, calls: Sequence[Callable[[], Any]], stage: str = "") -> list[Any]:
        if not calls:
            return []
        self._asked, stage = self._asked + 1, stage and f"{stage}{self.subject}"
        if stage not in ("", self._stage):
            self._runner.progress.stage(stage)
            self._stage = stage
        chunks = self._runner.chunks(Calls(f"programme {self._asked}", tuple(calls)), 0, len(calls), 1)
        return [result for chunk in chunks for result in json.loads(chunk["json"].tobytes())]
