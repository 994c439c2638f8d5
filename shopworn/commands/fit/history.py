"""What a log says once it is put in terms of age: when machines could fail, and when they did."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class History:
    """Spells, in each of which one machine was watched from age `start` to age `stop` under fixed conditions.

    Every spell has `0 <= start < stop`, and every failure lies in one of its machine's spells, after its
    start. Ages count from the last PM. `machine` and `failed` index `machines` and `pms`.
    """

    machines: tuple[str, ...]
    conditions: tuple[str, ...]
    pms: Array  # int (machines,)
    machine: Array  # int (spells,)
    start: Array  # float (spells,)
    stop: Array  # float (spells,)
    values: Array  # float (spells, conditions)
    failed: Array  # int (failures,)
    failure_age: Array  # float (failures,)
    failure_values: Array  # float (failures, conditions)

    @property
    def failures(self) -> int:
        return len(self.failed)

    def of(self, machines: Collection[int]) -> "History":
        """The history of some of the machines."""
        kept = np.array(sorted(machines), dtype=int)
        spells, failures = np.isin(self.machine, kept), np.isin(self.failed, kept)
        return History(
            tuple(self.machines[index] for index in kept),
            self.conditions,
            self.pms[kept],
            np.searchsorted(kept, self.machine[spells]),
            self.start[spells],
            self.stop[spells],
            self.values[spells],
            np.searchsorted(kept, self.failed[failures]),
            self.failure_age[failures],
            self.failure_values[failures],
        )
