"""The stops of the next twelve months, if nothing fails and each machine runs at its usual pace."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from optimizer.programme.intervals import HOUR, WEEK
from optimizer.programme.rows import by_component, owner
from optimizer.programme.textbook import speed_of
from scenarios.calendars import hours_of, maintenance_calendar
from scenarios.equipment import Component, Task
from scenarios.shop import Machine, Scenario
from scenarios.units import seconds_in
from shopworn.answers.wording import Wording
from shopworn.commands.programme.summary import MachineUse

MOST_STOPS = 5_000  # of one machine
# Where no clock measures the shop's time, the calendar holds its longest interval so many times.
CYCLES_WITHOUT_A_CLOCK = 3
TOGETHER = 1e-6  # of an interval


class Stop(NamedTuple):
    start: float
    machine: str
    tasks: list[Task]
    time: float
    cost: float


@dataclass
class _Due:
    row: Task
    component: Component
    every: float  # by the wall clock
    at: float

    def is_wanted(self, now: float) -> bool:
        return self.at - now <= (1 - (1.0 if self.row.join is None else self.row.join) + TOGETHER) * self.every

    def restart(self, now: float) -> None:
        missed = max(0, math.floor((now - self.at) / self.every + TOGETHER))
        self.at = self.at + (1 + missed) * self.every if self.row.clock == "calendar" else now + self.every


def time_and_cost(row: Task, component: Component) -> tuple[float, float]:
    time, cost = (component.pm_time or 0.0), (component.pm_cost or 0.0)
    if row.task == "inspect":
        time, cost = component.inspection_time, component.inspection_cost
    return time if row.time is None else row.time, cost if row.cost is None else row.cost


def wall_clock(shop: Scenario, row: Task, component: Component, use: MachineUse) -> float:
    """A row's interval. It is infinite on a machine that never runs."""
    pace = 1.0 if row.clock == "calendar" else use.pace * speed_of(shop, component, use.multiplier)
    return row.every / pace if pace else math.inf


def stops_of(shop: Scenario, uses: Mapping[str, MachineUse]) -> list[Stop]:
    dues = {machine.id: list(_dues(shop, machine, uses[machine.id])) for machine in shop.machines}
    longest = max((due.every for own in dues.values() for due in own), default=0.0)
    span = Wording.of(shop).year if seconds_in(shop.time_unit) else CYCLES_WITHOUT_A_CLOCK * longest
    stops = (stop for each in shop.machines for stop in _stops(shop, each, dues[each.id], shop.now + span))
    return sorted(stops, key=lambda stop: stop.start)


def hours_by_week(shop: Scenario, stops: list[Stop]) -> list[float]:
    """The fitters' planned hours in each week from now. Empty if no clock measures the shop's time."""
    if not (seconds := seconds_in(shop.time_unit)):
        return []
    hours = [0.0] * math.ceil(Wording.of(shop).year * seconds / WEEK)
    for stop in stops:
        hours[int((stop.start - shop.now) * seconds // WEEK)] += stop.time * seconds / HOUR
    return hours


def _dues(shop: Scenario, machine: Machine, use: MachineUse) -> Iterator[_Due]:
    components = {each.id: each for each in shop.components_of(machine.id)}
    for row in by_component(shop, (row for row in shop.programme if row.machine == machine.id and row.every)):
        component = components[owner(row)]
        if math.isfinite(every := wall_clock(shop, row, component, use)):
            since = component.age - component.state.age_after_pm if row.since is None else row.since
            by_age = max(shop.now, machine.ready) + every * (1 - since / row.every)
            by_date = row.every if row.first is None else row.first
            yield _Due(row, component, every, by_date if row.clock == "calendar" else by_age)


def _stops(shop: Scenario, machine: Machine, dues: list[_Due], until: float) -> Iterator[Stop]:
    hours, free = hours_of(shop, maintenance_calendar(shop, machine)), max(shop.now, machine.ready)
    for _ in range(MOST_STOPS if dues else 0):
        falls_due = max(free, min(due.at for due in dues))
        if (start := hours.next_open(falls_due)) >= until:
            return
        done = [due for due in dues if due.is_wanted(start)]
        renewed = [due.component for due in done if due.row.task == "pm" and due.row.restores != 0]
        for due in dues:
            starts_anew = due.component in renewed and due.row.clock == "age" and not due.row.keeps_own_clock
            if starts_anew or any(due is each for each in done):
                # Ageing is spread over closed time too, so a wait for the shift to open does not put the next off.
                due.restart(start if due.row.clock == "calendar" else falls_due)
        times, costs = zip(*(time_and_cost(due.row, due.component) for due in done), strict=True)
        time = machine.stop_time + sum(times)
        yield Stop(start, machine.id, [due.row for due in done], time, machine.stop_cost + sum(costs))
        free = hours.end(start, time) if time else start
