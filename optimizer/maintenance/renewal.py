"""The cheapest PMs for one machine's remaining work, by dynamic programming over its operations' boundaries."""

import numpy as np

from optimizer.maintenance.placement import with_pm
from optimizer.maintenance.rules import NO_PM
from optimizer.maintenance.tracks import TRACK, maintain, operate, start_tracks
from sim.arrays import Array, Rules, ShopArrays
from sim.compiled_engine.replay import sampled_costs
from sim.jit import kernel
from sim.timing import latest_pm_start, operation_start, pm_start, retimed

# A PM is tried at the start, the middle and the end of the gap before an operation.
PLACES = 3
# No cycle is tried that is longer than this many operations, except the last.
LONGEST_CYCLE = 400
PRICE_REPLICATIONS = 4096


def cheapest_pms(machine: Array, rules: Rules, steps: Array, delay_price: float) -> Array:
    """For each of one machine's operations, the start of the PM before it, or NO_PM.

    `machine` is its record, as an array of one. A failure costs its repair and `delay_price` for each unit of
    repair time; a PM, its own cost and that price for the time by which it delays the operation.
    """
    priced = machine.copy()
    priced["repair_cost"] += delay_price * priced["repair_time"]
    starts = np.full(len(steps), NO_PM)
    nodes = np.empty(PLACES * len(steps) + 3, TRACK)
    nodes[0] = start_tracks(priced, rules)[0]
    _solve(priced, rules, steps, delay_price, nodes, np.zeros(len(nodes), np.int64), np.empty(len(nodes)), starts)
    return starts


def with_cheapest_pms(shop: ShopArrays, steps: Array, prices: Array) -> Array:
    """`steps`, which hold no PM, with each machine's cheapest PMs and later work shifted."""
    starts = np.full(len(steps), NO_PM)
    for k, price in enumerate(prices):
        own = steps["machine"] == k
        starts[own] = cheapest_pms(shop.machines[k : k + 1], shop.rules, steps[own], price)
    for index in np.flatnonzero(starts != NO_PM)[::-1]:
        steps = with_pm(shop, steps, int(index), starts[index])
    return retimed(shop, steps)


def delay_prices(shop: ShopArrays, steps: Array, key: int) -> Array:
    """What a unit of downtime on each machine costs in `steps`: the saving if its repairs took no time."""
    count = max(16, min(PRICE_REPLICATIONS, 20_000_000 // (len(steps) * len(shop.machines))))

    def mean_cost(k: int, **changes: float) -> float:
        machines = shop.machines.copy()
        for field, value in changes.items():
            machines[field][k] = value
        return float(sampled_costs(shop._replace(machines=machines), steps, key, count).mean())

    whole, prices = mean_cost(0), np.zeros(len(shop.machines))
    for k, machine in enumerate(shop.machines):
        downtime = (mean_cost(k, repair_cost=machine["repair_cost"] + 1) - whole) * machine["repair_time"]
        if downtime > 1e-6:
            prices[k] = (whole - mean_cost(k, repair_time=0.0)) / downtime
    # At worst a delay holds up every job. More than that is the noise of a rare failure.
    return np.nan_to_num(prices).clip(0.0, shop.jobs["rate"].sum())


@kernel
def _solve(
    machines: Array,
    rules: Rules,
    steps: Array,
    price: float,
    nodes: Array,
    came_from: Array,
    times: Array,
    starts: Array,
) -> None:
    """Node 1 + PLACES * i + p is the cheapest state just after a PM at place p before operation i.

    Node 0 is the present, and the last two are room to work.
    """
    machine, walker, trial = machines[0], len(nodes) - 2, len(nodes) - 1
    for node in range(1, walker):
        nodes[node].spent = np.inf
    best, last = np.inf, 0
    for node in range(walker):
        if nodes[node].spent >= best:
            continue
        nodes[walker] = nodes[node]
        track, first = nodes[walker], max(0, node - 1) // PLACES
        for index in range(first, len(steps)):
            step = steps[index]
            start = operation_start(rules.plant, track, step.operation, step.time, 0.0, step.start)
            room = latest_pm_start(rules.plant, track, step.operation, start, machine.pm_time) - track.free
            open_to_pm = (node == 0 or index > first) and index - first < LONGEST_CYCLE and track.age > 0
            for place in range(PLACES if open_to_pm and room > 0 else int(open_to_pm)):
                share = place / (PLACES - 1) if track.on else 1.0
                time = pm_start(rules.plant, track, track.free + max(0.0, room) * share)
                nodes[trial] = track
                maintain(nodes[trial], machine, rules, time)
                nodes[trial].spent += price * max(0.0, -room)
                target = 1 + PLACES * index + place
                if nodes[trial].spent < nodes[target].spent:
                    nodes[target], came_from[target], times[target] = nodes[trial], node, time
            operate(track, machine, rules, step, start)
            if track.spent >= best:
                break
        else:
            if track.cost < best:
                best, last = track.cost, node
    while last > 0:
        starts[(last - 1) // PLACES] = times[last]
        last = came_from[last]
