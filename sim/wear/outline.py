"""Weibull stand-ins for a whole machine, on which the compiled planners search.

No reported figure comes from them: a plan is always simulated on the machine's own components.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from scenarios.equipment import Component
from scenarios.shop import Machine, Scenario
from sim.jit.records import Array
from sim.wear.cycles import Cycles
from sim.wear.failures import Duty, Failing

# The shapes that a stand-in may have. At the first, no PM pays.
FLAT, LEAST_WEARING, STEEPEST = 1.0, 1.1, 20.0
# A slope is taken over this factor.
STRETCH = 1.25
# A stand-in's scale is corrected until its interval is this close, or so many times.
CLOSE_ENOUGH, MOST_CORRECTIONS = 2e-6, 12
# A batch is taken to last this many times a machine's even share of the work, or as long as its longest job.
SPAN_OVER_WORK = 2.0
# The scale of a machine that never fails, in spans.
NEVER = 1e12
_AGES_TRIED = 33


class TimingLaw(NamedTuple):
    """The Weibull law that, with minimal repairs and PMs that renew, has the same best interval as a machine."""

    shape: float
    scale: float


def outline(scenario: Scenario, machine: Machine, span: float | None = None) -> Component:
    """One Weibull component for the whole machine, with the time and cost of its whole stop and of its mean repair.

    For a machine of one Weibull component it is that one. Otherwise it expects the same cost of failures over `span`
    from now (by default, `planning_span`), wears as steeply near the best interval, and is as near its PM.
    `machine` may have other ages than it has in `scenario`.
    """
    own = tuple(map(scenario.wear.settled, machine.components)) or scenario.components_of(machine.id)
    if not (machine.components or machine.stop_time or machine.stop_cost):
        return own[0]
    cycles = Cycles.of_machine(scenario, machine.id)
    stop = Component(machine.id, 0.0, 0.0, pm_time=cycles.pm_time, pm_cost=cycles.pm_cost)
    if _is_one_weibull(cycles):
        restores = own[0].pm_restores if cycles.covered else 0.0
        return replace(own[0], pm_time=stop.pm_time, pm_cost=stop.pm_cost, pm_restores=restores)
    shape, repair_time, repair_cost, reference = _profile(cycles)
    age = _age([each for each in own if each.takes_pm], cycles.duty)
    # Beyond its interval, it will have had a PM.
    span = min(span or planning_span(scenario), max(reference - age, (1 - 1 / STRETCH) * reference))
    failures = np.array([_soon(each, span, cycles.duty) for each in own]) / (cycles.duty.alpha or 1.0)
    stakes = np.array([each.repair_cost / repair_cost if repair_cost else 1.0 for each in own])
    end, hazard = age + span, max(float(stakes @ failures), 1 / NEVER)
    scale = end * ((1 - (age / end) ** shape) / hazard) ** (1 / shape)
    restores = float(any(each.pm_restores for each in cycles.covered))
    repair = replace(stop, repair_time=repair_time, repair_cost=repair_cost, repair_restores=0.0)
    return replace(repair, shape=shape, scale=scale, age=age, pm_restores=restores)


def timing_law(scenario: Scenario, machine: Machine) -> TimingLaw | None:
    """By it the planners find the interval under any conditions. It goes with the times and costs of the `outline`.

    None for a machine that is such a one itself.
    """
    own, *others = scenario.components_of(machine.id)
    if not others and own.law == "weibull" and own.takes_pm and own.pm_restores == 1 and not own.repair_restores:
        return None
    return _timing_law(Cycles.of_machine(scenario, machine.id))


def planning_span(scenario: Scenario) -> float:
    """Roughly how long the machines run for the known work. It is infinite in a long run."""
    if scenario.demand or not scenario.jobs:
        return math.inf
    works = [sum(min(operation.times.values()) for operation in job.operations) for job in scenario.jobs]
    return max(*works, SPAN_OVER_WORK * sum(works) / len(scenario.machines)) or math.inf


def _is_one_weibull(cycles: Cycles) -> bool:
    return len(cycles.components) == 1 and cycles.components[0].law == "weibull"


class _Profile(NamedTuple):
    shape: float
    repair_time: float
    repair_cost: float
    reference: float  # the best interval, or else the shortest life


@lru_cache(maxsize=1024)
def _profile(cycles: Cycles) -> _Profile:
    """What does not depend on the components' present ages."""
    reference = cycles.balanced_interval
    if not 0 < reference < math.inf:
        reference = min(cycles.lives or replace(cycles, covered=cycles.others).lives)
    cycle = cycles.cycle(np.array([reference, reference * math.sqrt(STRETCH)]))
    times, costs = np.array([(each.repair_time, each.repair_cost) for each in cycles.components], float).T
    failures = cycle.failures[:, 0] if cycle.failures[:, 0].any() else np.ones(len(costs))
    stakes = (costs if costs.any() else np.ones(len(costs))) @ cycle.failures
    shape = FLAT
    if stakes.all() and cycle.running[1] > cycle.running[0]:
        shape = math.log(stakes[1] / stakes[0]) / math.log(cycle.running[1] / cycle.running[0])
    means = (float(np.average(each, weights=failures)) for each in (times, costs))
    return _Profile(min(max(shape, FLAT), STEEPEST), next(means), next(means), reference)


