"""What the age that a machine is left with will cost later, for `wear_cost = "auto"`.

It is the relative value of that age under the cheapest periodic PM with minimal repair (Barlow and Hunter, 1960). A
new machine would pay the long-run cost rate for each unit of age. One of age `a` has so far paid only for its repairs,
and still owes the difference:

    price(a) = rate * a - weight * (a / scale) ^ shape

That rises from 0 to the cost of a PM, which it reaches at the best age for one. Beyond that `limit` it stays there.
"""

from typing import Any

import numpy as np

from scenarios.shop import Machine, Scenario
from sim.jit.records import Array, record

FIELDS = dict.fromkeys(("wear_rate", "wear_weight", "wear_limit"), "f8")
_PRICED = record(**dict.fromkeys(("shape", "scale", "pm_cost", "pm_restores", "repair_cost"), "f8"), **FIELDS)


def typical_multipliers(machines: int, operations: Array, options: Array) -> Array:
    """Each machine's mean multiplier over its work, were each operation shared evenly among its machines."""
    counts = operations["stop"] - operations["first"]
    rows = np.concatenate([np.arange(*span) for span in operations[["first", "stop"]].tolist()] or [np.arange(0)])
    own, work = options[rows], options["time"][rows] / np.repeat(counts, counts)
    total, weighted = (np.bincount(own["machine"], each, machines) for each in (work, work * own["multiplier"]))
    return np.divide(weighted, total, out=np.ones(machines), where=total > 0)


def set_prices(machines: Array, alpha: float, multipliers: Array) -> None:
    """Fill the `FIELDS` of `machines`, whose hazard at a given age is `multipliers` times their baseline.

    Where no PM pays, age has no price.
    """
    weights = machines["repair_cost"] * alpha * multipliers
    useful = (machines["shape"] > 1) & (machines["pm_restores"] > 0) & (machines["pm_cost"] > 0) & (weights > 0)
    own, weight = machines[useful], weights[useful]
    shape, scale, share = own["shape"], own["scale"], own["pm_restores"]
    # A cycle runs from the age that a PM leaves to `best`.
    best = scale * (own["pm_cost"] / (weight * (1 - (1 - share) ** shape) * (shape - 1))) ** (1 / shape)
    rate = own["pm_cost"] * shape / ((shape - 1) * share * best)
    machines["wear_rate"][useful], machines["wear_weight"][useful] = rate, weight
    # Where the repairs' own cost rate reaches the long-run one; after perfect PMs, that is `best`.
    growth = np.log((1 - (1 - share) ** shape) / share) / (shape - 1)
    machines["wear_limit"][useful] = best * np.exp(growth)


def price_components(scenario: Scenario, machine: Machine, rows: list[Any], multiplier: float) -> None:
    """Fill in the prices of a machine's COMPONENT records. A price for a machine's life, and a stop, are shared out."""
    components = scenario.components_of(machine.id)
    for row in rows:
        row.share = 1 / len(rows)
        row.wear_cost = 0.0 if scenario.wear_cost == "auto" else scenario.wear_cost * row.share
    if scenario.wear_cost != "auto":
        return
    priced, stop = np.zeros(len(rows), _PRICED), machine.stop_cost / max(1, len(scenario.covered_by_pm(machine.id)))
    for name in ("shape", "scale", "pm_restores", "repair_cost"):
        priced[name] = [getattr(row, name) for row in rows]
    priced["pm_cost"] = [(each.pm_cost or 0.0) + stop if each.takes_pm else 0.0 for each in components]
    set_prices(priced, scenario.wear.alpha, np.array([1.0 if row.paced else multiplier**row.exposure for row in rows]))
    for row, prices in zip(rows, priced[list(FIELDS)].tolist(), strict=True):
        row.wear_rate, row.wear_weight, row.wear_limit = prices
