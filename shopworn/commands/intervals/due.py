"""When the next PM falls due. An interval counts ageing time, which stands still while a plant is closed."""

import math
from collections.abc import Iterable

from scenarios.dates import dates_of
from scenarios.equipment import Component
from scenarios.hours import TOLERANCE
from scenarios.plan import Plan
from scenarios.shop import Scenario
from scenarios.timing import Timing
from shopworn.commands.intervals.summary import Due
from sim.accounting.planned import machine_timelines

HALF_A_MINUTE = 30.0


class Ageing:
    """Machines age along `plan`, which holds no PM. After it, or with none, they work whenever they are open."""

    def __init__(self, scenario: Scenario, plan: Plan | None) -> None:
        self._scenario, self._dates = scenario, dates_of(scenario)
        self._timelines = machine_timelines(scenario, plan) if plan else {}
        self.hours = dict(zip(scenario.machine_index, Timing(scenario).work_hours, strict=True))

    def next_pm(self, machine: str, covered: Iterable[Component], interval: float) -> Due:
        """It is due when the first of the `covered` components has aged `interval` since its last PM."""
        aged = max((max(0.0, each.age - each.state.age_after_pm) for each in covered), default=0.0)
        if interval == math.inf:
            return Due(None, None, False)
        if interval - aged <= TOLERANCE:
            return Due(self._scenario.now, self._date(self._scenario.now), aged > 0)
        time = self._aged_by(machine, interval - aged)
        return Due(time, self._date(time), False) if time < math.inf else Due(None, None, False)

    def _aged_by(self, machine: str, left: float) -> float:
        hours, timeline = self.hours[machine], self._timelines.get(machine, [])
        for stretch in timeline:
            ageing = hours.open_time(stretch.start, stretch.end) if stretch.multiplier else 0.0
            if ageing >= left - TOLERANCE and ageing > 0:
                return hours.end(stretch.start, min(left, ageing))
            left -= ageing
        return hours.end(timeline[-1].end if timeline else self._scenario.machine(machine).ready, left)

    def mean_multiplier(self, machine: str) -> float:
        """Of the conditions under which the plan has it age; 1 if it does not."""
        hours, timeline = self.hours[machine], self._timelines.get(machine, [])
        spans = [(hours.open_time(each.start, each.end), each.multiplier) for each in timeline if each.multiplier]
        total = sum(time for time, _ in spans)
        return sum(time * multiplier for time, multiplier in spans) / total if total else 1.0

    def _date(self, time: float) -> str | None:
        """To the nearest minute."""
        dates = self._dates
        try:
            return dates.date(time + HALF_A_MINUTE / dates.seconds).isoformat(timespec="minutes") if dates else None
        except OverflowError:
            return None
