"""A shop whose searches pay for the state in which they leave it."""

import numpy as np

from optimizer.maintenance.downtime import outages
from optimizer.maintenance.layout import Timeline
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays
from sim.jit import kernel
from sim.timing.rule import open_time
from sim.wear import price as wear_price
from sim.wear.ageing import BASELINE, PAUSED

# The fields of a machine that `lasting` sets.
PRICES = [*wear_price.FIELDS, "idle_rate", "idle_until"]
# A search may use this share of the slack that a job has beyond the next planning.
SLACK_SHARE = 0.25


def lasting(shop: ShopArrays, until: float | None) -> ShopArrays:
    """`shop` with wear priced by what it will cost later, and idle machines charged up to `until`. None is a batch.

    A machine that ages while idle costs its long-run rate from its last activity on. So a plan gains nothing by ending
    early or by leaving a PM to the next one.
    """
    if until is None:
        return shop
    machines, rules, multipliers = shop.machines.copy(), shop.rules, _later_multipliers(shop)
    speeds, weights = (multipliers, np.ones(len(machines))) if rules.aft else (np.ones(len(machines)), multipliers)
    machines[PRICES] = 0.0
    wear_price.set_prices(machines, rules.alpha, weights)
    if rules.idle != PAUSED:
        _credit_downtime(shop, machines, speeds, weights)
        # Where no PM pays, the machine goes on failing at about its present rate.
        lives = (machines["age"] / machines["scale"]).clip(1e-2, 1e3)
        failing = rules.alpha * multipliers * machines["shape"] / machines["scale"] * lives ** (machines["shape"] - 1)
        unkept = np.where(machines["pm_cost"] > 0, failing * machines["repair_cost"], 0.0)
        machines["idle_rate"] = np.where(machines["wear_limit"] > 0, machines["wear_rate"] * speeds, unkept)
        _set_ends(rules.plant, machines, float(until))
    return shop._replace(machines=machines, rules=rules._replace(wear_cost=0.0))


def reserving(shop: ShopArrays, steps: Array, until: float | None) -> ShopArrays:
    """`shop` with earlier due dates, which keep most of the slack that `steps` have after `until` for later orders."""
    if until is None:
        return shop
    jobs = shop.jobs.copy()
    ends = np.maximum(Timeline(shop, steps).ready, until)
    jobs["due"] = np.minimum(jobs["due"], ends + SLACK_SHARE * (jobs["due"] - ends))
    return shop._replace(jobs=jobs)


def _later_multipliers(shop: ShopArrays) -> Array:
    """The conditions under which each machine will age once its known work is done."""
    count = len(shop.machines)
    if shop.rules.idle == BASELINE:
        return np.ones(count)
    typical = wear_price.typical_multipliers(count, shop.operations, shop.options)
    return np.where(typical == 1, shop.machines["held"], typical)


def _credit_downtime(shop: ShopArrays, machines: Array, speeds: Array, weights: Array) -> None:
    """Price wear anew: a machine that would have aged anyway is spared its cost rate while it is down."""
    net, stop = machines.copy(), outages(machines, shop.rules)
    cycle = np.where(machines["wear_limit"] > 0, machines["wear_limit"], machines["scale"])
    down = machines["pm_time"] + stop * shop.rules.alpha * weights * (cycle / machines["scale"]) ** machines["shape"]
    rate = machines["wear_rate"] * cycle / (cycle / speeds + down)
    for cost, time in (("pm_cost", machines["pm_time"]), ("repair_cost", stop)):
        net[cost] = np.maximum(net[cost] / 2, net[cost] - rate * time)
    wear_price.set_prices(net, shop.rules.alpha, weights)
    machines[PRICES] = net[PRICES]


@kernel
def _set_ends(plant: Plant | None, machines: Array, until: float) -> None:
    for k in range(len(machines)):
        machines[k].idle_until = open_time(plant, machines[k], until)
