"""A shop whose searches pay for the state in which they leave its machines."""

import numpy as np

from sim import wear_price
from sim.arrays import BASELINE, HELD, PAUSED, Array, ShopArrays
from sim.jit import kernel
from sim.plant import Plant
from sim.timing import open_time

# The fields of a machine that `lasting` sets.
PRICES = [*wear_price.FIELDS, "idle_rate", "idle_until"]


def lasting(shop: ShopArrays, until: float | None) -> ShopArrays:
    """`shop` with wear priced by what it will cost later, and idle machines charged up to `until`. None is a batch.

    A machine that ages while idle costs its long-run rate from its last activity on. So a plan gains nothing by ending
    early or by leaving a PM to the next one.
    """
    if until is None:
        return shop
    machines, rules = shop.machines.copy(), shop.rules
    multipliers = _later_multipliers(shop)
    for field in wear_price.FIELDS:
        machines[field] = 0.0
    wear_price.set_prices(machines, rules.alpha, np.ones(len(machines)) if rules.aft else multipliers)
    if rules.idle != PAUSED:
        # Where no PM pays, the machine goes on failing at about its present rate.
        age = np.maximum(machines["age"], machines["scale"] * 1e-2) / machines["scale"]
        failing = rules.alpha * machines["shape"] / machines["scale"] * age.clip(max=1e3) ** (machines["shape"] - 1)
        unkept = np.where(machines["pm_cost"] > 0, multipliers * failing * machines["repair_cost"], 0.0)
        kept = machines["wear_rate"] * (multipliers if rules.aft else 1.0)
        machines["idle_rate"] = np.where(machines["wear_limit"] > 0, kept, unkept)
        _set_ends(rules.plant, machines, float(until))
    return shop._replace(machines=machines, rules=rules._replace(wear_cost=0.0))


def _later_multipliers(shop: ShopArrays) -> Array:
    """The conditions under which each machine will age once its known work is done."""
    count = len(shop.machines)
    if shop.rules.idle == BASELINE:
        return np.ones(count)
    typical = wear_price.typical_multipliers(count, shop.operations, shop.options) if len(shop.operations) else 1.0
    return np.where(typical == 1, shop.machines["held"], typical) if shop.rules.idle in (HELD, PAUSED) else typical


@kernel
def _set_ends(plant: Plant | None, machines: Array, until: float) -> None:
    for k in range(len(machines)):
        machines[k].idle_until = open_time(plant, machines[k], until)
