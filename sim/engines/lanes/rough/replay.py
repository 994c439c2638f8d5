"""A rough replay for the search, of `ROUGH_WIDTH` replications in single precision. No reported figure comes from it.

It keeps the timing rule in every lane, and differs from the engines in three ways.

- A step's hazard is worked out once, at the machine's mean age over the lanes. A lane's own age counts to first order.
- Draws belong to steps, where the engines' belong to machines. A failure then stays with its operation when the plan
  changes, so two plans differ by less noise. Each step's draws are stratified.
- An operation fails at most twice, and an idle machine once. Hazard beyond that takes its mean time.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sim.arrays.shop import PM, PROCESSING, REPAIR, Array, Rules, ShopArrays, record
from sim.arrays.steps import is_pm
from sim.engines.lanes import timing
from sim.engines.lanes.rough.pools import Pools, duration, failure_draws, new_pools
from sim.engines.lanes.rough.power import rough_powers
from sim.engines.lanes.vectors import (
    ROUGH_WIDTH,
    Lanes,
    aligned,
    anywhere,
    like,
    load,
    maximum,
    minimum,
    store,
    summed,
    where,
)
from sim.jit import by_reference, inlined_kernel, inner_kernel, plain
from sim.random.draws import child
from sim.timing.rule import CLOCK, change_over, reset
from sim.wear.ageing import HELD, PAUSED, pace, restored

# A machine's mean wear. `level` is (age / scale) ^ shape, `held` its multiplier while idle, and `hazard` that of the
# whole run. `bits` name the draws of its last step, and are 0 while it is off.
WEAR = record(
    age="f8", level="f8", held="f8", hazard="f8", pm_anchor="f8", repair_anchor="f8", per_scale="f8", bits="i8"
)
TINY = 1e-12
# No lane's hazard is taken to be below this share of the mean.
LEAST_RISK = 0.05


@by_reference
class Rough(NamedTuple):
    """One thread's own. Slot 0 holds a replay under way; slot 1 + b, one of block b that was put aside."""

    pools: Pools
    times: Array  # (slots, rows, ROUGH_WIDTH): each job's completion, and then the `_rows`
    clocks: Array  # CLOCK (slots, machines)
    wear: Array  # WEAR (slots, machines)


def new_rough(shop: ShopArrays, blocks: int, key: int) -> Rough:
    shape, rows = (1 + blocks, len(shop.machines)), len(shop.jobs) + len(shop.machines) * (3 if shop.rules.plant else 2)
    times = aligned(1 + blocks, rows + 1, ROUGH_WIDTH, dtype=np.float32)
    return Rough(new_pools(shop, key), times, np.zeros(shape, CLOCK), np.zeros(shape, WEAR))


@inlined_kernel
def _rows(shop: ShopArrays, times: Array) -> tuple[int, int, int, int]:
    """The first of the machines' rows for their age less the mean, for when they are free, and for their open time
    then, which is the same but in a plant. Last, the row for the cost of counted repairs.
    """
    return len(shop.jobs), len(shop.jobs) + len(shop.machines), len(times) - 1 - len(shop.machines), len(times) - 1


@inner_kernel
def begin(shop: ShopArrays, rough: Rough, key: int) -> None:
    """Start a replay of the sample `key` in slot 0."""
    times = rough.times[0]
    olders, frees, nows, counted = _rows(shop, times)
    store(times, counted, 0.0)
    for j in range(len(shop.jobs)):
        store(times, j, shop.jobs[j].ready)
    for k in range(len(shop.machines)):
        machine, clock, wear = shop.machines[k], rough.clocks[0, k], rough.wear[0, k]
        reset(shop.rules.plant, clock, machine)
        store(times, olders + k, 0.0)
        store(times, frees + k, machine.ready)
        store(times, nows + k, timing.open_time(shop.rules.plant, clock, load(times, frees + k)))
        wear.age, wear.per_scale, wear.hazard = machine.age, 1 / machine.scale, 0.0
        wear.level, wear.held = _level(machine, wear, wear.age), machine.held if shop.rules.idle == HELD else 1.0
        wear.pm_anchor, wear.repair_anchor = machine.pm_anchor, machine.repair_anchor
        wear.bits = np.int64(child(np.uint64(key), -1 - k)) if machine.on else 0


