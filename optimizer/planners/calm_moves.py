"""Small changes to a plan's steps, and the count of operations that they have moved.

An operation has moved if it is on another machine than at `home`, or is among the fewest that must be taken out to
leave its machine's order as it was. A step's `start` in `steps`, `trial` and `best` is the time before which it does
not start.
"""

import math
from typing import NamedTuple

import numpy as np

from optimizer.job_costs import cost_of_job
from optimizer.planners.objective import deviation
from optimizer.rng import below, uniform
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays, record
from sim.arrays.steps import NO_OPERATION, STEP, is_pm
from sim.jit import by_reference, inner_kernel, kernel
from sim.timing.rule import CLOCK, book, pm_end, pm_start, reset

# The ranks of a machine's operations run on from `first`. An operation that may go anywhere for free has machine -1.
HOME = record(machine="i8", rank="i8", first="i8")
# So many jobs are drawn to find one that is late.
TOURNAMENT = 6


@by_reference
class Room(NamedTuple):
    """A plan of up to twice as many steps as there are operations and PMs, and room to change it."""

    home: Array  # HOME, by operation
    steps: Array
    ends: Array  # by job, in `steps`
    trial: Array
    timed: Array  # `trial` with its starts
    ready: Array  # by job, in `trial`
    best: Array
    clocks: Array  # CLOCK
    began: Array  # by machine: the start of its last operation
    marks: Array  # bool, by job
    places: Array  # int, by step
    runs: Array  # int, by machine: the longest run of its operations that is in order


def new_room(shop: ShopArrays, home: Array, size: int) -> Room:
    steps, trial, timed, best = (np.zeros(2 * size, STEP) for _ in range(4))
    jobs, machines = len(shop.jobs), len(shop.machines)
    clocks, marks = np.zeros(machines, CLOCK), np.zeros(jobs, np.bool_)
    places, runs = np.zeros(2 * size, np.int64), np.zeros(machines, np.int64)
    return Room(
        home, steps, np.zeros(jobs), trial, timed, np.zeros(jobs), best, clocks, np.zeros(machines), marks, places, runs
    )


@kernel
def measure(shop: ShopArrays, room: Room, count: int, makespan: bool) -> tuple[float, int]:
    """Time `trial`. Returns its stage-I objective, and how many operations it has moved.

    That objective sees no use in a PM, so it is infinite if a PM waits for an operation that began after it was due.
    """
    plant, clocks, ready, moved, put_off = shop.rules.plant, room.clocks, room.ready, 0, False
    for k in range(len(clocks)):
        reset(plant, clocks[k], shop.machines[k])
        room.runs[k], room.began[k] = 0, 0.0
    for j in range(len(ready)):
        ready[j] = shop.jobs[j].ready
    for index in range(count):
        room.timed[index] = room.trial[index]
        step = room.timed[index]
        clock, row = clocks[step.machine], step.operation
        if is_pm(step):
            put_off |= room.began[step.machine] > step.start + 1e-6
            step.start = pm_start(plant, clock, step.start)
            clock.free = pm_end(plant, clock, step.start, step.time)
            continue
        step.start = book(plant, clock, ready, shop.operations[row].job, row, step.time, step.start)
        home, room.began[step.machine] = room.home[row], step.start
        moved += home.machine >= 0
        if home.machine == step.machine:
            # Patience sorting: `places` holds the least last rank of a run of each length.
            at = end = home.first + room.runs[step.machine]
            while at > home.first and room.places[at - 1] > home.rank:
                at -= 1
            room.places[at] = home.rank
            room.runs[step.machine] += at == end
            moved -= at == end
    last, cost = 0.0, shop.rules.balance_cost * deviation(clocks)
    for j in range(len(ready)):
        last = max(last, ready[j])
        cost += cost_of_job(shop.jobs[j], ready[j])
    for k in range(len(clocks)):
        cost += clocks[k].changeover_cost
    return np.inf if put_off else last if makespan else cost, moved


