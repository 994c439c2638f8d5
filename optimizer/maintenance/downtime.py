"""The production that a PM costs, in the machine's open time."""

from typing import Any

import numpy as np

from optimizer.maintenance.rules import SLACK
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import NO_OPERATION, is_pm
from sim.jit import inlined_kernel, inner_kernel, kernel, plain
from sim.timing.rule import CLOCK, idle_time, occupy, operation_start, pm_end, pm_start, reset, work_end


@inlined_kernel
def goes_first(plant: Plant | None, clock: Any, start: float, time: float, pm: float) -> bool:
    """Whether an operation of `time` from `start` ends before a PM can begin at `pm`, and so need not wait for it."""
    return pm > start + SLACK and pm >= start + time and pm >= work_end(plant, clock, start, time)


@inner_kernel
def pm_delay(plant: Plant | None, clock: Any, step: Any, start: float, pm: float, time: float) -> float:
    """By how much a PM of `time` from `pm` delays the machine's next operation, which was to start at `start`."""
    free, clock.free = clock.free, pm_end(plant, clock, pm, time)
    later = operation_start(plant, clock, step.operation, step.time, 0.0, start)
    clock.free = start
    delay = idle_time(plant, clock, plain(NO_OPERATION), later)
    clock.free = free
    return delay


def pm_delays(shop: ShopArrays, steps: Array) -> Array:
    """For each operation of a feasible plan, the least by which a PM just before it would delay it."""
    delays = np.zeros(len(steps))
    _fill_delays(shop.rules.plant, shop.machines, steps, np.empty(len(shop.machines), CLOCK), delays)
    return delays


@kernel
def _fill_delays(plant: Plant | None, machines: Array, steps: Array, clocks: Array, delays: Array) -> None:
    for k in range(len(machines)):
        reset(plant, clocks[k], machines[k])
    for index in range(len(steps)):
        step = steps[index]
        clock, time = clocks[step.machine], machines[step.machine].pm_time
        if not is_pm(step):
            delays[index] = pm_delay(plant, clock, step, step.start, pm_start(plant, clock, 0.0), time)
            occupy(plant, clock, step.operation, step.start, step.time)
        else:
            clock.free = pm_end(plant, clock, step.start, step.time)