@inlined_kernel
def copy_slot(rough: Rough, source: int, target: int) -> None:
    old, new = rough.times[source], rough.times[target]
    for row in range(len(old)):
        store(new, row, load(old, row))
    for k in range(rough.clocks.shape[1]):
        rough.clocks[target, k], rough.wear[target, k] = rough.clocks[source, k], rough.wear[source, k]


@inner_kernel
def follow(shop: ShopArrays, rough: Rough, steps: Array, key: int, block: int, smooth: bool) -> None:
    """Go on in slot 0 with `steps`, for a block of the sample `key`. Failures are counted unless it is `smooth`."""
    rules, plant, pools, times = shop.rules, shop.rules.plant, rough.pools, rough.times[0]
    olders, frees, nows, counted = _rows(shop, times)
    for index in range(len(steps)):
        step = steps[index]
        k: Any
        k, row, works = np.uint32(step.machine), np.uint64(max(0, step.operation)), not is_pm(step)
        machine, clock, wear, job = shop.machines[k], rough.clocks[0, k], rough.wear[0, k], shop.operations[row].job
        bits: Any = np.int64(child(np.uint64(key), shop.operations[row].key if works else wear.bits - 1 - step.machine))
        free = load(times, frees + k)
        now = free if plant is None else load(times, nows + k)
        ready = timing.job_ready(plant, times, job, step.operation) if works else free
        changing, time, since = timing.changeover(plant, clock, step, now, ready)
        if changing:
            free, now = timing.work_end(plant, clock, free, since + time), (now if wear.bits else since) + time
        start, until = timing.first_allowed(plant, clock, step, maximum(free, maximum(ready, step.start)))

        # The mean ages when the step starts and ends, and the hazards up to them.
        idles, gap = rules.idle != PAUSED and (wear.bits != 0 or changing), until - now
        idle = summed(gap) * (1 / ROUGH_WIDTH) if idles else 0.0
        idle_speed, idle_weight = _pace(rules, pools.weights[k], wear.held)
        speed, weight = _pace(rules, pools.weights[k], step.multiplier)
        age = max(TINY, wear.age + idle * idle_speed)
        end_age = age + (step.time * speed if works else 0.0)
        level, end_level = rough_powers(age * wear.per_scale, end_age * wear.per_scale, machine.shape)
        waiting, working = idle_weight * (level - wear.level), weight * (end_level - level)
        older = load(times, olders + k) + ((gap - idle) * idle_speed if idles else like(gap, 0.0))
        risk = maximum(1.0 + older * (2 * (machine.shape - 1) / (age + end_age)), LEAST_RISK)
        repair = duration(shop.spreads, pools, plain(REPAIR), like(free, machine.repair_time), bits, block)

        spared, slope = 0.0, machine.shape * level / age
        if idles:
            # Going back from the start at the last rate, a lane's draw says how long ago it failed.
            per_rate = age / max(TINY * age, idle_speed * idle_weight * machine.shape * level)
            ago = failure_draws(pools, k, wear.bits >> 32, key, block) / risk * per_rate
            fails = gap * min(1.0, waiting * per_rate * (1 / max(TINY, idle))) > ago
            if plant is None or anywhere(fails):
                repaired, lost = timing.repair_end(plant, clock, where(fails, until - ago, 0.0), repair, True)
                start, until = timing.first_allowed(plant, clock, step, where(fails, maximum(start, repaired), start))
                stood = where(fails, minimum(minimum(lost, ago) * max(1.0, waiting), gap) * idle_speed, 0.0)
                spared = summed(stood) * (1 / ROUGH_WIDTH)
                older -= stood - spared
                if not smooth:
                    store(
                        times,
                        counted,
                        load(times, counted) + where(fails, pools.failure_costs[k] * max(1.0, waiting), 0.0),
                    )
        clock.free = max(clock.free, step.start)

        if works:
            change_over(plant, clock, step.operation)
            work = duration(shop.spreads, pools, plain(PROCESSING), like(free, step.time), bits, block)
            # The count's mean is the hazard, and up to a hazard of 1 it is nearly Poisson's.
            some, draws = min(working, 1.0), failure_draws(pools, k, bits, key, block) / risk
            twice, beyond = some * some * (0.5 - (0.5 - 1 / math.e) * some), working - some
            fails = like(free, some - twice) > draws
            count = where(fails, where(like(free, twice) > draws, beyond + 2, beyond + 1), beyond)
            now = until + work
            if plant is None or anywhere(fails):
                done = where(fails, work * draws * (1 / max(TINY, some - twice)), 0.0)
                lost = timing.repair_end(plant, clock, where(fails, until + done, 0.0), repair, False)[1]
                now += count * where(fails, lost, repair)
                now += done if rules.restarts else like(done, 0.0)
            if rules.restarts:
                # The work that is done twice, on average, at the rate of the operation's end.
                redone = speed * step.time * some / 2
                more = redone * machine.shape * end_level / end_age
                end_age, end_level, working = end_age + redone, end_level + more, working + weight * more
            if not smooth:
                store(times, counted, load(times, counted) + count * pools.failure_costs[k])
            free = timing.work_end(plant, clock, start, now)
            store(times, job, free)
            wear.held = step.multiplier if rules.idle == HELD else 1.0
        else:
            work = duration(shop.spreads, pools, plain(PM), like(free, machine.pm_time), bits, block)
            free, lost = timing.maintenance_end(plant, clock, start, until, work)
            now, older = until + lost, older * (1 - machine.pm_restores)

        began, wear.bits = wear.age, bits
        wear.age, wear.level = end_age - spared, end_level - spared * slope
        wear.hazard += waiting + working - idle_weight * spared * slope
        if machine.repair_restores > 0 or not works:
            _restore(rules, machine, wear, began, waiting + working, works)
        store(times, olders + k, older)
        store(times, frees + k, free)
        if plant is not None:
            store(times, nows + k, now)


