"""The cheapest PMs for one machine's remaining work, by dynamic programming over its operations' boundaries."""

import math
from typing import NamedTuple

import numpy as np

from optimizer.job_costs import highest_delay_price
from optimizer.maintenance.crews import crew_start, new_rota, staffed
from optimizer.maintenance.downtime import pm_delay
from optimizer.maintenance.intervals import on_timing_laws
from optimizer.maintenance.placement import open_cycles
from optimizer.maintenance.tracks import TRACK, maintain, operate, start_tracks
from sim.arrays.plant import DETAIL
from sim.arrays.shop import Array, Rules, ShopArrays, record
from sim.arrays.steps import NO_OPERATION, STEP
from sim.engines.lanes.replay import sampled_costs
from sim.jit import kernel
from sim.timing.outages import failure_costs, outages
from sim.timing.rule import latest_pm_start, operation_start
from sim.wear.ageing import PAUSED, level_at, pace

# A PM from `start`, which goes before the step of that index, or after them all.
PM = record(before="i8", start="f8")
# Place `number` of the `count` in the gap before a step, and the cheapest PM there: its start, the place of the PM
# before it, and when its gap began.
PLACE = record(before="i8", number="i8", count="i8", start="f8", came_from="i8", since="f8")

# A PM is tried at the start, the middle and the end of the gap before an operation.
PLACES = 3
# With more work to come, a machine that ages while idle has this many places in each interval, and at most so many in
# one gap.
PLACES_IN_AN_INTERVAL, MOST_PLACES = 10, 300
# No cycle is tried that is longer than this many operations, except the last.
LONGEST_CYCLE = 400
PRICE_REPLICATIONS = 4096
# In a plant, stopping a machine for as long as a failure would is priced at this share of a PM's cost, or more.
LEAST_PRICE = 0.1
# Where PMs are fixed a few at a time, the rounds times the operations are at most this; or the rounds alone, with more
# work to come.
ROUND_WORK, ROUNDS_AHEAD = 20_000, 4


class Ahead(NamedTuple):
    """More work to come. Machines are kept up to `until`, for `steps` that stand in for what they will do then."""

    until: float
    steps: Array


class Terms(NamedTuple):
    delay_price: float
    near: float  # what a failure costs more during an operation, or within half its `outage` before one
    outage: float
    several: bool  # whether a gap may hold more than one PM


def as_if_minimally_repaired(machines: Array) -> Array:
    """A track knows no failure, and so no repair that takes age off. Such machines follow their timing laws instead."""
    return on_timing_laws(machines, machines["repair_restores"] > 0)


def cheapest_pms(
    machine: Array,
    rules: Rules,
    steps: Array,
    delay_price: float,
    track: Array | None = None,
    rota: Array | None = None,
    ahead: Ahead | None = None,
) -> Array:
    """The PMs for one machine's operations, in order. Only with `ahead` may one follow another, or the last operation.

    `machine` is its record, as an array of one; it goes on from `track`, if that is given. A failure costs its repair
    and `delay_price` for each unit of open time lost; a PM, its own cost and that price for the open time by which it
    delays the operation, a wait for the fitters or for a crew of `rota` included.
    """
    priced, outage, known = machine.copy(), float(outages(machine, rules)[0]), len(steps)
    # With more work to come machines idle for long, and a failure delays nothing unless work is near.
    near = delay_price * outage if ahead and rules.idle != PAUSED else 0.0
    priced["repair_cost"] = failure_costs(machine, rules) + (delay_price * outage - near)
    if rules.plant and (stop := max(outage, float(machine["pm_time"][0]))):
        delay_price = max(delay_price, LEAST_PRICE * float(machine["pm_cost"][0]) / stop)
    counts = np.full(known, PLACES)
    if ahead:
        rules, steps, counts = _extended(priced, rules, steps, ahead, outage)
    places = np.zeros(counts.sum() + 1, PLACE)
    places["before"][1:], places["count"][1:] = np.repeat(np.arange(len(steps)), counts), np.repeat(counts, counts)
    places["number"][1:] = np.arange(len(places) - 1) - np.repeat(np.cumsum(counts) - counts, counts)
    nodes, pms = np.empty(len(places) + 2, TRACK), np.empty(len(places), PM)
    nodes[0] = start_tracks(priced, rules)[0] if track is None else track
    nodes["failure_cost"][0] = priced["repair_cost"][0]
    rota = new_rota(rules, machine[:0], 0) if rota is None else rota
    terms = Terms(float(delay_price), float(near), outage, bool(ahead))
    pms = pms[_solve(priced, rules, rota, steps, terms, places, nodes, pms) :]
    if not ahead:
        return pms
    return pms[(pms["before"] < known) | ((pms["before"] == known) & (pms["start"] < ahead.until))]


