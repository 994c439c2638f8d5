"""How long a search may run."""

import time
from dataclasses import dataclass, field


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
        by_clock = (time.perf_counter() - self.began) / self.seconds if self.seconds else 0.0
        if self.seconds and not self.evaluations:
            return by_clock
        return max(by_clock, evaluations / (self.evaluations or max(1.0, default * self.effort)))
