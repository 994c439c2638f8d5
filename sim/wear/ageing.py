"""The rules of `sim.wear.machine`, for scalar kernels. A level is (age / scale) ^ shape."""

from typing import Any

from sim.arrays.shop import HELD, PAUSED, Rules
from sim.jit import inlined_kernel


@inlined_kernel
def while_idle(rules: Rules, held: float) -> float:
    """The multiplier of a machine that is on and idle; 0 if it then neither ages nor fails."""
    if rules.idle == PAUSED:
        return 0.0
    return held if rules.idle == HELD else 1.0


@inlined_kernel
def pace(rules: Rules, multiplier: float) -> tuple[float, float]:
    """What a multiplier does: to the speed of ageing, and to the hazard for each step of level."""
    return (multiplier, 1.0) if rules.aft else (1.0, multiplier)


@inlined_kernel
def level_at(age: float, shape: float, scale: float) -> float:
    return (age / scale) ** shape if age > 0 else 0.0


@inlined_kernel
def age_at(level: float, shape: float, scale: float) -> float:
    return scale * level ** (1 / shape)


@inlined_kernel
def restored(rules: Rules, age: float, anchor: float, share: float) -> float:
    """The age after a PM or a repair that removes `share`."""
    kept = anchor if rules.kijima == 1 else 0.0
    return kept + (age - kept) * (1 - share)


@inlined_kernel
def wear_price(rules: Rules, machine: Any, age: float, scale: float) -> float:
    """What is charged for leaving a machine with `age`. `scale` is its true one."""
    if machine.wear_limit == 0:
        return rules.wear_cost * age / scale
    age = min(age, machine.wear_limit)
    return machine.wear_rate * age - machine.wear_weight * level_at(age, machine.shape, machine.scale)