def _extended(machine: Array, rules: Rules, steps: Array, ahead: Ahead, outage: float) -> tuple[Rules, Array, Array]:
    """The rules and steps with those that stand in for later work, and the places before each. Changes `machine`."""
    later = ahead.steps.copy() if len(ahead.steps) else np.array([(0, 0, ahead.until, 0.0, 1.0)], STEP)
    if not len(ahead.steps):
        later["multiplier"] = steps["multiplier"][-1] if len(steps) else machine["held"]
    later["operation"] = 0
    if plant := rules.plant:
        later["operation"] = len(plant.details)
        details = np.concatenate([plant.details, np.zeros(1, DETAIL)], dtype=DETAIL)
        rules = rules._replace(plant=plant._replace(details=details))
    steps, row = np.concatenate([steps, later], dtype=STEP), machine[0]
    ends = steps["start"] + steps["time"]
    # The search takes what is left to pay as 0 or more, so idling is charged up to a time that no plan reaches.
    row["idle_until"] = max(ends.max(), row["ready"]) + (steps["time"] + row["pm_time"]).sum()
    if rules.idle == PAUSED or not row["wear_limit"]:
        return rules, steps, np.full(len(steps), PLACES)
    # A machine does not age while it is repaired.
    row["repair_cost"] = max(row["repair_cost"] / 2, row["repair_cost"] - row["idle_rate"] * outage)
    gaps = steps["start"] - np.append(row["ready"], ends[:-1])
    return rules, steps, (1 + gaps * PLACES_IN_AN_INTERVAL / row["wear_limit"]).clip(PLACES, MOST_PLACES).astype(int)


