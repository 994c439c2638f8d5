"""Single changes to a plan: add, move or drop a PM, or move an operation.

After a change, each activity starts as early as it can, unless the plan had it wait on purpose.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizer.maintenance.rules import SLACK
from sim.arrays import Array, ShopArrays
from sim.steps import STEP
from sim.timing import gaps, retimed

# A PM is moved past at most this many operations; an operation is tried at this many places on a machine.
PM_REACH, PLACES = 3, 3


class Change(NamedTuple):
    """Take out step `source`, and put the STEP record `step` before step `target`."""

    source: int | None  # None adds a PM
    target: int | None  # None drops one
    step: tuple[int, int, float, float, float]

    @property
    def subject(self) -> tuple[int, int]:
        """Changes with one subject are alternatives: of one step, or of a new PM on one machine."""
        return (-1, self.step[0]) if self.source is None else (self.source, -1)


class Neighbourhood:
    def __init__(self, shop: ShopArrays, steps: Array) -> None:
        self.shop, self.steps = shop, steps
        self._jobs = np.where(steps["operation"] >= 0, shop.operations["job"][steps["operation"]], -1)
        self._loose = steps.copy()
        self._gaps = gaps(shop, steps)
        self._loose["start"][steps["start"] <= self._gaps["earliest"] + SLACK] = 0.0

    def around(self, index: int) -> Iterator[Change]:
        """The changes to one step, and the PMs that could go just before it."""
        machine, operation = self.steps[index].tolist()[:2]
        if operation >= 0:
            yield from (Change(None, index, pm) for pm in self._pms_before(index))
            yield from self._moves(index)
            return
        yield Change(index, None, self.steps[index].tolist())
        own = np.flatnonzero((self.steps["machine"] == machine) & (self.steps["operation"] >= 0))
        at = int(np.searchsorted(own, index))
        for target in own[max(0, at - PM_REACH) : at + PM_REACH + 1].tolist():
            yield from (Change(index, target, pm) for pm in self._pms_before(target, index))

    def applied(self, change: Change) -> tuple[Array, Array | None]:
        """The changed steps, and the new step as it is timed there."""
        steps, target = self._loose, change.target
        if change.source is not None:
            steps = np.delete(steps, change.source)
            target = target if target is None else target - (change.source < target)
        if target is not None:
            steps = np.insert(steps, target, np.array(change.step, STEP))
        steps = retimed(self.shop, steps)
        return steps[np.argsort(steps["start"], kind="stable")], None if target is None else steps[target]

    def _pms_before(self, index: int, moved: int | None = None) -> Iterator[tuple[int, int, float, float, float]]:
        """A PM at the start, the middle and the end of the gap before an operation."""
        k = int(self.steps["machine"][index])
        earlier = [i for i in np.flatnonzero(self.steps["machine"][:index] == k).tolist() if i != moved]
        time, latest = float(self.shop.machines["pm_time"][k]), float(self._gaps["latest_pm"][index])
        if not earlier:
            yield from [(k, -1, max(0.0, latest), time, 1.0)] * bool(self.shop.machines["age"][k] > 0)
            return
        free = float(self._gaps["free"][moved if moved is not None and earlier[-1] < moved < index else index])
        room = latest - free
        for floor in (0.0, free + room / 2, free + room) if room > SLACK else (0.0,):
            yield k, -1, floor, time, 1.0

    def _moves(self, index: int) -> Iterator[Change]:
        """The operation on each of its machines, at the places nearest to its present time, and at the first."""
        steps, row = self.steps, int(self.steps["operation"][index])
        siblings = np.flatnonzero(self._jobs == self._jobs[index])
        low, high = (siblings[siblings < index].max(initial=-1) + 1, siblings[siblings > index].min(initial=len(steps)))
        operation = self.shop.operations[row]
        for machine, time, multiplier in self.shop.options[operation["first"] : operation["stop"]].tolist():
            others = [i for i in (low + np.flatnonzero(steps["machine"][low:high] == machine)).tolist() if i != index]
            places = [*others, int(high)]
            now = int(np.searchsorted(others, index))
            nearest = sorted(range(len(places)), key=lambda place: abs(place - now))[:PLACES]
            for place in dict.fromkeys([*nearest, 0]):
                # Passing only PMs is a move of those; staying in place is a move only if the plan had it wait.
                passes = (steps["operation"][others[min(place, now) : max(place, now)]] >= 0).any()
                if machine != steps["machine"][index] or passes or (place == now and self._loose["start"][index] > 0):
                    yield Change(index, places[place], (machine, row, 0.0, time, multiplier))