@inlined_kernel
def _level(machine: Any, wear: Any, age: float) -> float:
    return rough_powers(max(TINY, age) * wear.per_scale, 0.0, machine.shape)[0]


@inlined_kernel
def _pace(rules: Rules, weight: float, multiplier: float) -> tuple[float, float]:
    """The age that a unit of time adds, and the hazard of a unit of level."""
    speed, strain = pace(rules, multiplier)
    return speed, weight * strain


@inlined_kernel
def _restore(rules: Rules, machine: Any, wear: Any, began: float, hazard: float, works: bool) -> None:
    """Take off the mean age what the repairs of a step from the age `began` restore, and then what a PM does."""
    if machine.repair_restores > 0 and hazard > 0:
        middle, chance = max(wear.repair_anchor, (began + wear.age) / 2), min(1.0, hazard / (1 + hazard / 2))
        after = restored(rules, middle, wear.repair_anchor, machine.repair_restores)
        wear.age += chance * (after - middle)
        wear.repair_anchor += chance * (after - wear.repair_anchor)
    if not works:
        wear.age = wear.pm_anchor = wear.repair_anchor = restored(rules, wear.age, wear.pm_anchor, machine.pm_restores)
    wear.level = _level(machine, wear, wear.age)


@inlined_kernel
def finish(shop: ShopArrays, rough: Rough, smooth: bool) -> tuple[Lanes, float]:
    """What the replay in slot 0 has cost in failures, tardiness and holding, and the price of what it leaves."""
    times, count = rough.times[0], len(shop.machines)
    cost, repairs, left = load(times, len(times) - 1), 0.0, 0.0
    for j in range(len(shop.jobs)):
        job = shop.jobs[j]
        cost += job.rate * maximum(load(times, j) - job.due, 0.0)
        if job.holding > 0:
            cost += job.holding * (load(times, j) - job.release)
    for k in range(count):
        machine, wear = shop.machines[k], rough.wear[0, k]
        repairs += rough.pools.failure_costs[k] * wear.hazard
        left += shop.rules.wear_cost * wear.age / machine.scale
        if machine.wear_limit > 0:
            age = min(wear.age, machine.wear_limit)
            left += machine.wear_rate * age - machine.wear_weight * _level(machine, wear, age)
        if machine.idle_rate > 0:
            left += (
                machine.idle_rate * summed(machine.idle_until - load(times, len(times) - 1 - count + k)) / ROUGH_WIDTH
            )
    return cost + (repairs if smooth else 0.0), left
