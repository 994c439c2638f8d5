"""One machine's age and hazard (Eqs. 14 and 15), exactly, stretch by stretch."""

import math
from typing import Any

from sim.arrays.shop import HELD, PAUSED, Rules


class Wearing:
    """The wear of the machine whose MACHINE record, as a dict, is `machine`.

    Under proportional hazards a multiplier scales the hazard; under accelerated failure time it scales the
    pace of ageing. Another hazard model needs only `run` and `time_to`, here and in the replay.
    """

    def __init__(self, machine: dict[str, Any], rules: Rules) -> None:
        self.machine, self.rules = machine, rules
        self.weight = rules.alpha
        self.age: float = machine["age"]
        self.held: float = machine["held"]  # the multiplier of the last operation
        self.pm_anchor: float = machine["pm_anchor"]
        self.repair_anchor: float = machine["repair_anchor"]
        self.hazard: float = machine["hazard"]  # accumulated since the last PM
        self.level = 0.0  # (age / scale) ^ shape
        self.set_law(machine["shape"], machine["scale"])

    def __copy__(self) -> "Wearing":
        twin = object.__new__(Wearing)
        vars(twin).update(vars(self))
        return twin

    def set_law(self, shape: float, scale: float) -> None:
        self.shape, self.scale = shape, scale
        self._set_age(self.age)

    @property
    def idle_multiplier(self) -> float:
        """The multiplier while on and idle; 0 if the machine then neither ages nor fails."""
        idle = self.rules.idle
        return self.held if idle == HELD else 0.0 if idle == PAUSED else 1.0

    def run(self, duration: float, multiplier: float) -> float:
        """Age for `duration`, and return the hazard that this accumulates."""
        if duration <= 0 or multiplier == 0:
            return 0.0
        speed, weight = (multiplier, self.weight) if self.rules.aft else (1.0, self.weight * multiplier)
        before = self.level
        self._set_age(self.age + speed * duration)
        hazard = weight * (self.level - before)
        self.hazard += hazard
        return hazard

    def time_to(self, hazard: float, multiplier: float) -> float:
        """How long the machine must run to accumulate `hazard`; infinite if it never would."""
        speed, weight = (multiplier, self.weight) if self.rules.aft else (1.0, self.weight * multiplier)
        try:
            time = (self.scale * (self.level + hazard / weight) ** (1 / self.shape) - self.age) / speed
        except (ZeroDivisionError, OverflowError):
            return math.inf
        return time if time > 0 else 0.0

    def time_to_age(self, age: float, multiplier: float) -> float:
        """How long the machine must run to reach `age`; infinite if it never would."""
        return (age - self.age) / (multiplier if self.rules.aft else 1.0) if multiplier else math.inf

    def rate(self, multiplier: float) -> float:
        """The failure rate now."""
        if multiplier == 0:
            return 0.0
        if self.age == 0 and self.shape < 1:
            return math.inf
        return self.weight * multiplier * self.shape / self.scale * (self.age / self.scale) ** (self.shape - 1)

    @property
    def price(self) -> float:
        """What is charged for leaving the machine with its present age; see `sim.wear.price`."""
        machine = self.machine
        if not machine["wear_limit"]:
            return self.rules.wear_cost * self.age / self.scale
        age = min(self.age, machine["wear_limit"])
        return machine["wear_rate"] * age - machine["wear_weight"] * (age / machine["scale"]) ** machine["shape"]

    def repair(self) -> None:
        if share := self.machine["repair_restores"]:
            self._restore(share, self.repair_anchor)

    def maintain(self) -> None:
        self._restore(self.machine["pm_restores"], self.pm_anchor)
        self.pm_anchor, self.hazard = self.age, 0.0

    def _restore(self, share: float, anchor: float) -> None:
        """Kijima's type I removes a share of the age gained since `anchor`; type II, of the whole age."""
        kept = anchor if self.rules.kijima == 1 else 0.0
        self._set_age(kept + (self.age - kept) * (1 - share))
        self.repair_anchor = self.age

    def _set_age(self, age: float) -> None:
        self.age = age
        try:
            self.level = (age / self.scale) ** self.shape
        except OverflowError:
            self.level = 1e300
