"""When each machine's next PM falls due. An interval counts ageing time, which stands still while a plant is closed."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from scenarios.dates import Dates, dates_of
from scenarios.hours import TOLERANCE, Hours
from scenarios.plan import Plan
from scenarios.shop import Scenario
from scenarios.timing import Timing
from sim.accounting.planned import Stretch, machine_timelines


class Due(NamedTuple):
    """When a machine's age reaches its interval. Both are None if it never does."""

    time: float | None
    date: str | None
    overdue: bool


def next_pms(scenario: Scenario, intervals: Iterable[float], plan: Plan | None) -> dict[str, Due]:
    """When each machine's next PM falls due.

    It ages along `plan`, which holds no PM. After its last operation, or with no plan, it works whenever it is open.
    """
    timelines, dates, found = machine_timelines(scenario, plan) if plan else {}, dates_of(scenario), {}
    for machine, hours, interval in zip(scenario.machines, Timing(scenario).work_hours, intervals, strict=True):
        left, time = float(interval) - machine.age, math.inf
        if left < math.inf:
            time = _aged_by(left, hours, machine.ready, timelines.get(machine.id, [])) if left > TOLERANCE else 0.0
        overdue = machine.age > 0 and left <= TOLERANCE
        found[machine.id] = Due(time if time < math.inf else None, _date(dates, time), overdue)
    return found


def _aged_by(left: float, hours: Hours, ready: float, timeline: list[Stretch]) -> float:
    for stretch in timeline:
        ageing = hours.open_time(stretch.start, stretch.end) if stretch.multiplier else 0.0
        if ageing >= left - TOLERANCE and ageing > 0:
            return hours.end(stretch.start, min(left, ageing))
        left -= ageing
    return hours.end(timeline[-1].end if timeline else ready, left)


def _date(dates: Dates | None, time: float) -> str | None:
    try:
        # To the nearest minute.
        return dates.date(time + 30 / dates.seconds).isoformat(timespec="minutes") if dates else None
    except OverflowError:
        return None
