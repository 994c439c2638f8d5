"""No more PMs at once than there are crews. Whatever places a PM gets its start from `crew_start`.

A `rota` counts the crews that PMs keep busy: each row holds from its `since` to the next row's, and the row whose
`since` is infinite ends it. A PM keeps its crew from its start to its end. With no limit, a rota stays empty.
"""

from typing import Any

import numpy as np

from sim.arrays.shop import Array, Rules, ShopArrays, record
from sim.arrays.steps import is_pm
from sim.jit import inlined_kernel, inner_kernel, kernel
from sim.timing.rule import CLOCK, book, pm_end, pm_start, reset, retimed

ROTA = record(since="f8", busy="i8")
# A PM of no duration needs a crew too, so it is booked for this long.
MOMENT = 1e-5


def new_rota(rules: Rules, machines: Array, pms: int) -> Array:
    """A rota with the crews that `machines` hold at the start, and room for so many PMs. No more are booked."""
    rota = np.empty(2 * (pms + len(machines)) + 2 if rules.crews else 2, ROTA)
    rota[0], rota[1] = (-np.inf, 0), (np.inf, 0)
    for until in machines["crew_until"][machines["crew_until"] > 0].tolist() if rules.crews else ():
        engage(rota, 0.0, until)
    return rota


@inner_kernel
def start_rota(machines: Array, rota: Array) -> None:
    """Make it as `new_rota` does."""
    rota[1].since, rota[1].busy = np.inf, 0
    for k in range(len(machines)):
        if machines[k].crew_until > 0:
            engage(rota, 0.0, machines[k].crew_until)


@inner_kernel
def copy_rota(source: Array, target: Array) -> None:
    for row in range(_last(source) + 1):
        target[row] = source[row]


@inlined_kernel
def crew_start(rules: Rules, rota: Array, clock: Any, planned: float, time: float) -> float:
    """The first start from `planned` on that the machine, the fitters' hours and the crews allow a PM of `time`."""
    start = pm_start(rules.plant, clock, planned)
    return _when_free(rules, rota, clock, start, time) if rules.crews else start


@inner_kernel
def _when_free(rules: Rules, rota: Array, clock: Any, start: float, time: float) -> float:
    row = 1
    while rota[row].since < np.inf:
        if rota[row].busy >= rules.crews and rota[row + 1].since > start:
            if rota[row].since >= max(pm_end(rules.plant, clock, start, time), start + MOMENT):
                break
            start = pm_start(rules.plant, clock, rota[row + 1].since)
        row += 1
    return start


@kernel
def engage(rota: Array, start: float, end: float) -> None:
    """Book a crew for a PM."""
    if _last(rota) + 2 < len(rota):
        first = _split(rota, start)
        for row in range(first, _split(rota, max(end, start + MOMENT))):
            rota[row].busy += 1


@inner_kernel
def _last(rota: Array) -> int:
    row = 1
    while rota[row].since < np.inf:
        row += 1
    return row


@inner_kernel
def _split(rota: Array, time: float) -> int:
    """The row that begins at `time`, which is made if there is none."""
    row = 1
    while rota[row].since < time:
        row += 1
    if rota[row].since > time:
        for later in range(_last(rota), row - 1, -1):
            rota[later + 1] = rota[later]
        rota[row].since, rota[row].busy = time, rota[row - 1].busy
    return row


def staffed(shop: ShopArrays, steps: Array) -> Array:
    """`retimed`, with each PM also waiting for a crew. Those listed first get one first."""
    if not shop.rules.crews:
        return retimed(shop, steps)
    steps = steps.copy()
    rota = new_rota(shop.rules, shop.machines, len(steps))
    staff(shop, steps, np.empty(len(shop.machines), CLOCK), shop.jobs["ready"].copy(), rota)
    return steps


@kernel
def staff(shop: ShopArrays, steps: Array, clocks: Array, ready: Array, rota: Array) -> None:
    """`staffed` in place, from the jobs' `ready` and a new rota."""
    rules = shop.rules
    for k in range(len(clocks)):
        reset(rules.plant, clocks[k], shop.machines[k])
    for index in range(len(steps)):
        step = steps[index]
        clock, row = clocks[step.machine], step.operation
        if not is_pm(step):
            step.start = book(rules.plant, clock, ready, shop.operations[row].job, row, step.time, step.start)
        else:
            step.start = crew_start(rules, rota, clock, step.start, step.time)
            clock.free = pm_end(rules.plant, clock, step.start, step.time)
            engage(rota, step.start, clock.free)
