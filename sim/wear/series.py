"""A machine's components, in series: all age together, and the first to fail stops it.

`wears` is the truth, or what is known of it. `machine` is one of its SERIES. Times are open time, and a multiplier of 0
stands for a machine that neither ages nor fails.
"""

import math
from typing import Any

from sim.jit import plain
from sim.jit.records import Array
from sim.jit.shared import shared, shared_inline
from sim.random.draws import frailty, parameter_shift
from sim.wear.component import age_after_gaining, bear, cumulative_hazard, draw_life, reckon
from sim.wear.degradation import take_up_path
from sim.wear.evidence import heed_inspections
from sim.wear.records import DEGRADING, NONE, WEIBULL, Wears

# The halvings by which the time of a summed hazard is found.
HALVINGS = 50


@shared
def draw_luck(truth: Wears, k: int, rules: Any, roots: Array, key: int, replication: int) -> None:
    """Give machine `k` its frailty, its parameters and its first lives in a replication."""
    machine, factor = truth.machines[k], 1.0
    if rules.frailty > 0:
        factor = frailty(rules.frailty, rules.shared_frailty, key, replication, k)
    for c in range(machine.first, machine.stop):
        component = truth.components[c]
        component.key, component.replication = key, replication
        component.weight, component.pace = component.weight * factor, component.pace * factor
        if component.group != NONE:
            component.true_shape *= math.exp(parameter_shift(roots, component.group, plain(0), key, replication))
            component.true_scale *= math.exp(parameter_shift(roots, component.group, plain(1), key, replication))
            component.level = cumulative_hazard(component, truth.curves, component.age)
        if component.form == DEGRADING:
            take_up_path(component)
        else:
            draw_life(component, truth.curves)
    for c in range(machine.first, machine.stop):
        if truth.components[c].first_likelihood != NONE:
            set_conditions(truth, machine, machine.held)
            heed_inspections(truth.components[c], truth.curves)


@shared
def set_conditions(wears: Wears, machine: Any, multiplier: float) -> None:
    machine.borne = multiplier
    for c in range(machine.first, machine.stop):
        bear(wears.components[c], wears.curves, multiplier)


@shared_inline
def run(wears: Wears, machine: Any, time: float, multiplier: float) -> None:
    if time > 0 and multiplier > 0:
        if multiplier != machine.borne:
            set_conditions(wears, machine, multiplier)
        for c in range(machine.first, machine.stop):
            component = wears.components[c]
            component.age += component.speed * time


@shared_inline
def time_to_failure(truth: Wears, machine: Any, multiplier: float) -> float:
    """Also notes which component that will be."""
    if multiplier != machine.borne:
        set_conditions(truth, machine, multiplier)
    soonest = math.inf
    for c in range(machine.first, machine.stop):
        component = truth.components[c]
        time = (component.failure_age - component.age) / component.speed
        if time < soonest:
            soonest, machine.failing = time, c
    return soonest if soonest > 0 else 0.0


@shared
def is_worn_out(truth: Wears, machine: Any, failures: float) -> bool:
    """Whether the failing component wears, and is so old that this many failures are to be expected of it."""
    component = truth.components[machine.failing]
    wears = component.form == WEIBULL and component.true_shape > 1
    return wears and cumulative_hazard(component, truth.curves, component.age) > failures


@shared
def oldest(known: Wears, machine: Any) -> Any:
    """The component whose age stands for the machine's: the oldest of those that could have a PM, if any could."""
    best, is_best_eligible = known.components[machine.first], False
    for c in range(machine.first, machine.stop):
        component = known.components[c]
        is_eligible = component.called_pm != NONE and not component.deferred
        if is_eligible > is_best_eligible or (is_eligible == is_best_eligible and component.age > best.age):
            best, is_best_eligible = component, is_eligible
    return best


@shared
def time_to_age(known: Wears, machine: Any, age: float, multiplier: float) -> float:
    if multiplier == 0:
        return math.inf
    if multiplier != machine.borne:
        set_conditions(known, machine, multiplier)
    component = oldest(known, machine)
    return (age - component.age) / component.speed


@shared_inline
def _counts(component: Any, machine: Any) -> bool:
    """A PM that waits for its spare must not call for PMs of the other components."""
    return not component.deferred or machine.stop - machine.first == 1


@shared
def summed_hazard(known: Wears, machine: Any) -> float:
    """Accumulated since the last PM."""
    hazard = 0.0
    for c in range(machine.first, machine.stop):
        component = known.components[c]
        reckon(component, known.curves)
        hazard += component.hazard if _counts(component, machine) else 0.0
    return hazard


@shared
def hazard_ahead(known: Wears, machine: Any, elapsed: float, queued: float, time: float, multiplier: float) -> float:
    """The failures that the laws expect in `time` under `multiplier`, whatever alpha is.

    Before that, the machine ages for `elapsed` under its present conditions, and then gains the age `queued`.
    """
    hazard = 0.0
    for c in range(machine.first, machine.stop):
        component = known.components[c]
        felt, age = multiplier**component.exposure, component.age + component.speed * elapsed + queued
        speed, strain = (felt, 1.0) if component.paced else (1.0, felt)
        after = cumulative_hazard(component, known.curves, age + speed * time)
        hazard += strain * (after - cumulative_hazard(component, known.curves, age))
    return hazard


@shared
def time_to_hazard(known: Wears, machine: Any, hazard: float, multiplier: float) -> float:
    """How long it must run to gain `hazard`; infinite if it never would."""
    if multiplier == 0:
        return math.inf
    set_conditions(known, machine, multiplier)
    short, enough = 0.0, math.inf
    for c in range(machine.first, machine.stop):
        component = known.components[c]
        reckon(component, known.curves)
        if _counts(component, machine):
            time = (age_after_gaining(component, known.curves, hazard) - component.age) / component.speed
            enough = min(enough, max(0.0, time))
    for _ in range(HALVINGS if machine.stop - machine.first > 1 and enough < math.inf else 0):
        middle = (short + enough) / 2
        if _hazard_gained(known, machine, middle) < hazard:
            short = middle
        else:
            enough = middle
    return enough


@shared
def _hazard_gained(known: Wears, machine: Any, time: float) -> float:
    hazard = 0.0
    for c in range(machine.first, machine.stop):
        component = known.components[c]
        if _counts(component, machine):
            level = cumulative_hazard(component, known.curves, component.age + component.speed * time)
            hazard += component.weight * component.strain * (level - component.level)
    return hazard
