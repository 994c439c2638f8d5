"""One machine by itself, with its orders replaced by what they make its downtime cost.

A year of a shop takes thousands of operations, and a year of a bench a few dozen stops. So a bench can tell apart
programmes whose difference the shop's own noise would hide. What is found on it is confirmed in the shop.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from optimizer.programme.prices import Price
from optimizer.programme.race import Trials
from optimizer.programme.rows import by_component, locked_rows, never_settles, owner, rows_of, timed
from optimizer.programme.runs import engine_for, unless_given_up
from optimizer.programme.textbook import cycles_of, speed_of
from optimizer.programme.usage import Usage
from optimizer.programme.window import holding, longest_cycle
from scenarios.equipment import Component, Programme, Task
from scenarios.shop import Demand, Machine, Scenario
from sim.accounting import observed as o
from sim.accounting.metrics import SPARES_COST, TOTAL_COST
from sim.jit.records import Array
from sim.protocol.dispatching import Settings
from sim.wear.cycles import Cycles
from sim.wear.laws import Degradation, law_of, with_longer_life
from sim.wear.records import COMPONENT_FIGURES

SPAN_CYCLES = 10
# A race begins with this share of the runs that it may take, and with at least so many.
FIRST_SHARE, FEWEST_RUNS = 1 / 8, 12
# A step of degradation takes about this share of the time of a failure or a task.
STEP_WORK = 0.25
# The mean wear over a cycle is taken at so many ages.
WEAR_POINTS = (np.arange(16) + 0.5) / 16
FAILURES, PMS = COMPONENT_FIGURES.index("failures"), COMPONENT_FIGURES.index("pms")


@dataclass(frozen=True)
class Bench:
    """`shop` has the one machine, no jobs, and the locked rows. Rows and costs are given as the plant has them.

    The bench's clock is the machine's running time, and its downtime too if that takes the place of running time.
    """

    shop: Scenario
    usage: Usage
    price: Price

    @classmethod
    def of(cls, scenario: Scenario, id: str, usage: Usage, price: Price) -> Self:
        own, components = scenario.machine(id), scenario.components_of(id)
        machine = Machine(id, stop_time=own.stop_time, stop_cost=own.stop_cost, components=components)
        locked = by_component(scenario, (row for row in locked_rows(scenario.programme) if row.machine == id))
        used = {component.spare for component in components}
        assert scenario.demand
        shop = Scenario(
            (machine,),
            name=scenario.name,
            time_unit=scenario.time_unit,
            wear=replace(scenario.wear, parameters="fixed"),
            demand=replace(scenario.demand, orders=()),
            spares={name: spare for name, spare in scenario.spares.items() if name in used},
            programme=tuple(locked),
        )
        return cls(shop, usage, price)

    @property
    def machine(self) -> Machine:
        return self.shop.machines[0]

    @property
    def components(self) -> tuple[Component, ...]:
        return self.machine.components

    def component(self, id: str) -> Component:
        return next(each for each in self.components if each.id == id)

    def with_components(self, components: Sequence[Component], **changes: float) -> Self:
        """Locked rows of the components that are left out go too. `changes` are to the machine."""
        machine = replace(self.machine, components=tuple(components), **changes)  # type: ignore[arg-type]
        locked = tuple(row for each in components for row in rows_of(self.shop.programme, each.id))
        return replace(self, shop=replace(self.shop, machines=(machine,), programme=locked))

    def speed(self, component: str) -> float:
        return speed_of(self.shop, self.component(component), self.usage.multiplier)

    def running(self, row: Task) -> float:
        """A row's interval in running time."""
        return row.every * self.usage.pace if row.clock == "calendar" else row.every / self.speed(owner(row))

    def every(self, row: Task, running: float) -> float:
        """The inverse of `running`, on the row's clock."""
        return running / self.usage.pace if row.clock == "calendar" else running * self.speed(owner(row))

    @property
    def stop_price(self) -> float:
        return self.machine.stop_cost + self.price.stop * self.machine.stop_time

    def cycles(self, id: str, pays_stop: bool) -> Cycles:
        """Renewal theory for one component, with the prices of downtime in its costs."""
        own, lasts = self.component(id), float(self.usage.ages_when_idle)
        priced = replace(
            own,
            repair_cost=own.repair_cost + self.price.repair * own.repair_time,
            pm_cost=(own.pm_cost or 0.0) + self.price.stop * (own.pm_time or 0.0),
            repair_time=lasts * own.repair_time,
            pm_time=lasts * (own.pm_time or 0.0),
        )
        stop_time, stop_cost = pays_stop * lasts * self.machine.stop_time, pays_stop * self.stop_price
        shop = self.with_components([priced], stop_time=stop_time, stop_cost=stop_cost).shop
        return cycles_of(replace(shop, demand=self._asked), self.machine.id, priced, self.usage.multiplier)

    def trials(self, settings: Settings, key: int, events: float, like: Sequence[Programme]) -> Trials[Programme]:
        """For programmes that are roughly `like` these. Each may take about so many failures and tasks."""
        window = self._window(like)
        rows = timed([*self.shop.programme, *max(like, key=self._tasks_rate)])
        rate = self._tasks_rate(rows) + sum(map(_events_rate, self._unstrained))
        most = int(events / max(1.0, rate * (window.horizon + (window.stagger or 0.0) / 2)))
        shop = replace(self._run_shop, demand=window)

        def run(wanted: Sequence[tuple[Programme, int, int]]) -> list[Array]:
            return [self._costs(shop, rows, settings, key, first, count) for rows, first, count in wanted]

        return Trials(run, max(FEWEST_RUNS, int(FIRST_SHARE * most)), most, sure=1.0)

    def _tasks_rate(self, rows: Sequence[Task]) -> float:
        return sum(1 / self.running(row) for row in timed(rows))

    @cached_property
    def _asked(self) -> Demand:
        """The shop's own window, on the bench's clock."""
        demand = self.shop.demand
        assert demand
        times = (self.usage.pace * (time or 0.0) for time in (demand.horizon, demand.warm_up, demand.stagger))
        horizon, warm_up, stagger = times
        return Demand(horizon, warm_up=warm_up, stagger=stagger)

    def _window(self, programmes: Sequence[Programme]) -> Demand:
        cycle = self.usage.pace * longest_cycle(self.shop, [self.usage], [self.shop.programme, *programmes])
        if not cycle or any(never_settles(self.shop, each) for each in self.components):
            return self._asked
        return holding(Demand(cycle), cycle, SPAN_CYCLES)

    @cached_property
    def _unstrained(self) -> tuple[Component, ...]:
        """The components that wear under no conditions as the machine's own do under theirs."""

        def alike(component: Component) -> Component:
            law, speed = law_of(component), self.speed(component.id)
            strain = self.usage.multiplier**component.exposure / speed
            factor = float(law.age_at(1 / strain) / law.age_at(1.0)) / speed
            return component if factor == 1 else with_longer_life(component, factor)

        return tuple(map(alike, self.components))

    @cached_property
    def _run_shop(self) -> Scenario:
        spares = {
            name: replace(spare, lead_time=spare.lead_time * self.usage.pace, on_order=())
            for name, spare in self.shop.spares.items()
        }
        return replace(self.with_components(self._unstrained).shop, spares=spares)

    def _on_its_clock(self, row: Task) -> Task:
        if row.is_sensor:
            return row
        if row.clock == "calendar":
            return replace(row, every=self.running(row), first=row.first and row.first * self.usage.pace)
        return replace(row, every=self.running(row) + self.usage.lag, since=None)

    def _costs(self, shop: Scenario, rows: Programme, settings: Settings, key: int, first: int, count: int) -> Array:
        """For each unit of the wall clock."""
        programme = tuple(map(self._on_its_clock, (*self.shop.programme, *rows)))
        observed = engine_for(replace(shop, programme=programme), settings).run(key, first, count)
        states = observed.machines[:, 0]
        cost = observed.metrics[TOTAL_COST] - observed.metrics[SPARES_COST]
        cost += self.price.stop * states[o.MAINTAINING] + self.price.repair * states[o.REPAIRING]
        running = np.maximum(states[o.IDLE], np.finfo(float).tiny)
        time = running + self.usage.ages_when_idle * (states[o.MAINTAINING] + states[o.REPAIRING])
        with np.errstate(over="ignore"):
            rate = cost / time + self._flaws(observed, running)
        return unless_given_up(self.usage.pace * rate, observed)

    def _flaws(self, observed: o.Observed, running: Array) -> Array:
        """Their cost rate, from the mean wear over a cycle of the mean length."""
        chance = np.zeros(len(running))
        for place, component in enumerate(self._unstrained):
            if component.flaws and self.usage.flaw_price:
                failures, pms = observed.components[[FAILURES, PMS], place]
                renewals = pms * (component.pm_restores or 0.0) + failures * (component.repair_restores or 0.0)
                ages, law = np.outer(WEAR_POINTS, running / np.maximum(renewals, 1)), law_of(component)
                wear = np.minimum(ages / law.mean, 1.0) if component.degrades else 1 - law.survival(ages)
                chance += component.flaws * wear.mean(axis=0)
        return self.usage.flaw_price * chance


def _events_rate(component: Component) -> float:
    law = law_of(component)
    steps = STEP_WORK / (component.step or law.usual_step) if isinstance(law, Degradation) else 0.0
    return 1 / law.characteristic_life + steps
