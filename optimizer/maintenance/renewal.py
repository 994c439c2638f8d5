"""The cheapest PMs for one machine's remaining work, by dynamic programming over its operations' boundaries."""

import math

import numpy as np

from optimizer.maintenance.crews import crew_start, new_rota, staffed
from optimizer.maintenance.downtime import outages, pm_delay
from optimizer.maintenance.placement import open_cycles, with_pm
from optimizer.maintenance.rules import NO_PM
from optimizer.maintenance.tracks import TRACK, maintain, operate, start_tracks
from sim.arrays import Array, Rules, ShopArrays
from sim.compiled_engine.replay import sampled_costs
from sim.jit import kernel
from sim.timing import latest_pm_start, operation_start

# A PM is tried at the start, the middle and the end of the gap before an operation.
PLACES = 3
# No cycle is tried that is longer than this many operations, except the last.
LONGEST_CYCLE = 400
PRICE_REPLICATIONS = 4096
# In a plant, stopping a machine for as long as a failure would is priced at this share of a PM's cost, or more.
LEAST_PRICE = 0.1
# Where PMs are fixed a few at a time, the rounds times the operations are at most this.
ROUND_WORK = 20_000


def cheapest_pms(
    machine: Array,
    rules: Rules,
    steps: Array,
    delay_price: float,
    track: Array | None = None,
    rota: Array | None = None,
) -> Array:
    """For each of one machine's operations, the start of the PM before it, or NO_PM.

    `machine` is its record, as an array of one; it goes on from `track`, if that is given. A failure costs its repair
    and `delay_price` for each unit of open time lost; a PM, its own cost and that price for the open time by which it
    delays the operation, a wait for the fitters or for a crew of `rota` included.
    """
    priced, outage = machine.copy(), float(outages(machine, rules)[0])
    priced["repair_cost"] += delay_price * outage
    if rules.plant and (stop := max(outage, float(machine["pm_time"][0]))):
        delay_price = max(delay_price, LEAST_PRICE * float(machine["pm_cost"][0]) / stop)
    starts, rota = np.full(len(steps), NO_PM), new_rota(rules, 0) if rota is None else rota
    nodes = np.empty(PLACES * len(steps) + 3, TRACK)
    nodes[0] = start_tracks(priced, rules)[0] if track is None else track
    came_from, times = np.zeros(len(nodes), np.int64), np.empty(len(nodes))
    _solve(priced, rules, rota, steps, delay_price, nodes, came_from, times, starts)
    return starts


def with_cheapest_pms(shop: ShopArrays, steps: Array, prices: Array) -> Array:
    """`steps`, which hold no PM, with each machine's cheapest PMs and later work shifted.

    One machine's PM can take another's crew, or delay its work until the fitters have gone. So in such a shop only
    the earliest PMs are fixed, and the others are found anew.
    """
    rules = shop.rules
    for rounds_left in range(max(1, ROUND_WORK // len(steps)) if rules.plant or rules.crews else 1, 0, -1):
        (past, ahead), starts = open_cycles(shop, steps), np.full(len(steps), NO_PM)
        for k, price in enumerate(prices):
            own = ahead[steps["machine"][ahead] == k]
            starts[own] = cheapest_pms(shop.machines[k : k + 1], rules, steps[own], price, past.tracks[k], past.rota)
        wanted = np.flatnonzero(starts != NO_PM)
        fixed = wanted[np.argsort(starts[wanted], kind="stable")][: math.ceil(len(wanted) / rounds_left)]
        for index in np.sort(fixed)[::-1]:
            steps = with_pm(shop, steps, int(index), starts[index])
        steps = staffed(shop, steps)
        if len(fixed) == len(wanted):
            break
    return steps


def delay_prices(shop: ShopArrays, steps: Array, key: int) -> Array:
    """What a unit of open time lost on each machine costs in `steps`: the saving if its failures lost none."""
    count = max(16, min(PRICE_REPLICATIONS, 20_000_000 // (len(steps) * len(shop.machines))))

    def mean_cost(k: int, **changes: float) -> float:
        machines = shop.machines.copy()
        for field, value in changes.items():
            machines[field][k] = value
        return float(sampled_costs(shop._replace(machines=machines), steps, key, count).mean())

    whole, prices = mean_cost(0), np.zeros(len(shop.machines))
    for k, (machine, outage) in enumerate(zip(shop.machines, outages(shop.machines, shop.rules), strict=True)):
        downtime = (mean_cost(k, repair_cost=machine["repair_cost"] + 1) - whole) * outage
        if downtime > 1e-6:
            prices[k] = (whole - mean_cost(k, repair_time=0.0, maintenance=machine["calendar"])) / downtime
    # At worst a delay holds up every job. More than that is the noise of a rare failure.
    return np.nan_to_num(prices).clip(0.0, shop.jobs["rate"].sum())


@kernel
def _solve(
    machines: Array,
    rules: Rules,
    rota: Array,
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
            open_to_pm = not track.serviced and index - first < LONGEST_CYCLE and track.age > 0
            for place in range(PLACES if open_to_pm and room > 0 else int(open_to_pm)):
                # A machine that is off is best serviced last, unless the crews are taken then.
                share = place / (PLACES - 1) if track.on or rules.crews else 1.0
                time = crew_start(rules, rota, track, track.free + max(0.0, room) * share, machine.pm_time)
                delay = max(0.0, -room)
                if rules.crews or rules.plant is not None:
                    delay = pm_delay(rules.plant, track, step, start, time, machine.pm_time)
                nodes[trial] = track
                maintain(nodes[trial], machine, rules, time)
                nodes[trial].spent += price * delay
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
