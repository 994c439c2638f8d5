"""Single changes to a plan: add, move or drop a PM, or move an operation.

After a change, each activity starts as early as it can, unless the plan had it wait on purpose.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizer.maintenance.crews import staffed
from optimizer.maintenance.downtime import pm_delays
from optimizer.maintenance.rules import SLACK
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import STEP, is_pm
from sim.timing.rule import gaps

# A PM is moved past at most this many operations; an operation is tried at this many places on a machine.
PM_REACH, PLACES = 3, 3
# In a plant a PM is also tried at this many stops each way, however far: places that cost less than those beside them.
STOPS = 2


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
        self._jobs = np.where(is_pm(steps), -1, shop.operations["job"][steps["operation"]])
        self._loose = steps.copy()
        self._gaps = gaps(shop, steps)
        self._loose["start"][steps["start"] <= self._gaps["earliest"] + SLACK] = 0.0
        self._delays = pm_delays(shop, steps) if shop.rules.plant else None

    def around(self, index: int) -> Iterator[Change]:
        """The changes to one step, and the PMs that could go before it."""
        machine = int(self.steps[index]["machine"])
        if not is_pm(self.steps[index]):
            for target in (index, *self._stops(index)[0]):
                yield from (Change(None, target, pm) for pm in self._pms_before(target))
            yield from self._moves(index)
            return
        yield Change(index, None, self.steps[index].tolist())
        own, (earlier, later) = self._operations_on(machine), self._stops(index)
        at = int(np.searchsorted(own, index))
        for target in dict.fromkeys([*own[max(0, at - PM_REACH) : at + PM_REACH + 1].tolist(), *earlier, *later]):
            yield from (Change(index, target, pm) for pm in self._pms_before(target, index))

    def applied(self, change: Change) -> tuple[Array, Array | None]:
        """The changed steps by their starts, and the new step as it is timed there."""
        steps, target = self.timed(change)
        return steps.take(np.argsort(steps["start"], kind="stable")), None if target is None else steps[target]

    def timed(self, change: Change) -> tuple[Array, int | None]:
        """The changed steps in an order that can be replayed, and the index of the new one."""
        # NumPy copies records field by field, and bytes at once.
        loose, size, target = self._loose.tobytes(), STEP.itemsize, change.target
        if (source := change.source) is not None:
            loose = loose[: size * source] + loose[size * (source + 1) :]
            target = target if target is None else target - (source < target)
        if target is not None:
            loose = loose[: size * target] + np.array(change.step, STEP).tobytes() + loose[size * target :]
        return staffed(self.shop, np.frombuffer(loose, STEP)), target

    def _operations_on(self, machine: int) -> Array:
        return np.flatnonzero((self.steps["machine"] == machine) & ~is_pm(self.steps))

    def _stops(self, index: int) -> tuple[list[int], list[int]]:
        """The nearest operations before and after a step, on its machine, that a PM would delay least."""
        if self._delays is None:
            return [], []
        own = self._operations_on(self.steps["machine"][index])
        delays = np.r_[np.inf, self._delays[own], np.inf]
        stops = own[(delays[1:-1] <= SLACK) | (delays[1:-1] < np.minimum(delays[:-2], delays[2:]) - SLACK)]
        return stops[stops < index][-STOPS:].tolist(), stops[stops > index][:STOPS].tolist()

    def _bound_to(self, job: int) -> list[int]:
        """A job, those that it follows, and those that follow it."""
        plant = self.shop.rules.plant
        if plant is None:
            return [job]
        waiting = np.repeat(self.shop.operations["job"], plant.details["stop"] - plant.details["first"])
        return [job, *plant.links["job"][waiting == job], *waiting[plant.links["job"] == job]]

    def _pms_before(self, index: int, moved: int | None = None) -> Iterator[tuple[int, int, float, float, float]]:
        """A PM at the start, the middle and the end of the gap before an operation."""
        k = int(self.steps["machine"][index])
        earlier = [i for i in np.flatnonzero(self.steps["machine"][:index] == k).tolist() if i != moved]
        time, latest = float(self.shop.machines["pm_time"][k]), float(self._gaps["latest_pm"][index])
        if not earlier:
            # The machine is off until then, so the last moment is best, unless the crews are taken.
            floors = (latest, latest / 2, 0.0) if self.shop.rules.crews and latest > 0 else (max(0.0, latest),)
            yield from [(k, -1, floor, time, 1.0) for floor in floors] * bool(self.shop.machines["age"][k] > 0)
            return
        free = float(self._gaps["free"][moved if moved is not None and earlier[-1] < moved < index else index])
        room = latest - free
        for floor in (0.0, free + room / 2, free + room) if room > SLACK else (0.0,):
            yield k, -1, floor, time, 1.0

    def _moves(self, index: int) -> Iterator[Change]:
        """The operation on each of its machines, at the places nearest to its present time, and at the first."""
        steps, row = self.steps, int(self.steps["operation"][index])
        siblings = np.flatnonzero(np.isin(self._jobs, self._bound_to(self._jobs[index])))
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
