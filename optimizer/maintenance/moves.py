"""The moves of Algorithm 3: another machine (S_ma), another place (V_op) or both. Many are drawn for each one tried."""

from typing import Any, NamedTuple

import numpy as np

from optimizer.maintenance.estimates import Survey, queue_change, spread_after
from optimizer.rng import below, uniform
from sim.arrays.shop import Array, ShopArrays
from sim.jit import inlined_kernel, inner_kernel, plain

# The shares of draws that keep the machine for certain, and that trade machines with a second operation. A trade
# gets past the balance cost, which resists any one change of machine.
STAYING, TRADING = 0.25, 0.35
# The share of the changes of machine that also change the place.
SHIFTING = 2 / 3


class Move(NamedTuple):
    """Step `step` takes `option` just before step `before`. Step `partner`, unless -1, takes `other` where it is."""

    step: int
    option: int
    before: int
    partner: int
    other: int


@inner_kernel
def most_promising(shop: ShopArrays, survey: Survey, free: Array, movable: Array, draws: int, rng: Array) -> Move:
    """Of so many random moves, the one with the least estimate. Its `step` is -1 if none of them changes a queue."""
    steps, options, squares = survey.steps, shop.options, 0.0
    for load in survey.loads:
        squares += load * load
    spread = spread_after(survey.loads, squares, plain(0), 0.0, plain(0), 0.0)
    chosen, least = Move(-1, -1, -1, -1, -1), np.inf
    for _ in range(draws):
        move = _draw(shop, survey, free, movable[below(rng, len(movable))], rng)
        if move.before < 0:
            continue
        index, option, before, partner, other = move
        source, target, time, change = steps[index].machine, options[option].machine, options[option].time, 0.0
        traded = options[other].time if partner >= 0 else 0.0
        if target != source:
            less, more = steps[index].time - traded, time - (steps[partner].time if partner >= 0 else 0.0)
            change = shop.rules.balance_cost * (
                spread_after(survey.loads, squares, source, less, target, more) - spread
            )
            change += survey.working[target] * more - survey.working[source] * less
        # A move gains about as much as it would if the operation neither waited nor took any time, at the most.
        own = survey.marks[index]
        if change - abs(own.weight) * (own.end - own.earliest) > least:
            continue
        plant = shop.rules.plant
        change += queue_change(plant, survey, target, index if target == source else partner, index, before, time)
        if target != source:
            change += queue_change(plant, survey, source, index, partner, partner, traded)
        if change < least:
            chosen, least = move, change
    return chosen


@inlined_kernel
def _draw(shop: ShopArrays, survey: Survey, free: Array, index: int, rng: Array) -> Move:
    """A move of step `index`. Its `before` is -1 if the step cannot make the kind that was drawn."""
    steps, kind = survey.steps, uniform(rng)
    source, operation = steps[index].machine, shop.operations[steps[index].operation]
    option = _option_on(operation, shop.options, source) if kind < STAYING else -1
    if option < 0:
        option = operation.first + below(rng, operation.stop - operation.first)
    target, before = shop.options[option].machine, index
    if target == source or uniform(rng) < SHIFTING:
        before = _place(survey.marks[index], index, target == source, rng)
    if target != source and kind > 1 - TRADING:
        partner = max(0, before - below(rng, 2 * len(survey.loads)))
        while partner < len(steps) and steps[partner].machine != target:
            partner += 1
        while partner < len(steps):
            if free[steps[partner].operation]:
                other = _option_on(shop.operations[steps[partner].operation], shop.options, source)
                if other >= 0:
                    return Move(index, option, before, partner, other)
            partner = survey.marks[partner].next
    return Move(index, option, before, -1, -1)


@inlined_kernel
def _place(own: Any, index: int, stays: bool, rng: Array) -> int:
    """A step before which the job lets step `index` go, more often a near one than a far one; or -1.

    If it `stays` on its machine, it passes at least one step there.
    """
    share = 2 * uniform(rng) - 1
    reach = min(share * share, 1 - 1e-9)
    if not stays:
        return index + int(reach * (own.high - index + 1)) if share > 0 else index - int(reach * (index - own.low + 1))
    if own.next < own.high and (share > 0 or own.previous < own.low):
        return own.next + 1 + int(reach * (own.high - own.next))
    return own.previous - int(reach * (own.previous - own.low + 1)) if own.previous >= own.low else -1


@inlined_kernel
def _option_on(operation: Any, options: Array, machine: int) -> int:
    for option in range(operation.first, operation.stop):
        if options[option].machine == machine:
            return option
    return -1


@inner_kernel
def make(options: Array, steps: Array, move: Move) -> tuple[int, int]:
    """Make a move. Returns the first step that it changes, and the one after the last."""
    if move.step < 0:
        return 0, 0
    index, target = move.step, move.before - (move.before > move.step)
    first, last, operation = min(index, target), max(index, target), steps[index].operation
    if move.partner >= 0:
        assign(steps[move.partner], options[move.other])
        first, last = min(first, move.partner), max(last, move.partner)
    direction = 1 if target > index else -1
    for position in range(index, target, direction):
        steps[position] = steps[position + direction]
    steps[target].operation, steps[target].start = operation, 0.0
    assign(steps[target], options[move.option])
    return first, last + 1


@inner_kernel
def assign(step: Any, option: Any) -> None:
    step.machine, step.time, step.multiplier = option.machine, option.time, option.multiplier