@kernel
def accept(room: Room, count: int) -> None:
    """Make the measured `trial` the plan, ordered by start."""
    for j in range(len(room.ends)):
        room.ends[j] = room.ready[j]
    for index in range(count):
        at = index
        while at > 0 and room.timed[room.places[at - 1]].start > room.timed[index].start:
            room.places[at] = room.places[at - 1]
            at -= 1
        room.places[at] = index
    for index in range(count):
        room.steps[index] = room.trial[room.places[index]]


@kernel
def propose(shop: ShopArrays, room: Room, count: int, makespan: bool, pms: bool, rng: Array) -> int:
    """Fill `trial` with a changed plan, and return its count of steps. PMs and waits change only with `pms`."""
    for index in range(count):
        room.trial[index] = room.steps[index]
    index, draw = _pick(shop, room, count, makespan, rng), uniform(rng)
    step = room.trial[index]
    reach = int(count ** uniform(rng)) * (1 if uniform(rng) < 0.35 else -1)
    if pms and (is_pm(step) or draw < 0.2):
        return _change_pm(shop, room, count, index, reach, rng)
    step.start = step.start if is_pm(step) else 0.0
    draw = uniform(rng)
    if is_pm(step) or draw < 0.25:
        _shift(shop, room, count, index, reach, False)
    elif draw < 0.4:
        _shift(shop, room, count, index, reach, True)
    elif draw < 0.8:
        _reassign(shop, room, index, rng)
        other = min(count - 1, max(0, index + below(rng, 4 * len(room.clocks)) - 2 * len(room.clocks)))
        while other < count and (other == index or room.trial[other].machine != step.machine):
            other += 1
        if draw < 0.55 and other < count and not is_pm(room.trial[other]):
            _reassign(shop, room, other, rng)
        elif draw < 0.7:
            _shift(shop, room, count, index, reach, False)
    else:
        _send_home(shop, room, count, index)
    return count


@inner_kernel
def _pick(shop: ShopArrays, room: Room, count: int, makespan: bool, rng: Array) -> int:
    """Any step, or half of the time one of a late job."""
    chosen, most = -1, 0.0
    for _ in range(TOURNAMENT if uniform(rng) < 0.5 else 0):
        j = below(rng, len(room.ends))
        cost = room.ends[j] if makespan else cost_of_job(shop.jobs[j], room.ends[j])
        if cost > most:
            chosen, most = j, cost
    if chosen >= 0:
        row = shop.jobs[chosen].first + below(rng, shop.jobs[chosen].stop - shop.jobs[chosen].first)
        for index in range(count):
            if room.steps[index].operation == row:
                return index
    return below(rng, count)


@inner_kernel
def _reassign(shop: ShopArrays, room: Room, index: int, rng: Array) -> None:
    operation = shop.operations[room.trial[index].operation]
    row = operation.first + below(rng, max(1, operation.stop - operation.first - 1))
    _assign(shop, room, index, operation.stop - 1 if shop.options[row].machine == room.trial[index].machine else row)


@inner_kernel
def _assign(shop: ShopArrays, room: Room, index: int, row: int) -> None:
    step, option = room.trial[index], shop.options[row]
    step.machine, step.time, step.multiplier, step.start = option.machine, option.time, option.multiplier, 0.0


@inner_kernel
def _send_home(shop: ShopArrays, room: Room, count: int, origin: int) -> None:
    """Put back the next operation from `origin` on that is on another machine, or that another has overtaken."""
    runs = room.runs
    for k in range(len(runs)):
        runs[k] = -1
    for turn in range(count):
        index = (origin + turn) % count
        row, k = room.trial[index].operation, room.trial[index].machine
        if row == NO_OPERATION or room.home[row].machine < 0:
            continue
        if room.home[row].machine == k:
            if runs[k] < 0 or runs[k] > index or room.home[room.trial[runs[k]].operation].rank < room.home[row].rank:
                runs[k] = index
                continue
            index = runs[k] if origin % 2 else index
            row = room.trial[index].operation
        home, after, before = room.home[row], -1, count
        for other in range(count):
            step = room.trial[other]
            if other != index and not is_pm(step) and step.machine == home.machine == room.home[step.operation].machine:
                if room.home[step.operation].rank < home.rank:
                    after = other
                else:
                    before = min(before, other)
        for option in range(shop.operations[row].first, shop.operations[row].stop):
            if shop.options[option].machine == home.machine:
                _assign(shop, room, index, option)
        _shift(shop, room, count, index, after - index if after > index else min(0, before - index), False)
        return


