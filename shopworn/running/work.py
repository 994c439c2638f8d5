"""What a runner is given."""

from typing import Protocol

from sim.arrays.shop import Array
from sim.engines.lanes.vectors import WIDTH

Chunk = dict[str, Array]


class Work(Protocol):
    """A pure function of a range of replications. It can be pickled, and called from several threads.

    If it has `systems`, advice on a long run names the slow ones. Compiled work comes in whole sets of lanes, or in
    multiples of its own `width`.
    """

    @property
    def identity(self) -> str:
        """Differs between any two works of one study."""

    @property
    def compiled(self) -> bool:
        """Whether it releases the GIL, so that threads can share it."""

    def effort(self, count: int) -> float:
        """A guess at the seconds that `count` replications take. It must not depend on the machine."""

    def __call__(self, first: int, count: int) -> Chunk: ...


def split(work: Work, first: int, stop: int, most: int) -> list[tuple[int, int]]:
    """Chunks of at most `most` replications, as (first, count).

    They depend on the inputs alone, so sums are taken in the same order whoever runs them.
    """
    each = work.effort(1)
    # Long enough to hide the cost of handing it out, short enough to spread well and to lose little.
    seconds = min(max(each * (stop - first) / 128, 0.004 if work.compiled else 0.1), 5.0)
    size = max(1, min(most, round(seconds / each)))
    size = size + -size % getattr(work, "width", WIDTH) if work.compiled else size
    return [(start, min(size, stop - start)) for start in range(first, stop, size)]
