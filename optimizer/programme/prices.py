"""What a unit of downtime on each machine costs the whole shop, found by experiment.

Machines are given a little extra downtime, half of them in one run and the other half in its twin, which has the same
orders. Over the pairs of a Hadamard design, least squares then parts the differences in cost among the machines.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from optimizer.programme.rows import by_component, owner
from optimizer.programme.runs import Workers, engine_for, unless_given_up
from scenarios.calendars import maintenance_calendar, work_calendar
from scenarios.equipment import Component, Task
from scenarios.shop import Machine, Scenario
from sim.accounting import metrics as m
from sim.protocol.dispatching import Settings
from sim.wear.laws import law_of
from sim.wear.records import COMPONENT_FIGURES

PROBE = "\0probe"
# The share of a machine's running time that a probe takes.
PROBED_SHARE = 0.015
# An empty shelf is rare and dear, and would drown what the probes do.
AMPLE_STOCK = 20
KNOCK_ON_COSTS = [m.TARDINESS_COST, m.CHANGEOVER_COST, m.HOLDING_COST, m.DOWNTIME_COST]
GOLDEN = 0.618034


class Price(NamedTuple):
    """Of a unit of the fitters' time on a machine. One long repair usually hurts more than many short stops."""

    stop: float
    repair: float


def prices_of(scenario: Scenario, settings: Settings, key: int, runs: int, workers: Workers) -> list[Price]:
    """In about `runs` runs under the scenario's programme."""
    stated = [Price(machine.downtime_cost, machine.downtime_cost) for machine in scenario.machines]
    if not _has_knock_on_costs(scenario):
        return stated
    from scipy.linalg import hadamard

    count = len(scenario.machines)
    design = hadamard(2 ** (count - 1).bit_length())[:, :count] > 0
    each = max(2, runs // (4 * len(design)))
    calls = [
        partial(_pair, scenario, settings, probed.tolist(), kind, key, number, each)
        for kind in Price._fields
        for number, probed in enumerate(design)
    ]
    pairs = np.array(workers(calls, "Pricing each machine's downtime")).reshape(2, -1, count + 1)
    stops, repairs = (_solved(pairs[place], [price[place] for price in stated]) for place in range(2))
    return [Price(*both) for both in zip(stops, repairs, strict=True)]


def _has_knock_on_costs(scenario: Scenario) -> bool:
    """Whether downtime may cost anything but its stated price."""
    if not any(_length(scenario, machine, kind) for machine in scenario.machines for kind in Price._fields):
        return False
    off_shift = (maintenance_calendar(scenario, own) != work_calendar(scenario, own) for own in scenario.machines)
    return bool(scenario.jobs or scenario.crews or any(off_shift))


def _solved(pairs: np.ndarray, stated: Sequence[float]) -> list[float]:
    """A row has each machine's extra downtime, and then the extra cost. A machine with none keeps its stated price."""
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    downtimes, costs = pairs[:, :-1], pairs[:, -1]
    found = np.linalg.lstsq(downtimes, costs, rcond=None)[0] if len(pairs) else np.zeros(len(stated))
    return np.where(downtimes.any(axis=0), np.maximum(found, 0.0), stated).tolist()


def _pair(
    scenario: Scenario, settings: Settings, probed: list[bool], kind: str, key: int, number: int, count: int
) -> list[list[float]]:
    twins = []
    for chosen in (probed, [not each for each in probed]):
        shop = _with_probes(scenario, chosen, kind, number * GOLDEN % 1)
        observed = engine_for(shop, settings).run(key, number * count, count)
        lasts = np.cumsum([len(machine.components) for machine in shop.machines]) - 1
        events = observed.components[COMPONENT_FIGURES.index("pms" if kind == "stop" else "failures"), lasts]
        lengths = [[is_on * _length(scenario, own, kind)] for own, is_on in zip(scenario.machines, chosen, strict=True)]
        costs = unless_given_up(observed.metrics[KNOCK_ON_COSTS].sum(axis=0), observed)
        twins.append(np.vstack([events * np.array(lengths), costs]))
    with np.errstate(invalid="ignore"):
        return (twins[0] - twins[1]).T.tolist()


def _length(scenario: Scenario, machine: Machine, kind: str) -> float:
    """Of a usual stop; or of the repair in which the usual hour of repair is spent."""
    components = scenario.components_of(machine.id)
    if kind == "stop":
        times = [each.pm_time or 0.0 for each in components if each.takes_pm]
        return machine.stop_time + fmean(times or [0.0])
    shares = [each.repair_time / law_of(each).characteristic_life for each in components]
    return fmean([each.repair_time for each in components], shares) if any(shares) and scenario.wear.alpha else 0.0


def _with_probes(scenario: Scenario, probed: Sequence[bool], kind: str, phase: float) -> Scenario:
    """A probe is a last component, which leaves the draws of the others as they were."""
    machines, rows = [], [replace(row, component=owner(row)) for row in by_component(scenario, scenario.programme)]
    for machine, is_probed in zip(scenario.machines, probed, strict=True):
        components, length = scenario.components_of(machine.id), _length(scenario, machine, kind)
        gap = length / PROBED_SHARE
        if is_probed and length and kind == "repair":
            components += (Component(PROBE, length, 0.0, shape=1, scale=gap * scenario.wear.alpha, exposure=0),)
        elif is_probed and length:
            time = length - machine.stop_time
            components += (Component(PROBE, 0.0, 0.0, shape=1, scale=gap * 1e9, exposure=0, pm_time=time),)
            rows.append(Task(machine.id, "pm", gap, PROBE, since=phase * gap))
        machines.append(replace(machine, components=components))
    spares = {name: replace(spare, stock=spare.stock + AMPLE_STOCK) for name, spare in scenario.spares.items()}
    wear = replace(scenario.wear, parameters="fixed")
    return replace(scenario, machines=tuple(machines), programme=tuple(rows), spares=spares, wear=wear, uncertainty=())