def _age(covered: list[Component], duty: Duty) -> float:
    """The age since a common PM at which the components' failures would cost as much as they do now."""
    since = [max(0.0, each.age - each.state.age_after_pm) for each in covered]
    if len(set(since)) <= 1:
        return max(since, default=0.0)
    ages, step = np.linspace(min(since), max(since), _AGES_TRIED, retstep=True)

    def cost_rate(component: Component, ages: Array | float) -> Array:
        return (component.repair_cost or component.repair_time) * Failing.of(component, duty).hazard(ages, step)

    now = sum(cost_rate(each, each.age) for each in covered)
    alike = np.sum([cost_rate(each, each.state.age_after_pm + ages) for each in covered], axis=0)
    return float(np.interp(now, np.maximum.accumulate(alike), ages))


def _soon(component: Component, span: float, duty: Duty) -> float:
    """Its failures in a short span, roughly: where repairs restore, the first is taken to fall in its middle."""
    failing = Failing.of(component, duty)
    hazard = float(failing.hazard(component.age, failing.speed * span))
    if not failing.repair_restores:
        return hazard
    again = float(failing.hazard(component.age * (1 - failing.repair_restores), failing.speed * span / 2))
    return min(hazard, -math.expm1(-hazard) * (1 + again))


@lru_cache(maxsize=1024)
def _timing_law(cycles: Cycles) -> TimingLaw:
    first = cycles.components[0]
    if _is_one_weibull(cycles):
        repair_time, repair_cost = first.repair_time, first.repair_cost
    else:
        _, repair_time, repair_cost, _ = _profile(cycles)
    interval = cycles.balanced_interval
    if not 0 < interval < math.inf:
        return TimingLaw(FLAT if interval else STEEPEST, min(cycles.lives, default=1.0))
    plain = Component("", repair_time, repair_cost, pm_time=cycles.pm_time, pm_cost=cycles.pm_cost, pm_restores=1.0)
    shape, scale = _sensitivity(cycles), interval
    for _ in range(MOST_CORRECTIONS):
        alike = Cycles((replace(plain, shape=shape, scale=scale),), (), cycles.duty, downtime_cost=cycles.downtime_cost)
        found = alike.balanced_interval
        if not 0 < found < math.inf:
            shape *= STRETCH
        elif abs(found / interval - 1) < CLOSE_ENOUGH:
            break
        else:
            scale *= interval / found
    return TimingLaw(shape, scale)


def _sensitivity(cycles: Cycles) -> float:
    """The shape of the Weibull law whose best interval shrinks as much when the hazard rises."""
    duty = cycles.duty
    harder = replace(duty, alpha=duty.alpha * STRETCH) if duty.aft else replace(duty, multiplier=STRETCH)
    shrunk = replace(cycles, duty=harder).balanced_interval / cycles.balanced_interval
    return min(max(-math.log(STRETCH) / math.log(shrunk), LEAST_WEARING), STEEPEST) if 0 < shrunk < 1 else STEEPEST
