"""Which changeover a machine needs between two families."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from scenarios.shop import ANY, Changeover, Scenario


class Setup(NamedTuple):
    """What one changeover takes."""

    time: float
    cost: float


def cells(row: Changeover) -> Iterator[tuple[str, str, Setup]]:
    """From, to and what it takes: once for a plain row, and for a matrix once for each cell that is filled."""
    if not row.families:
        yield row.from_, row.to, Setup(row.time, row.cost)
    for (i, old), (j, new) in product(enumerate(row.families), repeat=2):
        time, cost = (table[i][j] if table else None for table in (row.times, row.costs))
        if time is not None or cost is not None:
            yield old, new, Setup(row.time if time is None else time, row.cost if cost is None else cost)


class Changeovers:
    """The look-up of a scenario's changeovers. The first row that matches decides."""

    def __init__(self, scenario: Scenario) -> None:
        # By machine, from and to, in the order of the rows.
        self.rows: dict[tuple[str, str, str], tuple[int, Setup]] = {}
        for row in scenario.changeovers:
            for old, new, setup in cells(row):
                self.rows.setdefault((row.machine, old, new), (len(self.rows), setup))
        self._found: dict[tuple[str, str | None, str], Setup | None] = {}

    def between(self, machine: str, old: str | None, new: str) -> Setup | None:
        """None if there is no changeover, or one that takes nothing."""
        if (key := (machine, old, new)) not in self._found:
            pairs = [(new, new)] if old == new else product((old or ANY, ANY), (new, ANY))
            keys = ((on, *pair) for pair in pairs for on in (machine, ANY))
            _, setup = min((self.rows[each] for each in keys if each in self.rows), default=(0, None))
            self._found[key] = setup if setup and any(setup) else None
        return self._found[key]
