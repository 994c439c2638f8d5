"""A shop whose searches pay for the state in which they leave it."""

from typing import Any

import numpy as np

from optimizer.maintenance.layout import Timeline
from optimizer.maintenance.renewal import as_if_minimally_repaired
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays
from sim.jit import kernel
from sim.timing.outages import failure_costs, outages, pm_costs
from sim.timing.rule import open_time
from sim.wear import price as wear_price
from sim.wear.ageing import BASELINE, PAUSED, pace
from sim.wear.laws import Weibull

# The fields of a machine that `lasting` sets.
PRICES = [*wear_price.FIELDS, "idle_rate", "idle_until"]
# A search may use this share of the slack that a job has beyond the next planning.
SLACK_SHARE = 0.25
# A present failure rate is taken at an age between these multiples of the scale.
LIVES = (1e-2, 1e3)


def lasting(shop: ShopArrays, until: float | None) -> ShopArrays:
    """`shop` with wear priced by what it will cost later, and idle machines charged up to `until`. None is a batch.

    A machine that ages while idle costs its long-run rate from its last activity on. So a plan gains nothing by ending
    early or by leaving a PM to the next one.
    """
    if until is None:
        return shop
    machines, rules = as_if_minimally_repaired(shop.machines), shop.rules
    multipliers: Any = _later_multipliers(shop)
    speeds, weights = np.broadcast_arrays(*pace(rules, multipliers))
    priced: Any = machines.copy()
    priced["repair_cost"], priced["pm_cost"] = failure_costs(machines, rules), pm_costs(machines, rules)
    priced[PRICES] = 0.0
    wear_price.set_prices(priced, rules.alpha, weights)
    if rules.idle != PAUSED:
        laws = Weibull(priced["shape"], priced["scale"])
        _credit_downtime(shop, priced, laws, speeds, weights)
        # Where no PM pays, the machine goes on failing at about its present rate.
        failing = rules.alpha * multipliers * laws.hazard(priced["age"].clip(*np.outer(LIVES, priced["scale"])))
        unkept = np.where(priced["pm_cost"] > 0, failing * priced["repair_cost"], 0.0)
        priced["idle_rate"] = np.where(priced["wear_limit"] > 0, priced["wear_rate"] * speeds, unkept)
        _set_ends(rules.plant, priced, float(until))
    machines[PRICES] = priced[PRICES]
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


def _credit_downtime(shop: ShopArrays, machines: Array, laws: Weibull, speeds: Array, weights: Array) -> None:
    """Price wear anew: a machine that would have aged anyway is spared its cost rate while it is down."""
    net, stop = machines.copy(), outages(machines, shop.rules)
    cycle = np.where(machines["wear_limit"] > 0, machines["wear_limit"], machines["scale"])
    down = machines["pm_time"] + stop * shop.rules.alpha * weights * laws.cumulative_hazard(cycle)
    rate = machines["wear_rate"] * cycle / (cycle / speeds + down)
    for cost, time in (("pm_cost", machines["pm_time"]), ("repair_cost", stop)):
        net[cost] = np.maximum(net[cost] / 2, net[cost] - rate * time)
    wear_price.set_prices(net, shop.rules.alpha, weights)
    machines[PRICES] = net[PRICES]


@kernel
def _set_ends(plant: Plant | None, machines: Array, until: float) -> None:
    for k in range(len(machines)):
        machines[k].idle_until = open_time(plant, machines[k], until)
