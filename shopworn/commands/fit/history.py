"""The records of a group of machines as arrays, for the likelihood."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.formats.logs.records import Record

Array = NDArray[Any]


class History:
    """Machines' records as arrays, with a row for each spell or failure. `machine` and `failed` index `machines`."""

    def __init__(self, records: Sequence[Record], conditions: tuple[str, ...]) -> None:
        self.machines, self.conditions = tuple(record.unit.name for record in records), conditions
        self.pms = sum(record.pms for record in records)
        self.cut_short = np.array([record.cut_short for record in records], dtype=bool)
        self.of_parts = any(record.unit.part for record in records)
        self.ages = {record.unit.name: record.age for record in records if record.age is not None}
        self.lengths = {kind: [x for r in records for x in r.lengths.get(kind, ())] for kind in ("repair", "pm")}
        self.machine, spells = _stacked([record.spells for record in records], 2 + len(conditions))
        self.start, self.stop, self.values = spells[:, 0], spells[:, 1], spells[:, 2:]
        self.failed, failures = _stacked([record.failures.values() for record in records], 1 + len(conditions))
        self.failure_age, self.failure_values = failures[:, 0], failures[:, 1:]
        self.failures = len(failures)


def _stacked(parts: Sequence[Collection[tuple[float, ...]]], width: int) -> tuple[Array, Array]:
    """The index of the part that each row is of, and the rows."""
    rows = np.array([row for part in parts for row in part]).reshape(-1, width)
    return np.repeat(np.arange(len(parts)), [len(part) for part in parts]), rows
