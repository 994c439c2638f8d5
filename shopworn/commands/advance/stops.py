"""When the repairs, PMs and changeovers that are going on will end."""

import heapq
from collections.abc import Mapping
from typing import NamedTuple

from scenarios.actuals import ROUNDING, STOPS, Actual
from shopworn.commands.advance.history import History
from shopworn.commands.advance.spares import Shelves
from shopworn.commands.advance.upkeep import Upkeep


class Stop(NamedTuple):
    row: Actual
    end: float
    overdue: bool  # its nominal time has passed, so it is taken to end now
    holds_crew: bool = False
    awaits_spare: bool = False


def stated_end(history: History, row: Actual) -> float | None:
    """When something that is going on will end, if its row says so."""
    k, layout = history.scenario.machine_index[row.machine], history.layout
    hours = layout.work_hours[k] if row.kind == "changeover" else layout.maintenance_hours[k]
    return row.expected_end if row.left is None else hours.end(history.now, row.left) if row.left else history.now


def stops_going_on(history: History, upkeep: Mapping[str, Upkeep], shelves: Shelves) -> dict[str, Stop]:
    """The repairs and stops, by machine. A repair's time runs from when its spare and a crew were there for it."""
    scenario, layout, now = history.scenario, history.layout, history.now
    fitters = dict(zip(scenario.machine_index, layout.maintenance_hours, strict=True))
    alike = len(set(map(id, fitters.values()))) == 1
    pms = [row for rows in history.rows.values() for row in rows if row.kind in STOPS]
    rows = [*pms, *(row for repairs in history.repairs.values() for row in repairs)]
    # Each crew: when it is free, and the machine that it has last.
    crews = [(0.0, "")] * (scenario.crews if scenario.crews and scenario.crews < len(fitters) else 0)
    stops = {}
    for row in sorted(rows, key=lambda row: fitters[row.machine].next_open(row.start)):
        machine, hours = scenario.machine(row.machine), fitters[row.machine]
        is_open_repair = row.kind == "repair" and row.end is None and history.is_new(row)
        spare = shelves.arrivals.get((row.machine, row.component or ""), 0.0) if is_open_repair else 0.0
        # A crew is not kept for a machine whose fitters are away while those of others work, or that lacks its spare.
        has_begun = machine.state.holds_crew if not row.place else alike or hours.next_open(row.start) <= now
        queues = bool(crews) and has_begun and spare <= now and row.end != row.start
        free = heapq.heappop(crews)[0] if queues else 0.0
        if (end := row.end) is None and (end := stated_end(history, row)) is None:
            if row.kind == "repair":
                end = hours.end(max(row.start, free, spare), history.of_repair(row, "repair_time"))
                end = max(end, 0.0 if history.is_new(row) else machine.ready)
            else:
                # Tasks that were added to yesterday's stop follow on it.
                began = max(row.start, machine.ready) if row.start <= history.since else row.start
                end = hours.end(began, upkeep[row.machine].time_of_last_stop)
        if row.end is None:
            stops[row.machine] = Stop(row, max(now, end), end < now - ROUNDING, awaits_spare=spare > now)
        if queues:
            heapq.heappush(crews, (max(free, end), row.machine))
    held = {id for free, id in crews if free > now}
    return {id: stop._replace(holds_crew=id in held) for id, stop in stops.items()}
