"""A policy's last plan, as a start for its next: what is left of it, and its like for new orders of a product."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from optimizer.encoding import decode, encode
from optimizer.maintenance.crews import staffed
from scenarios.shop import Scenario
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import NO_OPERATION, STEP

# A job, or the n-th new order of a product; and how many operations follow this one.
Key = tuple[str | tuple[str, int], int]


class Place(NamedTuple):
    machine: int
    start: float
    pm: float | None  # the start of the PM before it


@dataclass
class Memory:
    places: dict[Key, Place] = field(default_factory=dict)
    now: float = 0.0  # when the last plan began
    plannings: int = 0

    def keep(self, scenario: Scenario, shop: ShopArrays, steps: Array) -> None:
        own, like = self._keys(scenario)
        self.places, self.now, pms = {}, float(shop.machines["ready"].min()), dict[int, float]()
        for k, operation, start, _, _ in steps.tolist():
            if operation == NO_OPERATION:
                pms[k] = start
            else:
                self.places[own[operation]] = self.places[like[operation]] = Place(k, start, pms.pop(k, None))

    def recall(self, scenario: Scenario, shop: ShopArrays, steps: Array) -> Array | None:
        """`steps`, which hold no PM, with each operation put at its place in the last plan. None if none has one."""
        passed, count = float(shop.machines["ready"].min()) - self.now, len(steps)
        choice, starts, pms = encode(shop, steps)[1], np.empty(count), np.full(count, np.nan)
        starts[steps["operation"]] = steps["start"]
        machines, spans, found = shop.options["machine"].tolist(), shop.operations[["first", "stop"]].tolist(), False
        for row, (own, like, (first, stop)) in enumerate(zip(*self._keys(scenario), spans, strict=True)):
            place = self.places.get(own) or self.places.get(like)
            if place and place.machine in machines[first:stop]:
                later, found = 0.0 if own in self.places else passed, True
                choice[row], starts[row] = machines.index(place.machine, first), place.start + later
                pms[row] = np.nan if place.pm is None else place.pm + later
        if not found:
            return None
        work = decode(shop, shop.operations["job"][np.argsort(starts, kind="stable")], choice)
        steps = np.repeat(work, 2)
        before = steps[::2]
        before["start"], before["time"] = pms[work["operation"]], shop.machines["pm_time"][work["machine"]]
        before["operation"], before["multiplier"] = NO_OPERATION, 1.0
        return staffed(shop, steps[~np.isnan(steps["start"])].astype(STEP))

    def _keys(self, scenario: Scenario) -> tuple[list[Key], list[Key]]:
        """By operation: its own key, and the one that it shares with the like order of another planning."""
        old, counts = {job for job, _ in self.places}, Counter[str]()
        own, like = list[Key](), list[Key]()
        for job in scenario.jobs:
            product, new = job.id.rpartition("#")[0], job.id not in old
            counts[product] += new
            for left in range(len(job.operations) - 1, -1, -1):
                own.append((job.id, left))
                like.append(((product, counts[product]), left) if new and product else own[-1])
        return own, like