@inner_kernel
def _shift(shop: ShopArrays, room: Room, count: int, index: int, reach: int, whole: bool) -> None:
    """Move a step by `reach` places. What it would pass of its job's, its parts' or its assemblies' comes along.

    With `whole`, all of those on that side move as far.
    """
    steps, carried, way = room.trial, room.timed, 1 if reach > 0 else -1
    for j in range(len(room.marks)):
        room.marks[j] = False
    # Steps are lifted on the way, and each is set down again once `places` says so.
    lifted = landed = 0
    at = free = index
    while 0 <= at < count and (whole or at == index or landed < lifted):
        if at == index or _is_bound(shop.rules.plant, shop, room.marks, steps[at].operation, way):
            if not is_pm(steps[at]):
                room.marks[shop.operations[steps[at].operation].job] = True
                _mark_parts(shop.rules.plant, room.marks, steps[at].operation, way)
            carried[lifted], room.places[lifted] = steps[at], (at if whole else index) + reach
            lifted += 1
        else:
            steps[free], free = steps[at], free + way
        while landed < lifted and (room.places[landed] == at or not 0 <= at + way < count):
            steps[free], free, landed = carried[landed], free + way, landed + 1
        at += way


@inner_kernel
def _is_bound(plant: Plant | None, shop: ShopArrays, marks: Array, row: int, way: int) -> bool:
    """Whether an operation is of a marked job or, on the way forward, waits for one."""
    if row == NO_OPERATION:
        return False
    bound = bool(marks[shop.operations[row].job])
    if plant is not None:
        for link in range(plant.details[row].first, plant.details[row].stop if way > 0 else 0):
            bound |= marks[plant.links[link].job]
    return bound


@inner_kernel
def _mark_parts(plant: Plant | None, marks: Array, row: int, way: int) -> None:
    if plant is not None:
        for link in range(plant.details[row].first, plant.details[row].stop if way < 0 else 0):
            marks[plant.links[link].job] = True


@inner_kernel
def _change_pm(shop: ShopArrays, room: Room, count: int, index: int, reach: int, rng: Array) -> int:
    """Move or drop a PM; or before an operation, add one or drop the wait."""
    steps, draw = room.trial, uniform(rng)
    step = steps[index]
    if is_pm(step) and draw < 0.25:
        for later in range(index + 1, count):
            steps[later - 1] = steps[later]
        return count - 1
    if is_pm(step) or draw < 0.3 or count == len(steps):
        step.start = 0.0
        _shift(shop, room, count, index, reach if is_pm(step) else 0, False)
        return count
    for later in range(count, index, -1):
        steps[later] = steps[later - 1]
    step.operation, step.start, step.time, step.multiplier = NO_OPERATION, 0.0, shop.machines[step.machine].pm_time, 1.0
    return count + 1


@kernel
def anneal(
    shop: ShopArrays,
    room: Room,
    count: int,
    makespan: bool,
    price: float,
    heat: float,
    values: Array,
    tries: int,
    rng: Array,
) -> None:
    """Try moves on the stage-I objective plus `price` for each moved operation.

    `values` holds that sum for `steps` and for `best`.
    """
    for _ in range(tries):
        propose(shop, room, count, makespan, False, rng)
        value, moved = measure(shop, room, count, makespan)
        value += price * moved
        if value <= values[0] - heat * math.log(1.0 - uniform(rng)):
            accept(room, count)
            values[0] = value
            if value < values[1] * (1 - 1e-12):
                values[1] = value
                for index in range(count):
                    room.best[index] = room.steps[index]
