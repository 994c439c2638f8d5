"""The random numbers of the rough replay. They are drawn once, and a sample only says where to read them."""

import math
from typing import NamedTuple

import numpy as np

from sim.arrays.shop import Array, ShopArrays
from sim.engines.lanes.vectors import ROUGH_WIDTH, Lanes, load
from sim.jit import by_reference, inlined_kernel, kernel
from sim.random.draws import child, duration_factor, frailty, parameter_shift
from sim.random.spreads import EXACT
from sim.timing.outages import failure_costs

# The orders in which lanes take the strata, and the places in a pool of draws. Both are powers of 2.
ORDERS, PLACES = 32, 4096
_GOLDEN_BITS = round(2**16 * (math.sqrt(5) - 1) / 2)


@by_reference
class Pools(NamedTuple):
    """A block of singles is read from any place of a pool. The pool of something that does not vary is empty."""

    strata: Array  # the lower ends of ROUGH_WIDTH equal parts of [0, 1), in ORDERS orders, each twice over
    durations: Array  # (3, places): multiples of the nominal time, at PROCESSING, REPAIR and PM
    stamina: Array  # (machines, places): the machine's mean hazard over that in one replication
    weights: Array  # by machine: its mean hazard over that of its nominal law
    failure_costs: Array  # by machine, with the price of its mean standstill


def _strata() -> Array:
    orders = np.random.default_rng(0).random((ORDERS, ROUGH_WIDTH)).argsort()
    return (np.tile(orders, 2).ravel() / ROUGH_WIDTH).astype(np.float32)


_STRATA = _strata()


def new_pools(shop: ShopArrays, key: int) -> Pools:
    machines, rules, size = shop.machines, shop.rules, PLACES + ROUGH_WIDTH
    durations = np.ones((3, size * (shop.spreads["kind"] != EXACT).any()), np.float32)
    stamina = np.ones((len(machines), size * (rules.frailty > 0 or len(shop.roots) > 0)), np.float32)
    weights = np.full(len(machines), rules.alpha)
    if durations.size:
        _draw_durations(shop.spreads, shop.samples, key, durations)
    if stamina.size:
        # An error in a machine's parameters counts as it does at the age that its share of the work would bring.
        work = shop.options["time"][shop.operations["first"]].sum() / len(machines)
        levels = np.log(((machines["age"] + work) / machines["scale"]).clip(1e-3, 1.0))
        shifts, factors = np.zeros((*shop.roots.shape[:2], size)), np.ones(stamina.shape)
        _draw_machines(rules.frailty, rules.shared_frailty, shop.roots, key, factors, shifts)
        for k in np.flatnonzero(machines["group"] >= 0):
            (by_shape, by_scale, *by_betas), shape = shifts[machines["group"][k]], machines["shape"][k]
            conditions = shop.conditions.mean(axis=0) @ np.reshape(by_betas, (-1, size)) * (shape if rules.aft else 1)
            exponent = shape * (np.exp(by_shape) * (levels[k] - by_scale) - levels[k]) + conditions
            factors[k] *= np.exp(exponent.clip(-20.0, 20.0))
        weights *= factors.mean(axis=1)
        stamina[:] = factors.mean(axis=1, keepdims=True) / factors.clip(1e-20)
    return Pools(_STRATA, durations, stamina, weights, np.array(failure_costs(machines, rules)))


@kernel
def _draw_durations(spreads: Array, samples: Array, key: int, durations: Array) -> None:
    for which in range(len(durations)):
        for place in range(durations.shape[1] if spreads[which].kind != EXACT else 0):
            durations[which, place] = duration_factor(spreads, samples, which, key, place, which, which)


@kernel
def _draw_machines(variance: float, shared: bool, roots: Array, key: int, frailties: Array, shifts: Array) -> None:
    for place in range(frailties.shape[1]):
        for k in range(len(frailties)):
            frailties[k, place] = frailty(variance, shared, key, place, k)
        for group in range(len(roots)):
            for row in range(roots.shape[1]):
                shifts[group, row, place] = parameter_shift(roots, group, row, key, place)


@inlined_kernel
def failure_draws(pools: Pools, k: int, bits: int, key: int, block: int) -> Lanes:
    """A lane fails on machine `k` if its draw is below the chance of that. The low 28 of `bits` name the draws.

    There is one in each stratum, and the blocks of a sample spread theirs evenly within the strata.
    """
    place = ((bits >> 22) + block) & (ORDERS - 1), (bits >> 16) & (ROUGH_WIDTH - 1)
    draws = load(pools.strata, 2 * ROUGH_WIDTH * place[0] + place[1])
    draws += np.float32((bits + block * _GOLDEN_BITS) & 0xFFFF) * np.float32(2.0**-16 / ROUGH_WIDTH)
    if pools.stamina.shape[1]:
        draws *= load(pools.stamina[k], (key + block * ROUGH_WIDTH) & (PLACES - 1))
    return draws


@inlined_kernel
def duration(spreads: Array, pools: Pools, which: int, nominal: Lanes, bits: int, block: int) -> Lanes:
    if spreads[which].kind == EXACT:
        return nominal
    place = np.int64(child(np.uint64(bits), which)) + block * ROUGH_WIDTH
    return nominal * load(pools.durations[which], place & (PLACES - 1))
