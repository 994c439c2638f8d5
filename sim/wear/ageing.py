"""The arithmetic of ageing, on plain numbers. A Weibull law's level is (age / scale) ^ shape.

`rules` is the shop's, or any record with the fields that are read.
"""

import math
from typing import Any

from sim.jit.shared import shared_inline

HELD, BASELINE, PAUSED = range(3)
IDLE_RULES = ("held", "baseline", "paused")

# Python refuses a power beyond exp(709). A base below the second number cannot reach that with any shape.
_LARGEST_EXPONENT, _HARMLESS_BASE = 690.0, 10.0
HIGHEST_LEVEL = 1e300


@shared_inline
def while_idle(rules: Any, held: float) -> float:
    """The multiplier of a machine that is on and idle; 0 if it then neither ages nor fails."""
    if rules.idle == PAUSED:
        return 0.0
    return held if rules.idle == HELD else 1.0


@shared_inline
def pace(rules: Any, multiplier: float) -> tuple[float, float]:
    """What a multiplier does: to the speed of ageing, and to the hazard for each step of level."""
    return (multiplier, 1.0) if rules.aft else (1.0, multiplier)


@shared_inline
def level_at(age: float, shape: float, scale: float) -> float:
    ratio = age / scale
    if ratio > _HARMLESS_BASE and shape * math.log(ratio) > _LARGEST_EXPONENT:
        return HIGHEST_LEVEL
    return ratio**shape if age > 0 else 0.0


@shared_inline
def age_at(level: float, shape: float, scale: float) -> float:
    if level > _HARMLESS_BASE and math.log(level) > _LARGEST_EXPONENT * shape:
        return math.inf
    return scale * level ** (1 / shape)


@shared_inline
def restored(rules: Any, age: float, anchor: float, share: float) -> float:
    """The age after a PM or a repair. Kijima's type I removes `share` of the age gained since `anchor`; II, of all."""
    kept = anchor if rules.kijima == 1 else 0.0
    return kept + (age - kept) * (1 - share)


@shared_inline
def wear_price(rules: Any, machine: Any, age: float, scale: float) -> float:
    """What is charged for leaving a machine, or a component, with `age`. `scale` is its true one."""
    if machine.wear_limit == 0:
        return rules.wear_cost * age / scale
    age = min(age, machine.wear_limit)
    return machine.wear_rate * age - machine.wear_weight * level_at(age, machine.shape, machine.scale)