def with_cheapest_pms(shop: ShopArrays, steps: Array, prices: Array, ahead: Ahead | None = None) -> Array:
    """`steps` with each machine's cheapest PMs after its last one, and later work shifted.

    One machine's PM can take another's crew, or delay its work until the fitters have gone. So in such a shop only
    the earliest PMs are fixed, and the others are found anew.
    """
    shop = shop._replace(machines=as_if_minimally_repaired(shop.machines))
    rules, rounds = shop.rules, ROUNDS_AHEAD if ahead else max(1, ROUND_WORK // len(steps))
    wanting = np.arange(len(prices))
    for rounds_left in range(rounds if rules.plant or rules.crews else 1, 0, -1):
        (past, unplaced), found = open_cycles(shop, steps), []
        for k in wanting.tolist():
            own = unplaced[steps["machine"][unplaced] == k]
            later = ahead and ahead._replace(steps=ahead.steps[ahead.steps["machine"] == k])
            pms = cheapest_pms(shop.machines[k : k + 1], rules, steps[own], prices[k], past.tracks[k], past.rota, later)
            places = np.append(own, len(steps))[pms["before"]].tolist()
            found += [(start, place, k) for start, place in zip(pms["start"].tolist(), places, strict=True)]
        fixed = sorted(found)[: math.ceil(len(found) / rounds_left)]
        new = np.array([(k, NO_OPERATION, start, shop.machines["pm_time"][k], 1.0) for start, _, k in fixed], STEP)
        order = np.argsort(np.r_[[place for _, place, _ in fixed], : len(steps)], kind="stable")
        steps = staffed(shop, np.concatenate([new, steps], dtype=STEP)[order])
        if len(fixed) == len(found):
            break
        if ahead:
            wanting = np.unique([k for _, _, k in found])
    return steps


def delay_prices(shop: ShopArrays, steps: Array, key: int, most: int = PRICE_REPLICATIONS) -> Array:
    """What a unit of open time lost on each machine costs the jobs of `steps`: the saving if failures lost none."""
    count = max(16, min(most, 20_000_000 // (len(steps) * len(shop.machines))))

    def mean_cost(k: int, **changes: float) -> float:
        machines = shop.machines.copy()
        machines["downtime_cost"] = 0.0
        for field, value in changes.items():
            machines[field][k] = value
        return float(sampled_costs(shop._replace(machines=machines), steps, key, count).mean())

    whole, prices = mean_cost(0), np.zeros(len(shop.machines))
    for k, (machine, outage) in enumerate(zip(shop.machines, outages(shop.machines, shop.rules), strict=True)):
        downtime = (mean_cost(k, repair_cost=machine["repair_cost"] + 1) - whole) * outage
        if downtime > 1e-6:
            prices[k] = (whole - mean_cost(k, repair_time=0.0, maintenance=machine["calendar"])) / downtime
    # More than the highest price is the noise of a rare failure.
    return np.nan_to_num(prices).clip(0.0, highest_delay_price(shop.jobs))


@kernel
def _solve(
    machines: Array, rules: Rules, rota: Array, steps: Array, terms: Terms, places: Array, nodes: Array, pms: Array
) -> int:
    """Fill `pms` from its end, and return the row of the first.

    A node is the cheapest state just after a PM at its place. Node 0 is the present, and the last two are room to work.
    """
    machine, walker, trial = machines[0], len(nodes) - 2, len(nodes) - 1
    for node in range(1, walker):
        nodes[node].spent = np.inf
    best, last = np.inf, 0
    for node in range(walker):
        if nodes[node].spent >= best:
            continue
        nodes[walker] = nodes[node]
        track, first, target = nodes[walker], places[node].before, node + 1
        for index in range(first, len(steps)):
            step = steps[index]
            start = operation_start(rules.plant, track, step.operation, step.time, 0.0, step.start)
            latest = latest_pm_start(rules.plant, track, step.operation, start, machine.pm_time)
            since = places[node].since if node and index == first else track.free
            open_to_pm = index - first < LONGEST_CYCLE and (terms.several or (track.age > 0 and not track.serviced))
            while target < walker and places[target].before == index:
                place = places[target]
                # A machine that is off is best serviced last, unless the crews are taken then.
                share = place.number / (place.count - 1) if track.on or rules.crews else 1.0
                wanted = since + max(0.0, latest - since) * share
                if open_to_pm and (latest > since or not place.number) and (not track.serviced or wanted > track.free):
                    time = crew_start(rules, rota, track, wanted, machine.pm_time)
                    delay = max(0.0, track.free - latest)
                    if rules.crews or rules.plant is not None:
                        delay = pm_delay(rules.plant, track, step, start, time, machine.pm_time)
                    nodes[trial] = track
                    maintain(nodes[trial], machine, rules, time)
                    nodes[trial].spent += terms.delay_price * delay
                    if nodes[trial].spent < nodes[target].spent:
                        nodes[target] = nodes[trial]
                        place.came_from, place.start, place.since = node, time, since
                target += 1
            age = track.age
            operate(track, machine, rules, step, start)
            if terms.near > 0:
                speed, weight = pace(rules, step.multiplier)
                age = max(age, track.age - speed * (step.time + terms.outage / 2))
                extra = terms.near * rules.alpha * weight * (track.level - level_at(age, machine.shape, machine.scale))
                track.spent, track.cost = track.spent + extra, track.cost + extra
            if track.spent >= best:
                break
        else:
            if track.cost < best:
                best, last = track.cost, node
    row = len(pms)
    while last > 0:
        row -= 1
        pms[row].before, pms[row].start = places[last].before, places[last].start
        last = places[last].came_from
    return row
