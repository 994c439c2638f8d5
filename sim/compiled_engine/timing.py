"""The timing rule of `scenarios.timing`, for the lanes of machine `k`."""

from typing import Any

from sim.arrays import Array, ShopArrays
from sim.compiled_engine.lanes import Lanes, load, maximum
from sim.jit import inlined_kernel


@inlined_kernel
def start_of(shop: ShopArrays, step: Any, free: Lanes, completions: Array) -> Lanes:
    """When a step starts on a machine that is free from `free`."""
    start = maximum(free, step.start)
    return start if step.operation < 0 else maximum(start, load(completions, shop.operations[step.operation].job))


@inlined_kernel
def end_of(shop: ShopArrays, k: int, start: Lanes, time: Lanes, maintenance: int) -> Lanes:
    """When the machine has worked or idled for `time`; with `maintenance`, when a repair or PM of `time` is done."""
    return start + time


@inlined_kernel
def running_time(shop: ShopArrays, k: int, since: Lanes, until: Lanes) -> Lanes:
    """The time in a span in which the machine can work, and so age."""
    return maximum(until - since, 0.0)


@inlined_kernel
def resumed_end(shop: ShopArrays, k: int, end: Lanes, failure: Lanes, repair: Lanes, repaired: Lanes) -> Lanes:
    """When work that would have ended at `end` does so after a repair, which took `repair` and ended at `repaired`."""
    return end + repair
