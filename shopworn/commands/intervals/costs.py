"""What ways of timing PMs cost in the long run, by renewal theory, for machines that run whenever they are open."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scenarios.equipment import Component
from scenarios.shop import Scenario
from shopworn.commands.intervals.summary import Costs, Rival
from sim.arrays.shop import ShopArrays
from sim.timing.outages import outages
from sim.wear.cycles import Cycles
from sim.wear.failures import wears_without_end

# One interval for all machines is sought among so many, up to this factor beyond their own.
TRIED_INTERVALS, REACH = 200, 2.0


class Cadence(NamedTuple):
    """A PM at each `interval`, which is infinite if there is none."""

    cycles: Cycles
    interval: float

    @property
    def settles(self) -> bool:
        """False if a component that gets no PM fails ever more often."""
        neglected = self.cycles.components if self.interval == math.inf else self.cycles.others
        kijima = self.cycles.duty.kijima
        return not any(wears_without_end(each) and not _is_held_in_check(each, kijima) for each in neglected)


def _is_held_in_check(component: Component, kijima: int) -> bool:
    """By its repairs alone."""
    return component.repair_restores == 1 or (bool(component.repair_restores) and kijima == 2)


def cost_rate(cadences: Sequence[Cadence]) -> float:
    """Of one machine, for a unit of its open time. Each of its components is in one of the `cadences`."""
    cost = down = 0.0
    for cycles, interval in cadences:
        cycle = cycles.without_pm if interval == math.inf else cycles.cycle(max(interval, np.finfo(float).eps))
        cost, down = cost + float(cycle.cost / cycle.running), down + float(cycle.down / cycle.running)
    return cost / (1 + down)


def with_outages(scenario: Scenario, arrays: ShopArrays) -> Scenario:
    """Each repair takes the open time that it costs its machine, the wait for the fitters included."""
    machines = []
    for k, machine in enumerate(scenario.machines):
        own = scenario.components_of(machine.id)
        rows = arrays.machines[[k] * len(own)]
        rows["repair_time"] = [each.repair_time for each in own]
        lost = zip(own, outages(rows, arrays.rules).tolist(), strict=True)
        machines.append(replace(machine, components=tuple(replace(each, repair_time=time) for each, time in lost)))
    return replace(scenario, machines=tuple(machines))


class Pricing:
    """`shares` are those of the time in which each machine is open."""

    def __init__(self, scenario: Scenario, shares: Mapping[str, float]) -> None:
        self._scenario, self._shares = scenario, shares
        self.whole = {id: Cycles.of_machine(scenario, id) for id in shares}

    def costs(self, advised: Mapping[str, Sequence[Cadence]]) -> Costs:
        """Against what the plant does today if that is known, else against the best simple rule."""
        rate, scenario = self._total(advised), self._scenario
        if scenario.programme:
            rivals = [self._programme()]
        elif scenario.pm_interval:
            rivals = [self._for_all(scenario.pm_interval, Rival("pm_interval", 0.0, scenario.pm_interval))]
        else:
            rivals = [self._for_all(math.inf, Rival("run_to_failure", 0.0)), self._one_interval(advised)]
        rival = min(filter(None, rivals), key=lambda rival: rival.cost_rate, default=None)
        return Costs(
            cost_rate=rate,
            rival=None if rate is None else rival,
            has_unpriced_programme=bool(scenario.programme) and rival is None,
        )

    def _total(self, cadences: Mapping[str, Sequence[Cadence]]) -> float | None:
        if not all(each.settles for own in cadences.values() for each in own):
            return None
        total = sum(self._shares[id] * cost_rate(own) for id, own in cadences.items())
        return total if math.isfinite(total) else None

    def _for_all(self, interval: float, rival: Rival) -> Rival | None:
        cadences = {id: [Cadence(own, interval if own.covered else math.inf)] for id, own in self.whole.items()}
        total = self._total(cadences)
        return None if total is None else rival._replace(cost_rate=total)

    def _one_interval(self, advised: Mapping[str, Sequence[Cadence]]) -> Rival | None:
        """The cheapest for all machines. There is none to compare with if just one PM is advised."""
        own = [each.interval for cadences in advised.values() for each in cadences if 0 < each.interval < math.inf]
        if len(own) < 2:
            return None
        tried = np.geomspace(min(own) / REACH, max(own) * REACH, TRIED_INTERVALS)
        rates = [
            self._shares[id] * cycles.cycle(tried).cost_rate for id, cycles in self.whole.items() if cycles.covered
        ]
        best = float(tried[np.nan_to_num(np.sum(rates, axis=0), nan=np.inf).argmin()])
        return self._for_all(best, Rival("one_interval", 0.0, best))

    def _programme(self) -> Rival | None:
        """Theory prices it only if each machine has at most one stop, of plain PMs by age."""
        scenario, cadences = self._scenario, {}
        for id, whole in self.whole.items():
            rows = [row for row in scenario.programme if row.machine == id]
            is_plain = all(row.task == "pm" and row.clock == "age" and not row.keeps_own_clock for row in rows)
            if not is_plain or len({row.every for row in rows}) > 1:
                return None
            named = [each.id for each in whole.components if any(row.applies_to(each) for row in rows)]
            cadences[id] = [Cadence(Cycles.of_machine(scenario, id, named=named), rows[0].every if rows else math.inf)]
        total = self._total(cadences)
        return None if total is None else Rival("programme", total)
